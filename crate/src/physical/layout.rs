//! Which column of a batch holds which variable.

use crate::algebra::{Var, VarSet};

/// A variable that has no column is null in every row.
#[derive(Debug, Clone, Default)]
pub(crate) struct Layout {
    /// The columns of 32-bit terms, for what the graph stores and for constants.
    pub terms: Vec<Var>,
    /// The columns of values that the query computes.
    pub values: Vec<Var>,
}

/// A position in one of a layout's lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slot {
    Term(usize),
    Value(usize),
}

impl Layout {
    pub fn width(&self) -> usize {
        self.terms.len() + self.values.len()
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.terms.iter().chain(&self.values).copied()
    }

    pub fn slots(&self) -> impl Iterator<Item = (Var, Slot)> {
        let terms = self.terms.iter().enumerate().map(|(column, &var)| (var, Slot::Term(column)));
        let values = self.values.iter().enumerate().map(|(column, &var)| (var, Slot::Value(column)));
        terms.chain(values)
    }

    pub fn term_column(&self, var: Var) -> Option<usize> {
        self.terms.iter().position(|&other| other == var)
    }

    pub fn value_column(&self, var: Var) -> Option<usize> {
        self.values.iter().position(|&other| other == var)
    }

    pub fn slot(&self, var: Var) -> Option<Slot> {
        self.term_column(var).map(Slot::Term).or_else(|| self.value_column(var).map(Slot::Value))
    }

    pub fn contains(&self, var: Var) -> bool {
        self.slot(var).is_some()
    }

    pub fn is_computed(&self, var: Var) -> bool {
        self.values.contains(&var)
    }

    /// The columns of these variables, in the same order.
    pub fn keeping(&self, live: &VarSet) -> Self {
        // Most operators go on to bind a column or two.
        let mut terms = Vec::with_capacity(self.terms.len() + 2);
        terms.extend(self.terms.iter().filter(|&&var| live.contains(var)));
        let values = self.values.iter().copied().filter(|&var| live.contains(var)).collect();
        Self { terms, values }
    }

    /// Gives the variable a column, unless it has one. A value column can hold terms too, but not the other way
    /// round, so a variable that is computed in any of its sources gets a value column.
    pub fn include(&mut self, var: Var, is_computed: bool) {
        match (self.slot(var), is_computed) {
            (None, false) => self.terms.push(var),
            (None, true) => self.values.push(var),
            (Some(Slot::Term(column)), true) => self.values.push(self.terms.remove(column)),
            (Some(_), _) => {}
        }
    }
}
