//! Copies the columns that an operator carries over from its input to its output.

use super::batch::{Batch, Selection, Source, TermSource, gather};
use super::datum::Datum;
use crate::algebra::Var;
use crate::physical::{Layout, Slot};

/// Some columns of an output, each with the place in an input that fills it.
#[derive(Debug, Default)]
pub struct Projection {
    columns: Vec<(Slot, Source)>,
}

impl Projection {
    /// Fills every column of the output. A variable that the input lacks is null.
    pub fn new(input: &Layout, output: &Layout) -> Self {
        Self::of_variables(input, output, &|_| true)
    }

    /// Fills the columns of the variables that both have, and leaves the others to the operator.
    pub fn of_shared(input: &Layout, output: &Layout) -> Self {
        Self::of_variables(input, output, &|var| input.contains(var))
    }

    pub fn of_variables(input: &Layout, output: &Layout, is_filled: &dyn Fn(Var) -> bool) -> Self {
        let mut projection = Self { columns: Vec::with_capacity(output.width()) };
        for (var, slot) in output.slots().filter(|&(var, _)| is_filled(var)) {
            projection.add(slot, Source::of(var, input));
        }
        projection
    }

    pub fn add(&mut self, slot: Slot, source: Source) {
        debug_assert!(!matches!((slot, source), (Slot::Term(_), Source::Values(_))), "values are not terms");
        self.columns.push((slot, source));
    }

    /// Makes an empty output the selected rows of the input: sets its length, its weights and these columns.
    pub fn apply(&self, input: &Batch, selection: &Selection, output: &mut Batch) {
        debug_assert_eq!(output.len, 0);
        output.len = selection.rows.len();
        self.gather(input, &selection.rows, output);
        output.weights.extend(&selection.factors);
        output.multiply_weights(input, &selection.rows);
    }

    /// As [`Self::apply`], for a selection that has each row at most once, and in order.
    pub fn apply_subset(&self, input: &Batch, selection: &Selection, output: &mut Batch) {
        let has_only_terms = |&(slot, _): &(Slot, Source)| matches!(slot, Slot::Term(_));
        if selection.rows.len() < input.len || !self.columns.iter().all(has_only_terms) {
            return self.apply(input, selection, output);
        }
        // Every row is kept, so whole columns can be copied.
        output.len = input.len;
        for &(slot, source) in &self.columns {
            if let (Slot::Term(to), Source::Terms(source)) = (slot, source) {
                input.copy_terms(source, &mut output.terms[to]);
            }
        }
        if selection.factors.is_empty() {
            output.weights.extend_from_slice(&input.weights);
        } else {
            output.weights.extend_from_slice(&selection.factors);
            output.multiply_weights(input, &selection.rows);
        }
    }

    /// Appends to these columns, and changes nothing else of the output.
    pub fn gather(&self, input: &Batch, rows: &[u32], output: &mut Batch) {
        for &(slot, source) in &self.columns {
            match (slot, source) {
                (Slot::Term(to), Source::Terms(TermSource::Column(from))) => {
                    gather(&input.terms[from], rows, &mut output.terms[to]);
                }
                (Slot::Term(to), Source::Terms(TermSource::Constant(term))) => {
                    let column = &mut output.terms[to];
                    column.resize(column.len() + rows.len(), term);
                }
                (Slot::Term(_), Source::Values(_)) => unreachable!("refused when the column was added"),
                (Slot::Value(to), _) => gather_values(input, source, rows, &mut output.values[to]),
            }
        }
    }
}

#[inline(never)]
fn gather_values(input: &Batch, source: Source, rows: &[u32], into: &mut Vec<Datum>) {
    into.extend(rows.iter().map(|&row| input.datum(source, row as usize).into_owned()));
}
