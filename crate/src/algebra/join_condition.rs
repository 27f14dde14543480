//! Finds, in the filters over a product of two inputs, the comparisons that an index can answer.
//!
//! The result only narrows down the pairs of rows to try. The filters still run on those.

use super::{Expr, Var, VarSet};
use crate::value::{Comparison, Function};

/// One way for a pair of rows to pass: all of the equalities and both bounds hold.
#[derive(Debug, Clone, Default)]
pub(crate) struct JoinCondition<'e> {
    /// A key of the left row, and the key of the right row that must equal it.
    pub equalities: Vec<(Key<'e>, Key<'e>)>,
    pub lower: Option<Bound<'e>>,
    pub upper: Option<Bound<'e>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Key<'e> {
    Value(&'e Expr),
    /// Whether a test of one side holds. It is paired with [`Key::True`].
    Truth(&'e Expr),
    True,
}

/// A limit that the left row sets on an expression over the right row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bound<'e> {
    pub left: &'e Expr,
    pub right: &'e Expr,
    pub is_inclusive: bool,
}

/// The variables that each input settles.
#[derive(Clone, Copy)]
pub(crate) struct Sides<'v> {
    pub left: &'v VarSet,
    pub right: &'v VarSet,
}

/// Each alternative takes an index of its own.
const MOST_ALTERNATIVES: usize = 64;

impl<'e> JoinCondition<'e> {
    /// The expression over the left row that a variable of the right row must equal.
    pub fn key_for(&self, var: Var) -> Option<&'e Expr> {
        self.equalities.iter().find_map(|equality| match *equality {
            (Key::Value(left), Key::Value(&Expr::Var(right))) if right == var => Some(left),
            _ => None,
        })
    }

    /// Whether it bounds this variable of the right row, and says nothing else.
    pub fn only_bounds(&self, var: Var) -> bool {
        let mut bounds = self.lower.iter().chain(&self.upper);
        self.equalities.is_empty() && bounds.all(|bound| *bound.right == Expr::Var(var))
    }

    /// Whether few pairs can be expected to pass. One bound alone lets half of them through.
    pub fn is_selective(&self) -> bool {
        !self.equalities.is_empty() || self.lower.is_some() && self.upper.is_some()
    }

    fn is_empty(&self) -> bool {
        self.equalities.is_empty() && self.lower.is_none() && self.upper.is_none()
    }

    fn relates_both_sides(&self) -> bool {
        let has_equality = self.equalities.iter().any(|(left, _)| matches!(left, Key::Value(_)));
        has_equality || self.lower.is_some() || self.upper.is_some()
    }

    fn and(mut self, other: &Self) -> Self {
        self.equalities.extend(&other.equalities);
        self.lower = self.lower.or(other.lower);
        self.upper = self.upper.or(other.upper);
        self
    }
}

