//! Drops a pattern that every row of another one matches exactly once.
//!
//! The elements of one file are numbered together. So "all ends of `wrote` are papers" can be read off the least and
//! the greatest of those ends, if every node between the two is a paper.

use std::ops::RangeInclusive;

use super::{contains, ends_run, for_each_chain, is_large, shared_variables};
use crate::algebra::{Constant, EdgePattern, Labels, Op, Operand, Operator, Plan, Var};
use crate::graph::{Graph, LABEL};
use crate::store::{Owner, Term};
use crate::topology::Direction;

/// Keeps the work linear in a chain of thousands of operators.
const FURTHEST_WITNESS: usize = 32;

pub fn apply(plan: &mut Plan, graph: &Graph) -> bool {
    let is_candidate = |op: &Op| match op {
        Op::Attribute(pattern) => pattern.name == LABEL,
        Op::Edge(pattern) => pattern.edge.is_some(),
        _ => false,
    };
    if !is_large(graph) || !contains(&plan.chain, is_candidate) {
        return false;
    }
    let constants = &plan.constants;
    let drops_labels = drop_where(&mut plan.chain, &|chain, position| {
        let Some((node, label)) = as_label(&chain[position].op, constants, graph) else { return false };
        let labels = graph.attribute(Owner::Node, LABEL).expect("it is built in");
        has_witness(chain, position, node, graph, &|nodes| labels.all_hold(nodes, label))
    });

    let shared = shared_variables(plan);
    let drops_edges = drop_where(&mut plan.chain, &|chain, position| {
        let Op::Edge(pattern) = &chain[position].op else { return false };
        let reads_ends = pattern.source == pattern.target
            || [pattern.source, pattern.target].iter().any(|&end| shared.contains(end));
        let Some((edge, all)) = pattern.edge.filter(|_| !reads_ends).zip(edge_range(pattern, graph)) else {
            return false;
        };
        has_witness(chain, position, edge, graph, &|edges| {
            all.contains(edges.start()) && all.contains(edges.end())
        })
    });
    drops_labels || drops_edges
}

/// A pattern for the nodes with a label that the query spells out.
pub(super) fn as_label(op: &Op, constants: &[Constant], graph: &Graph) -> Option<(Var, Term)> {
    let Op::Attribute(pattern) = op else { return None };
    let Operand::Constant(id) = pattern.value else { return None };
    let Constant { value, parameter } = &constants[id.0 as usize];
    let is_label = pattern.owner == Owner::Node && pattern.name == LABEL && parameter.is_none();
    Some((pattern.subject, graph.dictionary().find(value).filter(|_| is_label)?))
}

/// The pattern has one row for each edge of this range that has not been removed.
pub(super) fn edge_range(pattern: &EdgePattern, graph: &Graph) -> Option<RangeInclusive<Term>> {
    let Labels::One(_) = pattern.labels else { return None };
    let relation = pattern.labels.relation(graph.topology())?;
    relation.edge_range.clone().filter(|_| !relation.has_undirected_edges())
}

/// One at a time, so that no pattern is dropped on the word of one that has gone.
fn drop_where(chain: &mut Vec<Operator>, is_implied: &dyn Fn(&[Operator], usize) -> bool) -> bool {
    let mut has_dropped = false;
    for_each_chain(chain, &mut |chain| {
        for position in (0..chain.len()).rev() {
            if is_implied(chain, position) {
                chain.remove(position);
                has_dropped = true;
            }
        }
    });
    has_dropped
}

/// Whether another pattern keeps the variable within a range that passes the test, and binds it in time.
fn has_witness(
    chain: &[Operator],
    position: usize,
    var: Var,
    graph: &Graph,
    test: &dyn Fn(RangeInclusive<Term>) -> bool,
) -> bool {
    let can_wait = |operator: &&Operator| {
        let op = &operator.op;
        !ends_run(operator) && (op.is_pattern() || op.as_link().is_some() || !op.mentioned().contains(var))
    };
    let before =
        chain[..position].iter().rev().take(FURTHEST_WITNESS).take_while(|operator| !ends_run(operator));
    let after = chain[position + 1..].iter().take(FURTHEST_WITNESS).take_while(can_wait);
    before.chain(after).filter_map(|operator| range_of(var, &operator.op, graph)).any(test)
}

/// From the least element that the pattern can bind the variable to, to the greatest.
fn range_of(var: Var, op: &Op, graph: &Graph) -> Option<RangeInclusive<Term>> {
    if let Op::Attribute(pattern) = op {
        let is_witness = pattern.subject == var && pattern.name != LABEL;
        return is_witness.then(|| graph.attribute(pattern.owner, &pattern.name))??.by_id().key_range();
    }
    let link = op.as_link().filter(|link| link.ends().contains(&var))?;
    let Labels::One(_) = link.pattern.labels else { return None };
    let relation = link.pattern.labels.relation(graph.topology())?;
    let sources = relation.side(Direction::Forward).index().key_range()?;
    let targets = relation.side(Direction::Backward).index().key_range()?;
    Some(match link.either_way {
        Some(_) => *sources.start().min(targets.start())..=*sources.end().max(targets.end()),
        None if link.pattern.source == var => sources,
        None => targets,
    })
}
