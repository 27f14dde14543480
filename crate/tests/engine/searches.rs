//! Walks, trails and simple paths, against a list of every walk.

use std::collections::BTreeMap;

use gsparql::algebra::{Op, PathCondition, PathFilter, Selector, Semantics};
use gsparql::graph::{EdgeData, GraphData};
use gsparql::topology::PathMode;
use gsparql::{Graph, Value};
use proptest::prelude::*;
use proptest::sample::select;

use crate::algebra::{lower, run_as_is};
use crate::properties::runner::{Verdict, for_all};

#[derive(Debug, Clone)]
struct Edge {
    ends: [usize; 2],
    is_directed: bool,
    cost: i64,
}

#[derive(Debug, Clone)]
struct Case {
    edges: Vec<Edge>,
    mode: PathMode,
    selector: Selector,
    both_ways: bool,
    by_cost: bool,
    min_length: usize,
    /// Walks always have one.
    max_length: Option<usize>,
    free_edges_at_most: Option<usize>,
    source: Option<usize>,
    target: Option<usize>,
}

const NODES: usize = 4;

fn cases() -> impl Strategy<Value = Case> {
    let edge = ([0..NODES, 0..NODES], proptest::bool::weighted(0.8), 0..3_i64)
        .prop_map(|(ends, is_directed, cost)| Edge { ends, is_directed, cost });
    let paths = |limit, least_only| Selector::Paths { limit, least_only };
    let selector =
        select(vec![Selector::Shortest, paths(None, false), paths(None, true), paths(Some(3), false)]);
    let mode = select(vec![PathMode::Walk, PathMode::Trail, PathMode::Simple]);
    let maybe = proptest::option::of;
    let filters = (select(vec![1, 1, 2, 3]), maybe(1..5_usize), maybe(0..3_usize));
    let shape = (proptest::collection::vec(edge, 1..7), mode, selector, any::<[bool; 2]>());
    (shape, filters, [maybe(0..NODES), maybe(0..NODES)]).prop_map(
        |(
            (edges, mode, selector, [both_ways, by_cost]),
            (min_length, max_length, free_edges_at_most),
            [source, target],
        )| {
            let max_length = max_length.or((mode == PathMode::Walk).then_some(4));
            Case {
                edges,
                mode,
                selector,
                both_ways,
                by_cost,
                min_length,
                max_length,
                free_edges_at_most,
                source,
                target,
            }
        },
    )
}

impl Case {
    fn graph(&self) -> Graph {
        let edge = |(id, edge): (usize, &Edge)| EdgeData {
            id: Some(id.to_string()),
            source: format!("n{}", edge.ends[0]),
            target: format!("n{}", edge.ends[1]),
            label: Some("to".into()),
            undirected: !edge.is_directed,
            attributes: vec![("cost".into(), Value::Int(edge.cost))],
        };
        Graph::from_data(&GraphData {
            nodes: Vec::new(),
            edges: self.edges.iter().enumerate().map(edge).collect(),
        })
        .unwrap()
    }

    fn found(&self) -> Vec<String> {
        let end = |node: Option<usize>, var: &str| node.map_or(var.to_owned(), |node| format!("n{node}"));
        let route = if self.both_ways { "to|^to" } else { "to" };
        let cost = if self.by_cost { ", @cost" } else { "" };
        let mut text =
            format!("SELECT ?*p {{ {} ?*p({route}{cost}) {}", end(self.source, "?s"), end(self.target, "?t"));
        text += &format!(" FILTERPATH(Length(?*p, >= {}))", self.min_length);
        text.extend(self.max_length.map(|max| format!(" FILTERPATH(Length(?*p, <= {max}))")));
        text.extend(
            self.free_edges_at_most.map(|most| format!(" FILTERPATH(AtMostEdge(?*p, {most}, @cost 0))")),
        );

        let graph = self.graph();
        let mut plan = lower(&graph, &(text + " }"));
        for operator in &mut plan.chain {
            if let Op::Path(pattern) = &mut operator.op {
                pattern.selector = self.selector;
                pattern.filters.push(PathFilter {
                    condition: PathCondition::Mode(self.mode),
                    span: operator.span,
                    id: 999,
                });
            }
        }
        gsparql::optimize::optimize(&mut plan, &graph, None);
        run_as_is(&graph, &plan, Semantics::default()).unwrap()
    }