impl Sides<'_> {
    /// Every pair that passes all the filters meets one of these conditions. Empty if nothing narrows the pairs.
    pub fn conditions<'e>(self, filters: &[&'e Expr]) -> Vec<JoinCondition<'e>> {
        let mut common = JoinCondition::default();
        let mut alternatives = None;
        for filter in filters {
            for_each_conjunct(filter, &mut |conjunct| {
                self.add_comparison(conjunct, &mut common);
                if alternatives.is_none() {
                    alternatives = self.alternatives(conjunct);
                }
            });
        }
        match alternatives {
            Some(alternatives) => alternatives.into_iter().map(|each| each.and(&common)).collect(),
            None if common.is_empty() => Vec::new(),
            None => vec![common],
        }
    }

    /// Whether the filters let only few pairs pass, in a way that an index can find.
    pub fn are_joined_by(self, filters: &[&Expr]) -> bool {
        let conditions = self.conditions(filters);
        !conditions.is_empty() && conditions.iter().all(JoinCondition::is_selective)
    }

    fn add_comparison<'e>(self, test: &'e Expr, condition: &mut JoinCondition<'e>) {
        let Some((first, comparison, second)) = as_comparison(test) else { return };
        // Read it as `right comparison left`.
        let (left, comparison, right) = if self.are_left_and_right(first, second) {
            (first, comparison.flipped(), second)
        } else if self.are_left_and_right(second, first) {
            (second, comparison, first)
        } else {
            return;
        };
        let bound = |is_inclusive| Some(Bound { left, right, is_inclusive });
        match comparison {
            Comparison::Equal => condition.equalities.push((Key::Value(left), Key::Value(right))),
            Comparison::Greater => condition.lower = condition.lower.or(bound(false)),
            Comparison::GreaterOrEqual => condition.lower = condition.lower.or(bound(true)),
            Comparison::Less => condition.upper = condition.upper.or(bound(false)),
            Comparison::LessOrEqual => condition.upper = condition.upper.or(bound(true)),
            Comparison::NotEqual => {}
        }
    }

    /// For `||` and `IN`: conditions that cover every branch, if there are any.
    fn alternatives<'e>(self, test: &'e Expr) -> Option<Vec<JoinCondition<'e>>> {
        let mut alternatives = Vec::new();
        match test {
            Expr::Or(branches) if branches.len() <= MOST_ALTERNATIVES => {
                for branch in branches {
                    match self.conditions(&[branch]) {
                        conditions if conditions.is_empty() => alternatives.push(self.one_sided(branch)?),
                        conditions => alternatives.extend(conditions),
                    }
                }
            }
            Expr::In(needle, members) if members.len() <= MOST_ALTERNATIVES => {
                for member in members {
                    let equalities = vec![self.as_keys(needle, member)?];
                    alternatives.push(JoinCondition { equalities, ..JoinCondition::default() });
                }
            }
            _ => return None,
        }
        let is_useful = alternatives.iter().any(JoinCondition::relates_both_sides)
            && test.variables().intersects(self.left)
            && test.variables().intersects(self.right);
        (is_useful && alternatives.len() <= MOST_ALTERNATIVES).then_some(alternatives)
    }

    /// A branch that compares nothing across the sides may still test each alone. A row that passes such a test
    /// pairs with every row of the other side, which is an equality between the test's truth and true.
    fn one_sided<'e>(self, branch: &'e Expr) -> Option<JoinCondition<'e>> {
        let mut condition = JoinCondition::default();
        for_each_conjunct(branch, &mut |test| {
            let variables = test.variables();
            if variables.is_subset(self.left) {
                condition.equalities.push((Key::Truth(test), Key::True));
            } else if variables.is_subset(self.right) {
                condition.equalities.push((Key::True, Key::Truth(test)));
            }
        });
        (!condition.is_empty()).then_some(condition)
    }

    /// Two expressions as a left and a right key. A constant can be either.
    fn as_keys<'e>(self, a: &'e Expr, b: &'e Expr) -> Option<(Key<'e>, Key<'e>)> {
        let fits = |left: &Expr, right: &Expr| {
            left.variables().is_subset(self.left) && right.variables().is_subset(self.right)
        };
        let (left, right) = [(a, b), (b, a)].into_iter().find(|(left, right)| fits(left, right))?;
        Some((Key::Value(left), Key::Value(right)))
    }

    /// Whether each can be computed on its own side, and only there.
    fn are_left_and_right(self, left: &Expr, right: &Expr) -> bool {
        let belongs = |expr: &Expr, own: &VarSet, other: &VarSet| {
            let variables = expr.variables();
            variables.is_subset(own) && !variables.is_subset(other)
        };
        belongs(left, self.left, self.right) && belongs(right, self.right, self.left)
    }
}

fn for_each_conjunct<'e>(test: &'e Expr, visit: &mut dyn FnMut(&'e Expr)) {
    match test {
        Expr::And(parts) => parts.iter().for_each(|part| for_each_conjunct(part, visit)),
        _ => visit(test),
    }
}

/// A comparison that holds whenever the test does.
fn as_comparison(test: &Expr) -> Option<(&Expr, Comparison, &Expr)> {
    match test {
        Expr::Compare(left, comparison, right) => Some((left, *comparison, right)),
        Expr::Call(Function::SameTerm, arguments) => match &arguments[..] {
            [left, right] => Some((left, Comparison::Equal, right)),
            _ => None,
        },
        Expr::Not(inner) => match &**inner {
            Expr::Compare(left, Comparison::NotEqual, right) => Some((left, Comparison::Equal, right)),
            _ => None,
        },
        _ => None,
    }
}
