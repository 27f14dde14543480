use std::sync::Arc;

use gsparql::formats::{load, save};
use gsparql::graph::{
    AttributeChange, AttributeData, Change, EdgeData, EdgeSelector, Element, GraphData, NodeData,
};
use gsparql::store::Owner;
use gsparql::{Code, Graph, Value};

use super::describe_with;
use super::random::Random;
use crate::support::{paper_graph, rows};

/// Between them, these read every index and statistic that a change must keep up.
const QUERIES: [&str; 7] = [
    "SELECT ?a ?e ?b ?l WHERE { ?a ?e ?b. ?e @label ?l }",
    "SELECT ?x ?k ?l WHERE { ?x @id ?k. ?x @label ?l }",
    "SELECT ?x ?y WHERE { ?x a+ ?y }",
    "SELECT ?x WHERE { ?x edge aL }",
    "SELECT ?x ?y WHERE { ?x @n ?v. ?y @key ?v }",
    "SELECT (COUNT(*) AS ?n) WHERE { ?x ??p ?y }",
    "SELECT (COUNT(*) AS ?n) WHERE { ?x ?e ?y }",
];

fn selects(selector: &EdgeSelector, edge: &EdgeData) -> bool {
    let agrees = |part: &Option<String>, text: &str| part.as_ref().is_none_or(|part| part == text);
    let has_ends = |source, target| agrees(&selector.source, source) && agrees(&selector.target, target);
    (has_ends(&edge.source, &edge.target) || edge.undirected && has_ends(&edge.target, &edge.source))
        && agrees(&selector.id, edge.id.as_ref().unwrap())
        && agrees(&selector.label, edge.label.as_deref().unwrap_or("edge"))
}

/// What [`Graph::apply`] should do, done to plain data.
fn apply(data: &mut GraphData, change: &Change) {
    let ends = data.edges.iter().flat_map(|edge| [&edge.source, &edge.target]);
    let ends: Vec<NodeData> = ends.map(|id| NodeData { id: id.clone(), ..NodeData::default() }).collect();
    data.nodes.extend(ends);
    data.nodes.retain(|node| !change.remove_nodes.contains(&node.id));
    data.edges.retain(|edge| {
        !change.remove_nodes.contains(&edge.source) && !change.remove_nodes.contains(&edge.target)
    });
    data.edges.retain(|edge| !change.remove_edges.iter().any(|selector| selects(selector, edge)));
    for AttributeChange { element, name, values } in &change.remove_values {
        let is_same = |a: &Value, b: &Value| a == b || a.as_f64().is_some() && a.as_f64() == b.as_f64();
        let is_named = |value: &Value| values.is_empty() || values.iter().any(|named| is_same(named, value));
        for node in
            data.nodes.iter_mut().filter(|node| name == "label" && *element == Element::Node(node.id.clone()))
        {
            node.labels.clear();
        }
        attributes_of(data, element)
            .for_each(|attributes| attributes.retain(|(other, value)| other != name || !is_named(value)));
    }
    data.nodes.extend(change.add.nodes.clone());
    data.edges.extend(change.add.edges.clone());
    for AttributeChange { element, name, values } in &change.add_values {
        let added = || values.iter().map(|value| (name.clone(), value.clone()));
        match element {
            Element::Node(id) => data.nodes.push(NodeData {
                id: id.clone(),
                labels: Vec::new(),
                attributes: added().collect(),
            }),
            Element::Edge(_) => {
                attributes_of(data, element).for_each(|attributes| attributes.extend(added()))
            }
        }
    }
}

fn attributes_of<'a>(
    data: &'a mut GraphData,
    element: &'a Element,
) -> impl Iterator<Item = &'a mut AttributeData> {
    let nodes = data.nodes.iter_mut().filter(move |node| *element == Element::Node(node.id.clone()));
    let edges = data
        .edges
        .iter_mut()
        .filter(move |edge| matches!(element, Element::Edge(selector) if selects(selector, edge)));
    nodes.map(|node| &mut node.attributes).chain(edges.map(|edge| &mut edge.attributes))
}

