//! Operators that spend the weights of rows.

use super::Layouts;
use crate::error::Result;
use crate::exec::batch::Batch;
use crate::exec::context::Context;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;

/// `OFFSET` and `LIMIT`.
pub struct Slice {
    offset: u64,
    limit: Option<u64>,
    skipped: u64,
    emitted: u64,
    carried: Projection,
}

/// Lists each row as often as its weight says.
pub struct Output {
    columns: Projection,
    /// The copies of the current row that have been listed.
    copies: u64,
}

impl Slice {
    pub fn new(offset: u64, limit: Option<u64>, layouts: Layouts) -> Self {
        Self { offset, limit, skipped: 0, emitted: 0, carried: layouts.carried() }
    }
}

impl<'g> PhysicalOperator<'g> for Slice {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let is_weighted = !input.batch.weights.is_empty();
        for row in input.take_all() {
            // A row that counts many times may be skipped in part, or be cut off in part.
            let weight = input.batch.weight(row);
            let skipped = weight.min(self.offset - self.skipped);
            let taken = (weight - skipped).min(self.limit.map_or(u64::MAX, |limit| limit - self.emitted));
            self.skipped += skipped;
            self.emitted = self.emitted.saturating_add(taken);
            if taken > 0 {
                cx.selection.rows.push(row as u32);
                output.weights.extend(is_weighted.then_some(taken));
            }
        }
        output.len = cx.selection.rows.len();
        self.carried.gather(&input.batch, &cx.selection.rows, output);
        Ok(if self.limit == Some(self.emitted) { Progress::Finished } else { Progress::NeedsInput })
    }

    fn reset(&mut self) {
        self.skipped = 0;
        self.emitted = 0;
    }
}

impl Output {
    pub fn new(layouts: Layouts) -> Self {
        Self { columns: Projection::new(layouts.input, layouts.output), copies: 0 }
    }
}

impl<'g> PhysicalOperator<'g> for Output {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let room = cx.room();
        if input.batch.weights.is_empty() {
            cx.selection.select_range(input.take_all());
        }
        let rows = &mut cx.selection.rows;
        while !input.is_consumed() && rows.len() < room {
            let weight = input.batch.weight(input.position);
            let copies = (weight - self.copies).min((room - rows.len()) as u64);
            rows.resize(rows.len() + copies as usize, input.position as u32);
            self.copies += copies;
            if self.copies == weight {
                self.copies = 0;
                input.position += 1;
            }
        }
        output.len = rows.len();
        self.columns.gather(&input.batch, rows, output);
        Ok(input.progress())
    }

    fn reset(&mut self) {
        self.copies = 0;
    }
}
