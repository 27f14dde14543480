//! Finds the elements that have one value by reading all the attribute's values, several in an instruction.
//! That is many times faster than building the value index, and so it answers the first searches.

use super::Layouts;
use crate::algebra::Operand;
use crate::error::Result;
use crate::exec::batch::{Batch, gather};
use crate::exec::context::Context;
use crate::exec::indexes::scanned_table;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::physical::{self, Binding};
use crate::store::{Term, positions_of};

pub struct ScanForValue<'g> {
    elements: &'g [Term],
    values: &'g [Term],
    wanted: Term,
    /// Without one, the elements are only counted.
    column: Option<usize>,
    next_row: usize,
}

/// So many values are compared in the time that one row is passed on.
const VALUES_PER_UNIT: usize = 16;

impl<'g> ScanForValue<'g> {
    /// `None` if the lookup should use its index.
    pub fn new(cx: &Context<'g>, lookup: &physical::Lookup, layouts: Layouts) -> Option<Self> {
        let Binding::Given(Operand::Constant(id)) = lookup.key else { return None };
        let table = scanned_table(cx.graph(), lookup)?;
        Some(Self {
            values: table.values_to_scan()?,
            elements: table.by_id().keys(),
            wanted: cx.constant_term(id),
            column: layouts.output.term_column(lookup.value.free()?),
            next_row: 0,
        })
    }
}

impl<'g> PhysicalOperator<'g> for ScanForValue<'g> {
    fn next(&mut self, cx: &mut Context<'g>, _: &mut Input, output: &mut Batch) -> Result<Progress> {
        let room = cx.room();
        let found = &mut cx.selection.matches;
        while self.next_row < self.values.len() && found.len() < room && !cx.budget.is_spent() {
            let end = self.values.len().min(self.next_row + room);
            positions_of(self.wanted, &self.values[self.next_row..end], self.next_row, found);
            cx.budget.spend((end - self.next_row).div_ceil(VALUES_PER_UNIT));
            self.next_row = end;
        }
        output.len = found.len();
        if let Some(column) = self.column {
            gather(self.elements, found, &mut output.terms[column]);
        }
        Ok(Progress::unless_more(self.next_row < self.values.len()))
    }

    fn reset(&mut self) {
        self.next_row = 0;
    }
}
