//! Long runs of small changes, read between changes only a little at a time, so that the indexes stay patched.

use std::collections::{BTreeMap, BTreeSet};

use gsparql::graph::{AttributeChange, Change, EdgeData, EdgeSelector, Element, GraphData, NodeData};
use gsparql::{Graph, Value};
use proptest::prelude::*;

use crate::properties::runner::{Verdict, for_all};
use crate::support::rows;

const NODES: u32 = 400;
const LABELS: [&str; 2] = ["p", "q"];

#[derive(Debug, Clone)]
enum Edit {
    /// Also makes its ends, if they are missing.
    AddEdge {
        source: u32,
        target: u32,
        label: usize,
        is_undirected: bool,
    },
    RemoveEdge(usize),
    RemoveNode(u32),
    SetValue(u32, i64),
}

/// What the graph should hold.
#[derive(Clone, Default)]
struct Model {
    nodes: BTreeSet<u32>,
    values: BTreeMap<u32, i64>,
    /// By id: source, target, label, and whether it is undirected.
    edges: BTreeMap<usize, (u32, u32, usize, bool)>,
    next_edge: usize,
}

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let node = || 0..NODES + 40;
    let edit = prop_oneof![
        3 => (node(), node(), 0..2_usize, proptest::bool::weighted(0.2))
            .prop_map(|(source, target, label, is_undirected)| Edit::AddEdge { source, target, label, is_undirected }),
        1 => any::<usize>().prop_map(Edit::RemoveEdge),
        2 => node().prop_map(Edit::RemoveNode),
        3 => (node(), 0..200_i64).prop_map(|(node, value)| Edit::SetValue(node, value)),
    ];
    proptest::collection::vec(edit, 0..400)
}

fn name(node: u32) -> String {
    format!("n{node}")
}

/// Long enough for removed values to add up to a compaction.
fn text(value: i64) -> String {
    format!("{value:0>100}")
}

impl Model {
    /// Makes the edit, and gives the same as a change. `None` if it names what is not there.
    fn apply(&mut self, edit: &Edit) -> Option<Change> {
        let mut change = Change::default();
        match *edit {
            Edit::AddEdge { source, target, label, is_undirected } => {
                self.nodes.extend([source, target]);
                self.edges.insert(self.next_edge, (source, target, label, is_undirected));
                change.add.edges.push(EdgeData {
                    id: Some(self.next_edge.to_string()),
                    source: name(source),
                    target: name(target),
                    label: Some(LABELS[label].into()),
                    undirected: is_undirected,
                    attributes: Vec::new(),
                });
                self.next_edge += 1;
            }
            Edit::RemoveEdge(choice) => {
                let id = *self.edges.keys().nth(choice.checked_rem(self.edges.len())?)?;
                self.edges.remove(&id);
                change
                    .remove_edges
                    .push(EdgeSelector { id: Some(id.to_string()), ..EdgeSelector::default() });
            }
            Edit::RemoveNode(node) => {
                self.nodes.take(&node)?;
                self.values.remove(&node);
                self.edges.retain(|_, &mut (source, target, ..)| source != node && target != node);
                change.remove_nodes.push(name(node));
            }
            Edit::SetValue(node, value) => {
                if !self.nodes.insert(node) {
                    let all_of = |attribute: &str| AttributeChange {
                        element: Element::Node(name(node)),
                        name: attribute.into(),
                        values: Vec::new(),
                    };
                    change.remove_values.extend([all_of("k"), all_of("t")]);
                }
                self.values.insert(node, value);
                let attributes =
                    vec![("k".into(), Value::Int(value)), ("t".into(), Value::text(text(value)))];
                change.add.nodes.push(NodeData { id: name(node), labels: Vec::new(), attributes });
            }
        }
        Some(change)
    }

