//! Rows that are written in the query.

use crate::algebra::{self, ConstantId};
use crate::error::Result;
use crate::exec::batch::Batch;
use crate::exec::context::Context;
use crate::exec::datum::Datum;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::row_buffer::RowBuffer;
use crate::physical::{Layout, Slot};

/// The first operator of an independent pipeline, so its input is one empty row.
pub struct Values {
    rows: RowBuffer,
    emitted: usize,
}

impl Values {
    pub fn of_block(cx: &Context, block: &algebra::Values, layout: &Layout) -> Result<Self> {
        let slot = |&var| layout.slot(var).expect("each variable of a block has a column");
        let slots: Vec<Slot> = block.variables.iter().map(slot).collect();
        let datum =
            |id: &Option<ConstantId>| id.map_or(Datum::NULL, |id| cx.constants[id.0 as usize].clone());

        let mut rows = RowBuffer::new(layout, &cx.account);
        for row in &block.rows {
            rows.push(&mut slots.iter().zip(row).map(|(&slot, id)| Ok((slot, datum(id)))))?;
        }
        Ok(Self { rows, emitted: 0 })
    }

    pub fn of_rows(rows: RowBuffer) -> Self {
        Self { rows, emitted: 0 }
    }

    /// One row for each distinct constant.
    pub fn of_keys(cx: &Context, constants: &[ConstantId], layout: &Layout) -> Result<Self> {
        let mut rows = RowBuffer::new(layout, &cx.account);
        for key in cx.distinct_keys(constants) {
            rows.push(&mut std::iter::once(Ok((Slot::Term(0), Datum::Term(key)))))?;
        }
        Ok(Self { rows, emitted: 0 })
    }
}

impl<'g> PhysicalOperator<'g> for Values {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        debug_assert_eq!((input.batch.len, input.batch.width()), (1, 0));
        let end = self.rows.len.min(self.emitted + cx.room());
        output.append(&self.rows, self.emitted..end);
        self.emitted = end;
        Ok(Progress::unless_more(end < self.rows.len))
    }

    fn reset(&mut self) {
        self.emitted = 0;
    }
}
