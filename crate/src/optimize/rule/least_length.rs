//! Where only the least length of some paths is read, one shortest path for each pair of ends will do.

use super::contains;
use crate::algebra::{Aggregate, Chain, Expr, Op, Operator, Plan, Selector, Var};
use crate::graph::Graph;
use crate::value::AggregateFunction;

const ALL_PATHS: Selector = Selector::Paths { limit: None, least_only: false };

pub fn apply(plan: &mut Plan, _: &Graph) {
    if contains(&plan.chain, |op| matches!(op, Op::Path(pattern) if pattern.selector == ALL_PATHS)) {
        rewrite(&mut plan.chain);
    }
}

fn rewrite(chain: &mut Chain) {
    for position in 0..chain.len() {
        let (operator, rest) = chain[position..].split_first_mut().expect("the position is in the chain");
        operator.op.chains_mut().iter_mut().for_each(rewrite);
        if let Op::Path(pattern) = &mut operator.op
            && pattern.selector == ALL_PATHS
            && pattern.cost.is_none()
            && pattern.path.is_some_and(|path| only_least_length_is_read(path, rest))
        {
            pattern.selector = Selector::Paths { limit: Some(1), least_only: false };
        }
    }
}

fn only_least_length_is_read(path: Var, rest: &[Operator]) -> bool {
    // The path, and the variables that hold its length.
    let mut private = vec![path];
    for Operator { op, .. } in rest {
        match op {
            Op::Extend(length, Expr::Length(of)) if *of == path => private.push(*length),
            Op::Group { keys, aggregates } => {
                let is_private = |var: &Var| private.contains(var);
                let is_unaffected = |aggregate: &Aggregate| match aggregate.argument.filter(is_private) {
                    Some(argument) => argument != path && aggregate.function == AggregateFunction::Min,
                    None => {
                        aggregate.ignores_repeats() && !aggregate.distinct.iter().flatten().any(is_private)
                    }
                };
                return private.len() > 1
                    && !keys.iter().any(is_private)
                    && aggregates.iter().all(is_unaffected);
            }
            _ if op.is_modifier() || op.has_effects() => return false,
            _ if private.iter().any(|&var| op.mentioned().contains(var)) => return false,
            _ => {}
        }
    }
    false
}