    /// Every path that passes, as text, with its ends and its length or cost.
    fn all_paths(&self) -> BTreeMap<String, ([usize; 2], i64)> {
        let mut paths = BTreeMap::new();
        let starts = (0..NODES).filter(|&node| self.source.is_none_or(|source| source == node));
        let mut stack: Vec<(Vec<usize>, Vec<usize>)> = starts.map(|node| (vec![node], Vec::new())).collect();
        while let Some((nodes, edges)) = stack.pop() {
            let last = nodes[edges.len()];
            let costs = edges.iter().map(|&edge| self.edges[edge].cost);
            let has_few_free_edges = self
                .free_edges_at_most
                .is_none_or(|most| costs.clone().filter(|&cost| cost == 0).count() <= most);
            if edges.len() >= self.min_length
                && has_few_free_edges
                && self.target.is_none_or(|target| target == last)
            {
                let steps: String =
                    edges.iter().zip(&nodes[1..]).map(|(edge, node)| format!("[{edge}](n{node})")).collect();
                let size = if self.by_cost { costs.sum() } else { edges.len() as i64 };
                paths.insert(format!("(n{}){steps}", nodes[0]), ([nodes[0], last], size));
            }

            let has_come_back = self.mode == PathMode::Simple && !edges.is_empty() && last == nodes[0];
            if has_come_back || Some(edges.len()) == self.max_length {
                continue;
            }
            for (id, edge) in self.edges.iter().enumerate() {
                let next = match edge.ends {
                    [from, to] if from == last => to,
                    [from, to] if to == last && (self.both_ways || !edge.is_directed) => from,
                    _ => continue,
                };
                let repeats = match self.mode {
                    PathMode::Trail => edges.contains(&id),
                    PathMode::Simple => nodes[1..].contains(&next),
                    _ => false,
                };
                if !repeats {
                    stack.push(([&nodes[..], &[next]].concat(), [&edges[..], &[id]].concat()));
                }
            }
        }
        paths
    }
}

/// The sizes of the paths between each pair of ends, in order.
fn sizes_by_ends(paths: impl Iterator<Item = ([usize; 2], i64)>) -> BTreeMap<[usize; 2], Vec<i64>> {
    let mut sizes = BTreeMap::<_, Vec<_>>::new();
    paths.for_each(|(ends, size)| sizes.entry(ends).or_default().push(size));
    sizes.values_mut().for_each(|sizes| sizes.sort());
    sizes
}

/// Of equally good paths any may be chosen, so the sizes are compared, and each path must be one that passes.
#[test]
fn each_mode_gives_its_paths() {
    for_all(cases(), 3000, 40, |case| {
        let all = case.all_paths();
        let mut expected = sizes_by_ends(all.values().copied());
        for sizes in expected.values_mut() {
            sizes.truncate(match case.selector {
                Selector::Paths { least_only: true, .. } => sizes.partition_point(|&size| size == sizes[0]),
                Selector::Paths { limit, .. } => limit.map_or(usize::MAX, |limit| limit as usize),
                _ => 1,
            });
        }

        let mut found = case.found();
        let count = found.len();
        found.sort();
        found.dedup();
        if found.len() < count || !found.iter().all(|path| all.contains_key(path)) {
            return Err(format!("a path is repeated or does not pass: {found:?}"));
        }
        match sizes_by_ends(found.iter().map(|path| all[path])) {
            sizes if sizes == expected => Ok(Verdict::Compared { rows: count }),
            sizes => Err(format!("found {sizes:?}, expected {expected:?}")),
        }
    });
}

#[test]
fn the_first_walks_are_found_though_they_have_no_end() {
    let edges = [[0, 0], [0, 1], [1, 0]].map(|ends| Edge { ends, is_directed: true, cost: 0 }).to_vec();
    for by_cost in [false, true] {
        let case = Case {
            edges: edges.clone(),
            mode: PathMode::Walk,
            selector: Selector::Paths { limit: Some(50), least_only: false },
            both_ways: false,
            by_cost,
            min_length: 1,
            max_length: None,
            free_edges_at_most: None,
            source: Some(0),
            target: Some(1),
        };
        assert_eq!(case.found().len(), 50);
    }
}
