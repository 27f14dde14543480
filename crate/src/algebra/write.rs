//! The operators that change the graph.
//!
//! A statement that writes is cut into *phases* by its `Commit`s. Each phase reads one version of the graph, and
//! what it writes makes the next. So no pattern ever meets a change that is half made.

use super::{Expr, Operand, Var, VarSet};
use crate::graph::Constraint;

#[derive(Debug, Clone, PartialEq)]
pub struct Write {
    /// If set, the rows in which this is not true pass untouched.
    pub(crate) guard: Option<Var>,
    pub(crate) action: Action,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Action {
    /// Makes these for each row, and binds them.
    Create(Vec<NewElement>),
    /// Binds what a row has found. For a row that found nothing it makes the elements, unless an earlier row has
    /// made the same. `is_new` says whether this row made them.
    Merge {
        elements: Vec<NewElement>,
        found: Vec<Var>,
        is_new: Var,
        is_undirected: bool,
    },
    /// For each row, in this order. Each sees what those before it wrote, in earlier rows too.
    Update(Vec<Assignment>),
    /// `is_lenient` is `IF NOT EXISTS`, or `IF EXISTS`.
    AddConstraint {
        constraint: Constraint,
        is_lenient: bool,
    },
    DropConstraint {
        name: String,
        is_lenient: bool,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct NewElement {
    pub var: Var,
    /// An edge has exactly one.
    pub labels: Vec<String>,
    /// For an edge: its source and its target, which the row or an earlier element binds.
    pub ends: Option<[Var; 2]>,
    pub properties: Vec<(String, Operand)>,
    /// Gives further properties.
    pub map: Option<Operand>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Assignment {
    /// If set, it applies only where this variable has this truth value.
    pub when: Option<(Var, bool)>,
    /// A null is left alone.
    pub target: Var,
    pub change: Change,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Change {
    /// Null removes the property.
    Property(String, Expr),
    /// The entries of a map, or the properties of an element. With `replaces`, all others are removed.
    Properties {
        source: Expr,
        replaces: bool,
    },
    Label {
        name: String,
        is_wanted: bool,
    },
    /// A node, an edge, a path or a list of those. With `detaches`, a node's edges go with it.
    Delete {
        detaches: bool,
    },
}

/// The rows that an earlier phase has left, as the first operator of the next.
#[derive(Debug, Clone, PartialEq)]
pub struct Resume {
    /// Its term columns, and its value columns.
    pub(crate) columns: [Vec<Var>; 2],
    /// Those that are bound in every row.
    pub(crate) certain: Vec<Var>,
    pub(crate) rows: usize,
}

impl Write {
    pub(crate) fn new_elements(&self) -> &[NewElement] {
        match &self.action {
            Action::Create(elements) | Action::Merge { elements, .. } => elements,
            _ => &[],
        }
    }

    pub(crate) fn bound_variables(&self) -> VarSet {
        let is_new = if let Action::Merge { is_new, .. } = self.action { Some(is_new) } else { None };
        self.new_elements().iter().map(|element| element.var).chain(is_new).collect()
    }

    /// All that it reads or binds.
    pub(crate) fn variables(&self) -> VarSet {
        let mut vars = self.bound_variables();
        vars.extend(self.guard);
        for element in self.new_elements() {
            vars.extend(element.ends.into_iter().flatten());
            let operands = element.properties.iter().map(|&(_, operand)| operand).chain(element.map);
            vars.extend(operands.filter_map(Operand::var));
        }
        match &self.action {
            Action::Merge { found, .. } => vars.extend(found.iter().copied()),
            Action::Update(assignments) => {
                for Assignment { when, target, change } in assignments {
                    vars.extend(when.map(|(var, _)| var).into_iter().chain([*target]));
                    vars.extend(change.expr().map(Expr::variables).iter().flat_map(VarSet::iter));
                }
            }
            _ => {}
        }
        vars
    }
}

impl Change {
    pub fn expr(&self) -> Option<&Expr> {
        match self {
            Self::Property(_, expr) | Self::Properties { source: expr, .. } => Some(expr),
            Self::Label { .. } | Self::Delete { .. } => None,
        }
    }
}
