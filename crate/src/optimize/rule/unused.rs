//! The paper's rewrites for variables that are bound and never read.

use super::{contains, for_each_operator};
use crate::algebra::{Op, Plan, Selector, VarSet};
use crate::graph::Graph;

/// `?*p` gives one row for each pair that has a path, and so does the cheaper `??p` that nothing reads.
pub fn paths(plan: &mut Plan, _: &Graph) {
    if !contains(&plan.chain, |op| matches!(op, Op::Path(pattern) if pattern.selector == Selector::Shortest))
    {
        return;
    }
    let used = used_variables(plan);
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
    let used = used_variables(plan);
    for_each_operator(&mut plan.chain, &mut |operator| {
        if let Op::Edge(pattern) = &mut operator.op {
            pattern.edge = pattern.edge.filter(|&edge| used.contains(edge));
        }
    });
}

/// Those that two operators mention, or the output and one.
fn used_variables(plan: &mut Plan) -> VarSet {
    let mut once: VarSet = plan.output_variables().into_iter().collect();
    let mut twice = VarSet::default();
    for_each_operator(&mut plan.chain, &mut |operator| {
        let own = operator.op.own_variables();
        twice = twice.union(&once.intersection(&own));
        once = once.union(&own);
    });
    twice
}