fn random_change(random: &mut Random, data: &GraphData) -> Change {
    let mut change = Change { add: random.graph(2), ..Change::default() };
    let selector = |random: &mut Random, edge: &EdgeData| {
        let parts = 1 + random.below(15);
        let part = |bit: usize, text: &str| (parts >> bit & 1 == 1).then(|| text.to_owned());
        EdgeSelector {
            id: part(0, edge.id.as_ref().unwrap()),
            source: part(1, &edge.source),
            target: part(2, &edge.target),
            label: part(3, edge.label.as_deref().unwrap_or("edge")),
        }
    };
    let removal = |random: &mut Random, element, attributes: &AttributeData| {
        let (name, value) = attributes.first().cloned().unwrap_or_else(|| random.attribute());
        AttributeChange { element, name, values: vec![value; random.below(2)] }
    };
    for _ in 0..random.below(3) * usize::from(!data.nodes.is_empty() && !data.edges.is_empty()) {
        let node = random.pick(&data.nodes);
        let edge = random.pick(&data.edges);
        let edge_selector = selector(random, &edge);
        match random.below(5) {
            0 => change.remove_nodes.push(node.id),
            1 => change.remove_edges.push(edge_selector),
            2 => change.remove_values.push(removal(random, Element::Node(node.id), &node.attributes)),
            3 => change.remove_values.push(removal(random, Element::Edge(edge_selector), &edge.attributes)),
            _ => change.remove_values.push(AttributeChange {
                element: Element::Node(node.id),
                name: "label".into(),
                values: Vec::new(),
            }),
        }
    }
    if let Some(edge) = change.add.edges.first() {
        for element in [Element::Node(edge.source.clone()), Element::Edge(selector(random, edge))] {
            let (name, value) = random.attribute();
            change.add_values.push(AttributeChange { element, name, values: vec![value] });
        }
    }
    change
}

#[test]
fn any_sequence_of_changes_equals_a_fresh_load() {
    for seed in 0..40 {
        let random = &mut Random(seed);
        let mut data = random.graph(8);
        let mut graph = Graph::from_data(&data).unwrap();
        for step in 0..10 {
            let change = random_change(random, &data);
            let before = describe_with(&graph, true);
            let changed = graph.apply(&change).unwrap();
            assert_eq!(describe_with(&graph, true), before);
            apply(&mut data, &change);
            let fresh = Graph::from_data(&data).unwrap();
            assert_eq!(
                describe_with(&changed, true),
                describe_with(&fresh, true),
                "seed {seed}, step {step}: {change:?}"
            );
            assert_eq!(
                (changed.node_count(), changed.edge_count()),
                (fresh.node_count(), fresh.edge_count())
            );
            graph = changed;
        }
        let fresh = Graph::from_data(&data).unwrap();
        let reopened = load(&[("saved", &save(&graph))], Default::default()).unwrap().0;
        assert_eq!(describe_with(&reopened, true), describe_with(&fresh, true), "seed {seed}");
        for query in QUERIES {
            assert_eq!(rows(&graph, query), rows(&fresh, query), "seed {seed}: {query}");
        }
    }
}

#[test]
fn untouched_tables_are_shared() {
    let graph = paper_graph();
    let changed = graph.apply(&Change { remove_nodes: vec!["8".into()], ..Change::default() }).unwrap();
    let is_shared = |name: &str| {
        Arc::ptr_eq(&graph.attributes(Owner::Node)[name], &changed.attributes(Owner::Node)[name])
    };
    assert!(is_shared("country") && !is_shared("age") && changed.attribute(Owner::Node, "office").is_none());
    let relation = |graph: &Graph, name| {
        std::ptr::from_ref(graph.topology().relation(graph.topology().label_id(name).unwrap()))
    };
    assert_eq!(relation(&graph, "know"), relation(&changed, "know"));
    assert!(
        changed.topology().label_id("supervise").is_none()
            && std::ptr::eq(graph.dictionary(), changed.dictionary())
    );
}

#[test]
fn a_new_edge_gets_an_unused_id() {
    let edge = EdgeData { source: "1".into(), target: "9".into(), ..EdgeData::default() };
    let changed = paper_graph()
        .apply(&Change { add: GraphData { nodes: Vec::new(), edges: vec![edge] }, ..Change::default() });
    assert_eq!(rows(&changed.unwrap(), "SELECT ?e ?y WHERE { John ?e(edge) ?y }"), ["[13] (9)"]);
}

#[test]
fn a_batch_that_names_what_is_not_there_fails() {
    let id = AttributeChange { element: Element::Node("1".into()), name: "id".into(), values: Vec::new() };
    let changes = [
        (
            Change { remove_nodes: vec!["1".into(), "99".into()], ..Change::default() },
            "There is no node \"99\".",
        ),
        (
            Change {
                remove_edges: vec![EdgeSelector { id: Some("99".into()), ..Default::default() }],
                ..Change::default()
            },
            "There is no edge with id \"99\".",
        ),
        (Change { remove_edges: vec![EdgeSelector::default()], ..Change::default() }, "An edge is named by"),
        (Change { remove_values: vec![id], ..Change::default() }, "@id cannot be changed"),
    ];
    for (change, start) in changes {
        let error = paper_graph().apply(&change).unwrap_err();
        assert!(error.code() == Code::Input && error.to_string().starts_with(start), "{error}");
    }
}
