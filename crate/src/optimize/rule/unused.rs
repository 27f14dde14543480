//! The paper's rewrites for variables that are bound and never read.

use super::{contains, for_each_operator, shared_variables};
use crate::algebra::{Op, Plan, Selector};
use crate::graph::Graph;

/// `?*p` gives one row for each pair that has a path, and so does the cheaper `??p` that nothing reads.
pub fn paths(plan: &mut Plan, _: &Graph) {
    if !contains(&plan.chain, |op| matches!(op, Op::Path(pattern) if pattern.selector == Selector::Shortest))
    {
        return;
    }
    let used = shared_variables(plan);
    for_each_operator(&mut plan.chain, &mut |operator| {
        if let Op::Path(pattern) = &mut operator.op
            && pattern.selector == Selector::Shortest
            && pattern.path.is_none_or(|path| !used.contains(path))
        {
            pattern.selector = Selector::Pair;
            pattern.path = None;
        }
    });
}

/// `?e(label)` becomes `label`.
pub fn edges(plan: &mut Plan, _: &Graph) {
    if !contains(&plan.chain, |op| matches!(op, Op::Edge(pattern) if pattern.edge.is_some())) {
        return;
    }
    let used = shared_variables(plan);
    for_each_operator(&mut plan.chain, &mut |operator| {
        if let Op::Edge(pattern) = &mut operator.op {
            pattern.edge = pattern.edge.filter(|&edge| used.contains(edge));
        }
    });
}
