//! `?a @k ?x. ?b @k ?y FILTER(?x = ?y)` is `?a @k ?x. ?b @k ?x`, if nothing else reads `?y`. The second form is a
//! plain join, whose matches can be counted.

use super::{contains, for_each_chain, is_large};
use crate::algebra::{Chain, Op, Operand, Operator, Plan, Var, VarSet};
use crate::graph::Graph;

pub fn apply(plan: &mut Plan, graph: &Graph) {
    if !is_large(graph) || !contains(&plan.chain, |op| equation(op).is_some()) {
        return;
    }
    let mut mentions = vec![0_u32; plan.variables.len()];
    plan.output_variables().iter().for_each(|var| mentions[var.index()] += 1);
    for_each_chain(&mut plan.chain, &mut |chain| {
        let own = chain.iter().map(|operator| operator.op.own_variables());
        own.for_each(|vars| vars.iter().for_each(|var| mentions[var.index()] += 1));
    });
    for_each_chain(&mut plan.chain, &mut |chain| {
        for position in (0..chain.len()).rev() {
            if unify(chain, position, &mentions).is_some() {
                chain.remove(position);
            }
        }
    });
}

fn equation(op: &Op) -> Option<(Var, Var)> {
    op.as_select()?.as_equation().filter(|(a, b)| a != b)
}

/// Gives the later of the filter's two patterns the variable of the earlier.
fn unify(chain: &mut Chain, filter: usize, mentions: &[u32]) -> Option<()> {
    let (a, b) = equation(&chain[filter].op)?;
    let is_conjunctive = |operator: &&mut Operator| operator.op.is_table() || operator.op.is_filter();
    let either = VarSet::from_iter([a, b]);
    let before = chain[..filter].iter_mut().rev().take_while(is_conjunctive);
    let mut values = before.filter_map(|operator| match &mut operator.op {
        Op::Attribute(pattern)
            if pattern.value.var().is_some_and(|var| either.contains(var) && var != pattern.subject) =>
        {
            Some(&mut pattern.value)
        }
        _ => None,
    });
    let later = values.next().filter(|value| value.var().is_some_and(|var| mentions[var.index()] == 2))?;
    let earlier: Operand = *values.next()?;
    *later = earlier;
    Some(())
}
