//! Expressions over one row. `EXISTS` and aggregates are operators, and appear here as their variables.

use super::{ConstantId, Var, VarSet};
use crate::builtin::{Builtin, Stability};
use crate::error::Span;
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
    /// What a node, an edge, a map or a time holds under a name. Several values of an attribute are a list.
    Property(Box<Expr>, String, Span),
    Builtin(Builtin, Vec<Expr>, Span),
    Case(Box<Case>),
    Loop(Box<Loop>),
    /// A variable of a `Loop` that this lies within. It is no column of the row.
    Local(Var),
}

/// The result of the first branch whose test is true or, with a subject, equal to that.
#[derive(Debug, Clone, PartialEq)]
pub struct Case {
    pub(crate) subject: Option<Expr>,
    pub(crate) branches: Vec<[Expr; 2]>,
    pub(crate) otherwise: Expr,
}

/// Evaluates `body` for each member of a list. It is null if the list is.
#[derive(Debug, Clone, PartialEq)]
pub struct Loop {
    pub(crate) kind: LoopKind,
    /// With several, each member is a list that has a value for each.
    pub(crate) variables: Vec<Var>,
    pub(crate) list: Expr,
    pub(crate) body: Expr,
    pub(crate) span: Span,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum LoopKind {
    /// The list of the body's values.
    Collect {
        filter: Option<Expr>,
    },
    /// The body's last value. It reads the one before as `accumulator`.
    Reduce {
        accumulator: Var,
        initial: Expr,
    },
    // Whether the body is true of all members, of any, or of exactly one, in three-valued logic.
    All,
    Any,
    Single,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TextPlace {
    Start,
    End,
    Anywhere,
    Whole,
}

/// The one walk over an expression's operands, for shared and for mutable references.
macro_rules! for_each_operand {
    ($expr:ident, $visit:ident, $iter:ident, $($mut:tt)?) => {
        match $expr {
            Expr::Var(_) | Expr::Local(_) | Expr::Constant(_) => {}
            Expr::Bound(_) | Expr::Length(_) | Expr::Cost(..) => {}
            Expr::Or(list) | Expr::And(list) | Expr::Coalesce(list) => list.$iter().for_each($visit),
            Expr::Call(_, list) | Expr::Builtin(_, list, _) => list.$iter().for_each($visit),
            Expr::Not(inner) | Expr::Property(inner, ..) => $visit(inner),
            Expr::Compare(left, _, right) => {
                $visit(left);
                $visit(right);
            }
            Expr::In(needle, list) => {
                $visit(needle);
                list.$iter().for_each($visit);
            }
            Expr::Arithmetic(first, rest) => {
                $visit(first);
                rest.$iter().for_each(|(_, operand)| $visit(operand));
            }
            Expr::If(parts) => parts.$iter().for_each($visit),
            Expr::Case(case) => {
                let Case { subject, branches, otherwise } = &$($mut)? **case;
                subject.$iter().chain(branches.$iter().flatten()).for_each(&mut *$visit);
                $visit(otherwise);
            }
            Expr::Loop(each) => {
                let Loop { kind, list, body, .. } = &$($mut)? **each;
                $visit(list);
                if let LoopKind::Collect { filter: Some(part) } | LoopKind::Reduce { initial: part, .. } = kind {
                    $visit(part);
                }
                $visit(body);
            }
        }
    };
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

    /// A test that some text starts with a constant, ends with it or contains it.
    pub(crate) fn as_text_search(&self) -> Option<(&Expr, TextPlace, ConstantId)> {
        let (place, arguments) = match self {
            Self::Call(Function::StrStarts, arguments) => (TextPlace::Start, arguments),
            Self::Call(Function::StrEnds, arguments) => (TextPlace::End, arguments),
            Self::Call(Function::Contains, arguments) => (TextPlace::Anywhere, arguments),
            Self::Builtin(builtin, arguments, _) => match builtin.name() {
                "STARTS WITH" => (TextPlace::Start, arguments),
                "ENDS WITH" => (TextPlace::End, arguments),
                "CONTAINS" => (TextPlace::Anywhere, arguments),
                _ => return None,
            },
            _ => return None,
        };
        if let [text, Self::Constant(sought)] = &arguments[..] { Some((text, place, *sought)) } else { None }
    }

    /// A variable's property.
    pub(crate) fn as_property(&self) -> Option<(Var, &str)> {
        let Self::Property(holder, name, _) = self else { return None };
        if let Self::Var(var) = **holder { Some((var, name)) } else { None }
    }

    /// Reads a variable's property from another variable, which holds it.
    pub(crate) fn replace_property(&mut self, property: (Var, &str), holder: Var) {
        if self.as_property() == Some(property) {
            *self = Self::Var(holder);
        } else {
            self.for_each_operand_mut(&mut |operand| operand.replace_property(property, holder));
        }
    }

    /// Whether it may give another value each time.
    pub(crate) fn is_volatile(&self) -> bool {
        let mut is_volatile = false;
        self.visit(&mut |part| {
            is_volatile |=
                matches!(part, Self::Builtin(builtin, ..) if builtin.stability() == Stability::Volatile)
        });
        is_volatile
    }

    /// Visits each mention of a variable, and may replace it.
    pub(crate) fn visit_variables_mut(&mut self, visitor: &mut dyn FnMut(&mut Var)) {
        match self {
            Self::Var(var) | Self::Bound(var) | Self::Length(var) | Self::Cost(var, _) => visitor(var),
            _ => self.for_each_operand_mut(&mut |operand| operand.visit_variables_mut(visitor)),
        }
    }

    /// Visits this expression and all within it.
    pub fn visit<'e>(&'e self, visitor: &mut dyn FnMut(&'e Expr)) {
        visitor(self);
        self.for_each_operand(&mut |operand| operand.visit(visitor));
    }

    pub(crate) fn for_each_operand<'e>(&'e self, visit: &mut dyn FnMut(&'e Expr)) {
        for_each_operand!(self, visit, iter,)
    }

    pub(crate) fn for_each_operand_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        for_each_operand!(self, visit, iter_mut, mut)
    }
}
