//! Questions about particular nodes and edges. `web/lib/engine/inspect.ts` names the parts of each answer.

use foldhash::fast::FixedState;
use hashbrown::HashSet;
use wasm_bindgen::prelude::*;

use super::convert::JsResult;
use super::graph::GraphHandle;
use super::request_decoder::RequestDecoder;
use super::result_encoder::ResultEncoder;
use crate::graph::Graph;
use crate::store::{Owner, Term};
use crate::topology::Direction;

#[wasm_bindgen]
impl GraphHandle {
    /// Answers with each element's labels, a map of its attributes, and whether it is an undirected edge.
    pub fn describe(
        &self,
        known: usize,
        elements: &[u8],
        only: Option<Vec<String>>,
        wants_lists: bool,
    ) -> JsResult<()> {
        let graph = self.graph();
        let elements = RequestDecoder::new(elements).elements(graph)?;
        Ok(self.0.answer(known, &mut |out| {
            out.list(elements.len());
            for &element in &elements {
                out.list(3);
                out.terms(&labels(graph, element));
                write_attributes(out, graph, element, only.as_deref(), wants_lists);
                out.term(Term::bool(!element.is_node() && graph.is_undirected(element)));
            }
            Ok(())
        })?)
    }

    /// Answers with the ends of the edges at these nodes, the edges, and how many there are without `limit`.
    pub fn neighbours(
        &self,
        known: usize,
        nodes: &[u8],
        outward: bool,
        inward: bool,
        labels: Option<Vec<String>>,
        limit: usize,
    ) -> JsResult<()> {
        let graph = self.graph();
        let nodes = RequestDecoder::new(nodes).nodes(graph)?;

        // The sides of the relations that were asked for.
        let mut sides = Vec::new();
        for (_, relation) in graph.topology().labels() {
            if labels.as_ref().is_some_and(|labels| !labels.contains(&relation.name)) {
                continue;
            }
            if outward {
                sides.push(relation.side(Direction::Forward));
            }
            if inward {
                sides.push(relation.side(Direction::Backward));
            }
        }

        // An edge between two of the nodes is met twice.
        let mut edges = OrderedSet::default();
        for node in nodes {
            for side in &sides {
                side.neighbours(node).1.iter().for_each(|&edge| edges.insert(edge));
            }
        }

        let shown = &edges.terms[..limit.min(edges.terms.len())];
        let mut ends = OrderedSet::default();
        for &edge in shown {
            let (source, target) = graph.edge_ends(edge);
            ends.insert(source);
            ends.insert(target);
        }
        Ok(self.0.answer(known, &mut |out| {
            out.list(3);
            out.terms(&ends.terms);
            out.terms(shown);
            out.count(edges.terms.len());
            Ok(())
        })?)
    }
}

/// Distinct terms, in the order in which they were first inserted.
#[derive(Default)]
struct OrderedSet {
    terms: Vec<Term>,
    seen: HashSet<Term, FixedState>,
}

impl OrderedSet {
    fn insert(&mut self, term: Term) {
        if self.seen.insert(term) {
            self.terms.push(term);
        }
    }
}

/// The one that results show comes first. A node with no labels shows its id.
fn labels(graph: &Graph, element: Term) -> Vec<Term> {
    if !element.is_node() {
        vec![graph.edge_label(element)]
    } else if graph.has_labels(element) {
        graph.labels_of(element)
    } else {
        vec![graph.node_id(element)]
    }
}

/// Each attribute that the element has: its one value, or its several, or else its list if lists are wanted.
fn write_attributes(
    out: &mut ResultEncoder,
    graph: &Graph,
    element: Term,
    only: Option<&[String]>,
    wants_lists: bool,
) {
    let owner = if element.is_node() { Owner::Node } else { Owner::Edge };
    let mut held = Vec::new();
    for (name, table) in graph.attributes(owner) {
        if only.is_some_and(|only| !only.contains(name)) {
            continue;
        }
        let list = table.list(element).filter(|_| wants_lists);
        let values = list.unwrap_or_else(|| table.values_of(element));
        let is_array = list.is_some() || values.len() > 1;
        if is_array || !values.is_empty() {
            held.push((name, values, is_array));
        }
    }

    out.map(held.len());
    for (name, values, is_array) in held {
        out.text(name);
        if is_array { out.terms(values) } else { out.term(values[0]) }
    }
}
