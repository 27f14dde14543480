//! A correlated `COUNT(*)`. Its pattern runs on a whole batch of rows, where a grouping would take them one by one.

use super::aggregate::count_datum;
use super::{Layouts, Subplan};
use crate::algebra::Var;
use crate::error::Result;
use crate::exec::batch::Batch;
use crate::exec::context::Context;
use crate::exec::pipeline::{Input, PhysicalOperator, Pipeline, Progress};
use crate::exec::projection::Projection;
use crate::physical::{self, Slot};

pub struct CountMatches<'g> {
    subplan: Subplan<'g>,
    carried: Projection,
    column: usize,
    /// By row of the input batch. It is empty unless the subplan is running on that.
    counts: Vec<u64>,
}

impl<'g> CountMatches<'g> {
    pub fn new(plan: &physical::Subplan, pipeline: Pipeline<'g>, count: Var, layouts: Layouts) -> Self {
        let Some(Slot::Value(column)) = layouts.output.slot(count) else {
            unreachable!("a count is computed")
        };
        Self {
            subplan: Subplan::new(plan, pipeline, layouts.input),
            carried: layouts.carried(),
            column,
            counts: Vec::new(),
        }
    }

    fn emit(&mut self, cx: &mut Context, input: &Batch, output: &mut Batch) -> Result<()> {
        for count in self.counts.drain(..) {
            output.values[self.column].push(count_datum(cx, count)?);
        }
        cx.budget.spend(input.len);
        cx.selection.select_range(0..input.len);
        self.carried.apply_subset(input, &cx.selection, output);
        Ok(())
    }
}

impl<'g> PhysicalOperator<'g> for CountMatches<'g> {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let batch = &input.batch;
        if batch.len == 0 {
            return Ok(Progress::NeedsInput);
        }
        if self.counts.is_empty() {
            self.counts.resize(batch.len, 0);
            self.subplan.start(batch, 0..batch.len, cx.batch_rows)?;
        }
        if !self.subplan.count_rows(cx, &mut self.counts)? {
            return Ok(Progress::HasMoreOutput);
        }
        self.emit(cx, batch, output)?;
        Ok(Progress::NeedsInput)
    }

    fn reset(&mut self) {
        self.subplan.stop();
        self.counts.clear();
    }
}
