//! Which columns a condition needs. Reading those as plain patterns lets the optimiser start from them.

use crate::algebra::{Expr, VarSet};

/// The variables that are bound in every row for which `test` is true.
pub fn rejected_by(test: &Expr) -> VarSet {
    match test {
        Expr::Bound(var) => VarSet::from_iter([*var]),
        Expr::And(parts) => parts.iter().fold(VarSet::default(), |all, part| all.union(&rejected_by(part))),
        Expr::Or(parts) => in_each(parts, rejected_by),
        _ => nullifying(test),
    }
}

/// The variables of which any one, if it is null, makes `expr` null.
fn nullifying(expr: &Expr) -> VarSet {
    match expr {
        Expr::Var(var) => VarSet::from_iter([*var]),
        Expr::Not(first) | Expr::In(first, _) => nullifying(first),
        Expr::Compare(left, _, right) => nullifying(left).union(&nullifying(right)),
        Expr::Arithmetic(first, rest) => {
            rest.iter().fold(nullifying(first), |all, (_, part)| all.union(&nullifying(part)))
        }
        Expr::Call(_, parts) => {
            parts.iter().fold(VarSet::default(), |all, part| all.union(&nullifying(part)))
        }
        Expr::And(parts) | Expr::Or(parts) | Expr::Coalesce(parts) => in_each(parts, nullifying),
        _ => VarSet::default(),
    }
}

fn in_each(parts: &[Expr], variables: fn(&Expr) -> VarSet) -> VarSet {
    parts.iter().map(variables).reduce(|all, next| all.intersection(&next)).unwrap_or_default()
}