    /// Queries on one value, each with its rows.
    fn questions(&self, value: i64) -> Vec<(String, Vec<String>)> {
        let holders = |wanted: &dyn Fn(i64) -> bool| {
            let mut rows: Vec<_> = self
                .values
                .iter()
                .filter(|(_, held)| wanted(**held))
                .map(|(node, _)| format!("(n{node})"))
                .collect();
            rows.sort();
            rows
        };
        let mut arcs = Vec::new();
        for (id, &(source, target, label, is_undirected)) in &self.edges {
            arcs.push((id, source, target, LABELS[label]));
            arcs.extend((is_undirected && source != target).then_some((id, target, source, LABELS[label])));
        }
        let has_value = |node: &u32| self.values.get(node) == Some(&value);
        let outgoing = arcs
            .iter()
            .filter(|arc| has_value(&arc.1))
            .map(|(id, _, to, label)| format!("[{id}] \"{label}\" (n{to})"));
        let incoming =
            arcs.iter().filter(|arc| arc.3 == "p" && has_value(&arc.2)).map(|arc| format!("(n{})", arc.1));
        let mut questions = vec![
            (format!("SELECT ?a {{ ?a @t \"{}\" }}", text(value)), holders(&|held| held == value)),
            (
                format!("SELECT ?b {{ VALUES ?x {{ {value} }} ?b @k ?y FILTER(?y > ?x && ?y <= ?x + 2) }}"),
                holders(&|held| held > value && held <= value + 2),
            ),
            (format!("SELECT ?e ?l ?b {{ ?a @k {value}. ?a ?e ?b. ?e @label ?l }}"), outgoing.collect()),
            (format!("SELECT ?b {{ ?a @k {value}. ?b p ?a }}"), incoming.collect()),
        ];
        questions.iter_mut().for_each(|(_, rows)| rows.sort());
        questions
    }

    fn check(&self, graph: &Graph, value: i64) -> Result<usize, String> {
        if (graph.node_count(), graph.edge_count()) != (self.nodes.len(), self.edges.len()) {
            return Err("the counts differ".into());
        }
        let mut row_count = 0;
        for (query, expected) in self.questions(value) {
            let found = rows(graph, &query);
            if found != expected {
                return Err(format!("{query} gives {found:?}, not {expected:?}"));
            }
            row_count += found.len();
        }
        Ok(row_count)
    }
}

fn start() -> (Model, Graph) {
    let mut model = Model::default();
    let mut data = GraphData::default();
    for node in 0..NODES {
        let edge = |target, label| Edit::AddEdge { source: node, target, label, is_undirected: false };
        for edit in [
            Edit::SetValue(node, i64::from(node) / 2),
            edge((node + 1) % NODES, 0),
            edge(node * 7 % NODES, 1),
        ] {
            let mut added = model.apply(&edit).unwrap().add;
            data.nodes.append(&mut added.nodes);
            data.edges.append(&mut added.edges);
        }
    }
    (model, Graph::from_data(&data).unwrap())
}

#[test]
fn every_version_answers_as_its_model_does() {
    for_all(edits(), 12, 80, |edits| {
        let mut versions = vec![start()];
        let mut row_count = 0;
        for (step, edit) in edits.iter().enumerate() {
            let (model, graph) = &versions[versions.len() - 1];
            let mut model = model.clone();
            let Some(change) = model.apply(edit) else { continue };
            let graph = graph.apply(&change).map_err(|error| error.to_string())?;
            let value = match *edit {
                Edit::SetValue(_, value) => value,
                Edit::AddEdge { source: node, .. } | Edit::RemoveNode(node) => {
                    model.values.get(&node).map_or(i64::from(node) / 2, |&value| value)
                }
                Edit::RemoveEdge(_) => step as i64 % 200,
            };
            row_count += model.check(&graph, value)?;
            versions.push((model, graph));
        }

        // Later changes have left the earlier versions alone.
        for (value, (model, graph)) in (0..).zip(&versions).step_by(7) {
            model.check(graph, value % 200)?;
        }
        Ok(Verdict::Compared { rows: row_count })
    });
}

#[test]
fn a_label_that_equals_the_id_is_kept() {
    let with_labels = |labels: &[&str]| {
        let node = NodeData {
            id: "a".into(),
            labels: labels.iter().map(|&label| label.into()).collect(),
            attributes: Vec::new(),
        };
        GraphData { nodes: vec![node], edges: Vec::new() }
    };
    let labels_after = |first: &[&str]| {
        let change = Change { add: with_labels(&["B"]), ..Change::default() };
        rows(
            &Graph::from_data(&with_labels(first)).unwrap().apply(&change).unwrap(),
            "SELECT ?l { ?n @label ?l }",
        )
    };
    assert_eq!(labels_after(&["a"]), ["\"B\"", "\"a\""]);
    assert_eq!(labels_after(&[]), ["\"B\""]);
}
