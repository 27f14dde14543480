//! `EXISTS` and `NOT EXISTS`: asks of each row whether a subplan has a match for it.
//!
//! The subplan first runs on whole batches, which is fastest where a row has few matches. But it cannot then be
//! told to skip a row that is answered. So once that wastes too much, it runs on one row at a time, in batches
//! that start tiny, and stops at the row's first match.

use super::{Layouts, Subplan};
use crate::algebra::ExistsMode;
use crate::error::Result;
use crate::exec::Step;
use crate::exec::batch::Batch;
use crate::exec::context::Context;
use crate::exec::pipeline::{Input, PhysicalOperator, Pipeline, Progress};
use crate::exec::projection::Projection;
use crate::physical::{self, Algorithm};
use crate::store::Term;

pub struct Exists<'g> {
    subplan: Subplan<'g>,
    answer: Answer,
    carried: Projection,
    strategy: Strategy,
    /// Set while the subplan runs on the present input.
    is_running: bool,
    /// For each input row, whether it has a match yet.
    is_matched: Vec<bool>,
    unmatched: usize,
    /// What the present batch has cost, as its strategy measures that.
    cost: usize,
}

#[derive(Clone, Copy)]
enum Answer {
    /// Keeps the rows for which this is the answer.
    Keep(bool),
    /// Keeps every row, with its answer in this column.
    Mark(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Strategy {
    /// Whole batches, until they take too much work.
    BatchesWhileCheap,
    /// Whole batches, until they give too many matches. One path search serves many rows, so its work is no waste.
    BatchesWhileFewMatches,
    /// Each run costs a round trip to a database.
    BatchesAlways,
    Rows,
}

/// Starting a subplan for one row costs a small part of this, in units of the budget.
const MOST_WORK_PER_ROW: usize = 256;
const MOST_MATCHES_PER_ROW: usize = 16;
const FIRST_BATCH_ROWS: usize = 4;

impl<'g> Exists<'g> {
    pub fn new(plan: &physical::Subplan, pipeline: Pipeline<'g>, mode: ExistsMode, layouts: Layouts) -> Self {
        let mut is_remote =
            |algorithm: &Algorithm| matches!(algorithm, Algorithm::HashJoin(join) if join.remote.is_some());
        let strategy = if !plan.takes_batches {
            Strategy::Rows
        } else if plan.pipeline.uses(&mut is_remote) {
            Strategy::BatchesAlways
        } else if plan.pipeline.uses(&mut |algorithm| matches!(algorithm, Algorithm::PathSearch(_))) {
            Strategy::BatchesWhileFewMatches
        } else {
            Strategy::BatchesWhileCheap
        };
        let answer = match mode {
            ExistsMode::Semi => Answer::Keep(true),
            ExistsMode::Anti => Answer::Keep(false),
            ExistsMode::Mark(var) => {
                Answer::Mark(layouts.output.term_column(var).expect("a mark has a column"))
            }
        };
        Self {
            subplan: Subplan::new(plan, pipeline, layouts.input),
            answer,
            carried: layouts.carried(),
            strategy,
            is_running: false,
            is_matched: Vec::new(),
            unmatched: 0,
            cost: 0,
        }
    }

    /// Starts the subplan on the next rows that have no answer. Returns false if there are none.
    fn start(&mut self, cx: &Context, input: &mut Input) -> Result<bool> {
        while !input.is_consumed() && self.is_matched[input.position] {
            input.position += 1;
        }
        if input.is_consumed() {
            return Ok(false);
        }
        if self.strategy == Strategy::Rows {
            let row = input.take(1);
            self.subplan.start(&input.batch, row, FIRST_BATCH_ROWS)?;
        } else {
            let rows = input.take_all();
            self.subplan.start(&input.batch, rows, cx.batch_rows)?;
        }
        self.is_running = true;
        Ok(true)
    }

    /// Runs the subplan to its next batch, and notes the matches in that.
    fn advance(&mut self, cx: &mut Context<'g>, input: &mut Input) -> Result<Step> {
        let budget_before = cx.budget;
        let step = self.subplan.run(cx)?;
        if self.strategy == Strategy::BatchesWhileCheap {
            self.cost = self.cost.saturating_add(cx.budget.spent_since(budget_before));
        }
        if step != Step::Rows {
            self.is_running = step == Step::Paused;
            return Ok(step);
        }

        self.subplan.outer_rows(&mut cx.selection.rows);
        for row in cx.selection.rows.drain(..) {
            let was_matched = std::mem::replace(&mut self.is_matched[row as usize], true);
            self.unmatched -= usize::from(!was_matched);
            self.cost += usize::from(self.strategy == Strategy::BatchesWhileFewMatches);
        }
        if self.strategy == Strategy::Rows || self.unmatched == 0 {
            self.stop_subplan();
        } else if self.is_wasteful() {
            self.stop_subplan();
            self.strategy = Strategy::Rows;
            input.position = 0;
        }
        Ok(step)
    }

    fn is_wasteful(&self) -> bool {
        let rows = self.is_matched.len();
        match self.strategy {
            Strategy::BatchesWhileCheap => self.cost > MOST_WORK_PER_ROW * rows,
            Strategy::BatchesWhileFewMatches => self.cost > MOST_MATCHES_PER_ROW * rows,
            Strategy::BatchesAlways | Strategy::Rows => false,
        }
    }

    fn stop_subplan(&mut self) {
        if std::mem::take(&mut self.is_running) {
            self.subplan.stop();
        }
    }

    fn emit(&self, cx: &mut Context, input: &Batch, output: &mut Batch) {
        match self.answer {
            Answer::Keep(wanted) => {
                let rows = (0..input.len as u32).filter(|&row| self.is_matched[row as usize] == wanted);
                cx.selection.rows.extend(rows);
            }
            Answer::Mark(column) => {
                cx.selection.select_range(0..input.len);
                output.terms[column].extend(self.is_matched.iter().map(|&is_matched| Term::bool(is_matched)));
            }
        }
        self.carried.apply(input, &cx.selection, output);
    }
}

impl<'g> PhysicalOperator<'g> for Exists<'g> {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let is_new_batch = self.is_matched.is_empty();
        if is_new_batch {
            self.is_matched.resize(input.batch.len, false);
            self.unmatched = input.batch.len;
            self.cost = 0;
        }
        while self.is_running || self.start(cx, input)? {
            if self.advance(cx, input)? == Step::Paused {
                return Ok(Progress::HasMoreOutput);
            }
        }
        self.emit(cx, &input.batch, output);
        self.is_matched.clear();
        Ok(Progress::NeedsInput)
    }

    fn reset(&mut self) {
        self.stop_subplan();
        self.is_matched.clear();
    }
}
