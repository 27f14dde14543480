//! What follows a region, where that changes which order is best.

use crate::algebra::{Expr, Op, Operator, Required, Var, VarSet};

#[derive(Clone, Default)]
pub struct Consumer {
    /// Set if equal rows may be folded into one: the variables that are read after the region.
    pub folded_to: Option<VarSet>,
    /// It gains if the rows come in the order of one of these.
    pub leaders: Vec<Var>,
    /// Whether it then stops after a few rows. If not, it groups one leader's rows at a time.
    pub stops_early: bool,
}

impl Consumer {
    /// `rest` follows the region, and requires this of its rows.
    pub fn of(required: &Required, rest: &[Operator]) -> Self {
        let extensions = rest.iter().take_while(|operator| matches!(operator.op, Op::Extend(..))).count();
        let (keys, stops_early) = match rest.get(extensions).map(|operator| &operator.op) {
            Some(Op::Sort { keys, top: Some(_) }) => (keys.iter().take(1).map(|key| key.var).collect(), true),
            Some(Op::Distinct(keys)) if keys.len() > 1 => (keys.clone(), false),
            Some(Op::Group { keys, aggregates })
                if keys.len() > 1 || aggregates.iter().any(|aggregate| aggregate.distinct.is_some()) =>
            {
                (keys.clone(), false)
            }
            _ => (Vec::new(), false),
        };
        let original = |key: Var| {
            rest[..extensions].iter().rfold(key, |key, operator| match operator.op {
                Op::Extend(copy, Expr::Var(original)) if copy == key => original,
                _ => key,
            })
        };
        let folded_to = required.allows_folding().then(|| required.vars.clone());
        Self { folded_to, leaders: keys.into_iter().map(original).collect(), stops_early }
    }
}
