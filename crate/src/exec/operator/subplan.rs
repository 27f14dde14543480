//! A pipeline that continues the input rows of the operator that holds it.
//!
//! It is given only the columns that it reads; the others wait in the holder's input. To run on many rows at once
//! it is also given their numbers, and hands one back with each of its own rows.

use std::ops::Range;

use crate::error::Result;
use crate::exec::Step;
use crate::exec::batch::Batch;
use crate::exec::context::Context;
use crate::exec::pipeline::Pipeline;
use crate::exec::projection::Projection;
use crate::physical::{self, Layout};
use crate::store::{Tag, Term};

pub struct Subplan<'g> {
    pipeline: Pipeline<'g>,
    arguments: Projection,
    /// The column of row numbers in its input and in its output. One that takes no batches needs none.
    row_numbers: Option<(usize, usize)>,
    takes_batches: bool,
    /// The holder's rows that it is running on.
    rows: Vec<u32>,
}

impl<'g> Subplan<'g> {
    pub fn new(plan: &physical::Subplan, pipeline: Pipeline<'g>, outer: &Layout) -> Self {
        let column = |layout: &Layout, var| layout.term_column(var).expect("row numbers are passed through");
        let columns = |var| (column(&plan.pipeline.input, var), column(plan.pipeline.output(), var));
        Self {
            pipeline,
            arguments: Projection::of_shared(outer, &plan.pipeline.input),
            row_numbers: plan.row_number.map(columns),
            takes_batches: plan.takes_batches,
            rows: Vec::new(),
        }
    }

    pub fn takes_batches(&self) -> bool {
        self.takes_batches
    }

    /// `batch_rows` is the size of its first batches.
    pub fn start(&mut self, outer: &Batch, rows: Range<usize>, batch_rows: usize) -> Result<()> {
        debug_assert!(rows.len() == 1 || self.takes_batches());
        self.rows.clear();
        self.rows.extend(rows.start as u32..rows.end as u32);
        self.pipeline.start(batch_rows, &mut |input| {
            input.len = self.rows.len();
            self.arguments.gather(outer, &self.rows, input);
            if let Some((column, _)) = self.row_numbers {
                input.terms[column].extend(self.rows.iter().map(|&row| Term::new(Tag::SmallInt, row)));
            }
        })
    }

    pub fn run(&mut self, cx: &mut Context<'g>) -> Result<Step> {
        self.pipeline.run(cx)
    }

    /// Runs on, and adds to each holder's row's count the rows that continue it. Returns whether it has ended.
    pub fn count_rows(&mut self, cx: &mut Context<'g>, counts: &mut [u64]) -> Result<bool> {
        loop {
            let step = self.run(cx)?;
            cx.selection.clear();
            if step != Step::Rows {
                return Ok(step == Step::Done);
            }
            self.outer_rows(&mut cx.selection.rows);
            for (at, row) in cx.selection.rows.drain(..).enumerate() {
                let count = &mut counts[row as usize];
                *count = count.saturating_add(self.output().weight(at));
            }
        }
    }

    pub fn stop(&mut self) {
        self.pipeline.stop();
    }

    pub fn output(&self) -> &Batch {
        self.pipeline.output()
    }

    /// Appends, for each row of the output, the holder's row that it continues.
    pub fn outer_rows(&self, rows: &mut Vec<u32>) {
        match self.row_numbers {
            Some((_, column)) => {
                rows.extend(self.output().terms[column].iter().map(|number| number.payload()))
            }
            None => rows.resize(rows.len() + self.output().len, self.rows[0]),
        }
    }
}
