//! Moves each filter towards the start of its chain, and each pattern ahead of the optional parts and computed
//! variables that it does not depend on.

use crate::algebra::{Chain, ExistsMode, Op, Operator, Plan, Scope, VarSet};
use crate::graph::Graph;

/// Keeps the work linear in a chain of thousands of operators.
const FURTHEST_MOVE: usize = 128;

pub fn apply(plan: &mut Plan, _: &Graph) {
    push_down(&mut plan.chain, Scope::default());
}

/// What is known of an operator that has found its place.
struct Placed {
    /// The variables that are bound in every row before it.
    certain: VarSet,
    /// The others that it mentions. It may bind them, so nothing that mentions one can pass it.
    unsettled: VarSet,
}

/// An insertion sort: each operator in turn moves up as far as it may.
fn push_down(chain: &mut Chain, mut scope: Scope) {
    let mut placed: Vec<Placed> = Vec::with_capacity(chain.len());
    for position in 0..chain.len() {
        let op = &mut chain[position].op;
        // The filters of a union's branches stay behind their patterns, so that the union can still be reordered.
        let is_lateral = op.is_lateral() && !op.is_table();
        for inner in op.chains_mut() {
            push_down(inner, if is_lateral { scope.clone() } else { Scope::default() });
        }

        let op = &chain[position].op;
        let vars = op.mentioned();
        let target = earliest_place(op, &vars, &chain[..position], &placed);
        let certain = placed.get(target).map_or(&scope.certain, |next| &next.certain).clone();
        if op.is_pattern() {
            placed[target..].iter_mut().for_each(|passed| passed.certain = passed.certain.union(&vars));
        }
        placed.insert(target, Placed { unsettled: vars.difference(&certain), certain });
        scope.apply(op);
        chain[target..=position].rotate_right(1);
    }
}

fn earliest_place(op: &Op, vars: &VarSet, before: &[Operator], placed: &[Placed]) -> usize {
    let mut target = before.len();
    for position in (before.len().saturating_sub(FURTHEST_MOVE)..before.len()).rev() {
        let other = &before[position].op;
        let Placed { certain, unsettled } = &placed[position];
        let may_pass = if op.is_filter() {
            !other.is_modifier()
        } else {
            // A pattern must stay connected to what is before it, or it would become a product.
            op.is_pattern() && vars.intersects(certain) && (other.is_filter() || is_supplement(other))
        };
        if !may_pass || other.has_effects() || vars.intersects(unsettled) {
            break;
        }
        // Passing a filter alone gains nothing.
        if !other.is_filter() {
            target = position;
        }
    }
    target
}

/// Operators that ordering cannot move patterns past.
fn is_supplement(op: &Op) -> bool {
    matches!(
        op,
        Op::Optional(_)
            | Op::Extend(..)
            | Op::BuildPath(..)
            | Op::Minus(_)
            | Op::Exists(_, ExistsMode::Mark(_))
    )
}
