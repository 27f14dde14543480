//! Cypher asks that the edges of a pattern differ. Testing that keeps both edges in the rows, which rules out
//! counting and intersecting. But in `(a)-->(b)-->(c)` the two could be the same only if that edge were a self-loop,
//! and most relations have none.

use super::contains;
use crate::algebra::{Chain, EdgePattern, Op, Operator, Plan, Var};
use crate::graph::Graph;

pub fn apply(plan: &mut Plan, graph: &Graph) {
    let names_an_edge = |op: &Op| matches!(op, Op::Edge(pattern) if pattern.edge.is_some());
    // An undirected edge fits a pattern both ways round.
    if contains(&plan.chain, names_an_edge) && !graph.topology().has_undirected_edges() {
        prune(&mut plan.chain, graph);
    }
}

fn prune(chain: &mut Chain, graph: &Graph) {
    chain.iter_mut().flat_map(|operator| operator.op.chains_mut()).for_each(|inner| prune(inner, graph));

    // Within a run, every filter applies to every row.
    let mut implied = Vec::new();
    for run in chain.split(|operator| operator.op.is_modifier() || operator.op.has_effects()) {
        let is_implied = |operator: &&Operator| {
            operator.op.as_inequality().is_some_and(|edges| always_differ(edges, run, graph))
        };
        implied.extend(run.iter().filter(is_implied).map(|operator| operator.id));
    }
    chain.retain(|operator| !implied.contains(&operator.id));
}

fn always_differ(edges: [Var; 2], run: &[Operator], graph: &Graph) -> bool {
    let pattern_of = |edge| {
        // The pattern must come before the filter, and so within the run it is the first mention.
        let first = run.iter().find(|operator| operator.op.mentioned().contains(edge))?;
        if let Op::Edge(pattern) = &first.op {
            Some(pattern).filter(|pattern| pattern.edge == Some(edge))
        } else {
            None
        }
    };
    let [Some(first), Some(second)] = edges.map(pattern_of) else { return false };
    if first.edge == second.edge {
        return false;
    }

    // Were they one edge, their sources would be one node, and so would their targets.
    let sources = [first.source, second.source];
    let targets = [first.target, second.target];
    let is_known_to_differ = |[a, b]: [Var; 2]| {
        a != b
            && run
                .iter()
                .filter_map(|operator| operator.op.as_inequality())
                .any(|pair| pair == [a, b] || pair == [b, a])
    };
    let would_be_a_loop = sources.iter().any(|source| targets.contains(source));
    let has_loops = |pattern: &EdgePattern| {
        graph
            .topology()
            .labels()
            .any(|(_, relation)| relation.self_loops > 0 && pattern.labels.matches(&relation.name))
    };
    is_known_to_differ(sources)
        || is_known_to_differ(targets)
        || would_be_a_loop && !(has_loops(first) && has_loops(second))
}
