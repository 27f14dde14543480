//! The whole topology as arrays, for a drawing. `web/lib/engine/inspect.ts` names the parts of the answer.

use foldhash::fast::FixedState;
use hashbrown::HashMap;
use wasm_bindgen::prelude::*;

use super::convert::JsResult;
use super::graph::GraphHandle;
use crate::memory::out_of_memory;
use crate::store::Term;

const NO_LABEL: u32 = u32::MAX;

#[wasm_bindgen]
impl GraphHandle {
    /// Answers with the nodes' ids, the names of their labels, and those of the edges'. Gives five columns, end to
    /// end: each node's first label, and each edge's source, target, label and whether it is undirected.
    pub fn topology(&self, known: usize) -> JsResult<Vec<u32>> {
        let graph = self.graph();
        let topology = graph.topology();
        let nodes = graph.nodes();
        let mut columns = Vec::new();
        columns.try_reserve_exact(nodes.len() + 4 * graph.edge_count()).map_err(|_| out_of_memory())?;

        let mut label_names = Vec::new();
        let mut label_numbers = HashMap::<Term, u32, FixedState>::default();
        let mut node_numbers = vec![0; topology.node_slots()];
        for (number, &node) in (0..).zip(nodes) {
            node_numbers[node.index()] = number;
            if !graph.has_labels(node) {
                columns.push(NO_LABEL);
                continue;
            }
            columns.push(*label_numbers.entry(graph.node_label(node)).or_insert_with_key(|&label| {
                label_names.push(label);
                label_names.len() as u32 - 1
            }));
        }

        let mut edge_label_numbers = Vec::new();
        for (number, (label, _)) in (0..).zip(topology.labels()) {
            edge_label_numbers.resize(edge_label_numbers.len().max(label as usize + 1), NO_LABEL);
            edge_label_numbers[label as usize] = number;
        }
        let edges = topology.edges();
        let edge_columns: [&dyn Fn(usize) -> u32; 4] = [
            &|slot| node_numbers[edges.sources[slot].index()],
            &|slot| node_numbers[edges.targets[slot].index()],
            &|slot| edge_label_numbers[edges.labels[slot] as usize],
            &|slot| edges.undirected.contains(slot).into(),
        ];
        for cell in edge_columns {
            columns.extend(edges.live().map(|edge| cell(edge.index())));
        }

        self.0.answer(known, &mut |out| {
            out.list(3);
            out.terms(&nodes.iter().map(|&node| graph.node_id(node)).collect::<Vec<_>>());
            out.terms(&label_names);
            out.list(topology.labels().count());
            topology.labels().for_each(|(_, relation)| out.text(&relation.name));
            Ok(())
        })?;
        Ok(columns)
    }
}
