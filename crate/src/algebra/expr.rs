//! Expressions over one row. `EXISTS` and aggregates are operators, and appear here as their variables.

use super::{ConstantId, Var, VarSet};
use crate::value::{Arithmetic, Comparison, Function};

#[derive(Debug, Clone, PartialEq)]
pub enum Expr {
    Var(Var),
    Constant(ConstantId),
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Not(Box<Expr>),
    Compare(Box<Expr>, Comparison, Box<Expr>),
    In(Box<Expr>, Vec<Expr>),
    /// Applied from left to right.
    Arithmetic(Box<Expr>, Vec<(Arithmetic, Expr)>),
    Call(Function, Vec<Expr>),
    Bound(Var),
    If(Box<[Expr; 3]>),
    Coalesce(Vec<Expr>),
    /// The number of a path's edges.
    Length(Var),
    /// The sum of an attribute over a path's edges.
    Cost(Var, String),
}

impl Expr {
    pub fn variables(&self) -> VarSet {
        let mut found = VarSet::default();
        self.visit(&mut |expr| {
            if let Self::Var(var) | Self::Bound(var) | Self::Length(var) | Self::Cost(var, _) = expr {
                found.insert(*var);
            }
        });
        found
    }

    /// A variable compared with a constant, whichever is written first.
    pub fn as_condition(&self) -> Option<(Var, Comparison, ConstantId)> {
        let Self::Compare(left, comparison, right) = self else { return None };
        match (&**left, &**right) {
            (&Self::Var(var), &Self::Constant(id)) => Some((var, *comparison, id)),
            (&Self::Constant(id), &Self::Var(var)) => Some((var, comparison.flipped(), id)),
            _ => None,
        }
    }

    /// A test that holds exactly when a variable equals one of some constants.
    pub fn as_membership(&self) -> Option<(Var, Vec<ConstantId>)> {
        match self {
            Self::In(needle, list) => {
                let Self::Var(var) = **needle else { return None };
                let constant = |expr: &Expr| if let Self::Constant(id) = *expr { Some(id) } else { None };
                Some((var, list.iter().map(constant).collect::<Option<_>>()?))
            }
            Self::Or(parts) => {
                let (var, mut constants) = parts.first()?.as_membership()?;
                for part in &parts[1..] {
                    constants.extend(part.as_membership().filter(|(other, _)| *other == var)?.1);
                }
                Some((var, constants))
            }
            _ => self
                .as_condition()
                .filter(|found| found.1 == Comparison::Equal)
                .map(|(var, _, id)| (var, vec![id])),
        }
    }

    /// Two variables that must be equal.
    pub fn as_equation(&self) -> Option<(Var, Var)> {
        let Self::Compare(left, Comparison::Equal, right) = self else { return None };
        if let (&Self::Var(a), &Self::Var(b)) = (&**left, &**right) { Some((a, b)) } else { None }
    }

    /// Visits each mention of a variable, and may replace it.
    pub(crate) fn visit_variables_mut(&mut self, visitor: &mut dyn FnMut(&mut Var)) {
        let mut visit = |expr: &mut Expr| expr.visit_variables_mut(visitor);
        match self {
            Self::Var(var) | Self::Bound(var) | Self::Length(var) | Self::Cost(var, _) => visitor(var),
            Self::Constant(_) => {}
            Self::Or(list) | Self::And(list) | Self::Call(_, list) | Self::Coalesce(list) => {
                list.iter_mut().for_each(visit)
            }
            Self::Not(inner) => visit(inner),
            Self::Compare(left, _, right) => {
                visit(left);
                visit(right);
            }
            Self::In(needle, list) => {
                visit(needle);
                list.iter_mut().for_each(visit);
            }
            Self::Arithmetic(first, rest) => {
                visit(first);
                rest.iter_mut().for_each(|(_, operand)| visit(operand));
            }
            Self::If(parts) => parts.iter_mut().for_each(visit),
        }
    }

    /// Visits this expression and all within it.
    pub fn visit<'e>(&'e self, visitor: &mut dyn FnMut(&'e Expr)) {
        visitor(self);
        let mut visit = |expr: &'e Expr| expr.visit(visitor);
        match self {
            Self::Var(_) | Self::Constant(_) | Self::Bound(_) | Self::Length(_) | Self::Cost(..) => {}
            Self::Or(list) | Self::And(list) | Self::Call(_, list) | Self::Coalesce(list) => {
                list.iter().for_each(visit)
            }
            Self::Not(inner) => visit(inner),
            Self::Compare(left, _, right) => [&**left, right].into_iter().for_each(visit),
            Self::In(first, list) => std::iter::once(&**first).chain(list).for_each(visit),
            Self::Arithmetic(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
            }
            Self::If(parts) => parts.iter().for_each(visit),
        }
    }
}
