//! `Graph::connecting_tree`, against trying every subset of a small graph's edges.

use std::collections::BTreeSet;

use gsparql::graph::TreeOptions;
use gsparql::store::Term;
use gsparql::{Code, Value};

use crate::naive::Model;
use crate::properties::dice::Dice;
use crate::properties::graphs;
use crate::support::paper_graph;

#[test]
fn joins_the_papers_people_and_names_who_is_left_out() {
    let graph = paper_graph();
    let nodes = |ids: &[&str]| ids.iter().map(|id| graph.find_node(id).unwrap()).collect::<Vec<_>>();
    let options = TreeOptions { labels: Some(vec!["authorOf".into()]), cost: None };
    let tree = graph.connecting_tree(&nodes(&["7", "1", "8", "1", "3"]), &options).unwrap();
    let edges: BTreeSet<_> = tree.edges.iter().map(|&edge| graph.id_text(edge)).collect();
    assert_eq!(Vec::from_iter(edges), ["1", "11", "5", "6"]);
    assert_eq!((tree.cost, tree.unconnected), (4.0, nodes(&["7"])));
    assert_eq!(graph.connecting_tree(&[], &options).unwrap(), Default::default());
}

#[test]
fn bad_options_are_named() {
    let graph = paper_graph();
    let fails = |node, label: &str, cost: &str, expected: &str| {
        let options = TreeOptions { labels: Some(vec![label.into()]), cost: Some(cost.into()) };
        let error = graph.connecting_tree(&[node], &options).unwrap_err();
        assert!(error.code() == Code::Input && error.to_string().contains(expected), "{error}");
    };
    fails(Term::node(0), "affiliated", "title", "edge 3 from 1 to 4");
    fails(Term::node(0), "affiliated", "weight", "@weight");
    fails(Term::node(0), "knows", "order", "\"knows\"");
    fails(Term::node(8), "know", "order", "nodes of this graph");
    fails(Term::edge(0), "know", "order", "nodes of this graph");
}

#[test]
fn is_a_tree_within_twice_the_optimum() {
    for seed in 0..400 {
        let dice = &mut Dice::seeded(seed);
        let model = graphs::small(dice);
        let terminals: BTreeSet<u32> =
            (0..2 + dice.below(4)).map(|_| dice.below(model.nodes.len()) as u32).collect();
        let costs =
            |edge| model.values(&Value::Edge(edge), "w").iter().filter_map(Value::as_f64).reduce(f64::min);
        let weighted = dice.chance(60) && costs(0).is_some();
        let cost = |edge| if weighted { costs(edge) } else { Some(1.0) };
        let label = dice.chance(30).then(|| model.edges[0].label);
        let has_label = |edge: u32| label.is_none_or(|label| model.edges[edge as usize].label == label);
        let usable: Vec<u32> =
            (0..model.edges.len() as u32).filter(|&e| has_label(e) && cost(e).is_some()).collect();

        let options =
            TreeOptions { labels: label.map(|label| vec![label.into()]), cost: weighted.then(|| "w".into()) };
        let asked: Vec<Term> = terminals.iter().copied().map(Term::node).collect();
        let tree = model.build().connecting_tree(&asked, &options).unwrap();
        let edges: Vec<u32> = tree.edges.iter().map(|edge| edge.payload()).collect();
        let root = tree.nodes[0].payload();
        let total = |edges: &[u32]| edges.iter().filter_map(|&e| cost(e)).sum::<f64>();

        let joinable = |from| &reach(&model, &usable, from) & &terminals;
        let joined = joinable(root);
        assert!(terminals.iter().all(|&other| joinable(other).len() <= joined.len()), "seed {seed}");
        assert!(tree.unconnected.iter().map(|node| node.payload()).eq(&terminals - &joined), "seed {seed}");

        let nodes: BTreeSet<u32> = tree.nodes.iter().map(|node| node.payload()).collect();
        assert!(reach(&model, &edges, root) == nodes && nodes.is_superset(&joined), "seed {seed}");
        assert!(
            edges.len() + 1 == nodes.len() && edges.iter().all(|edge| usable.contains(edge)),
            "seed {seed}"
        );
        assert_eq!(tree.cost, total(&edges), "seed {seed}");

        let subsets = (0_u32..1 << usable.len()).filter(|bits| bits.count_ones() < model.nodes.len() as u32);
        let subsets = subsets
            .map(|bits| (0..).zip(&usable).filter(|(at, _)| bits >> at & 1 == 1).map(|(_, &e)| e).collect());
        let best = subsets.fold(tree.cost, |best, subset: Vec<u32>| match total(&subset) {
            cost if cost < best && reach(&model, &subset, root).is_superset(&joined) => cost,
            _ => best,
        });
        // Mehlhorn's bound, which for two terminals asks for a shortest path.
        let factor = 2.0 - 2.0 / joined.len().max(2) as f64;
        assert!(tree.cost <= factor * best + 1e-9, "seed {seed}: {} for {best}", tree.cost);
    }
}

fn reach(model: &Model, edges: &[u32], from: u32) -> BTreeSet<u32> {
    let mut reached = BTreeSet::from([from]);
    for _ in &model.nodes {
        for edge in edges.iter().map(|&edge| &model.edges[edge as usize]) {
            if reached.contains(&edge.source) || reached.contains(&edge.target) {
                reached.extend([edge.source, edge.target]);
            }
        }
    }
    reached
}
