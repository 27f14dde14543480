//! Drives a row of operators, without recursion and without threads.
//!
//! The driver also does for every operator what none should be able to forget: it charges the batches to the
//! query's memory and the rows to its budget, and it keeps the profile.

use std::ops::Range;

use super::Step;
use super::batch::Batch;
use super::context::{BATCH_ROWS, Context};
use crate::error::Result;
use crate::memory::Reservation;
use crate::physical::Layout;

/// It is called again and again, and does a bounded piece of work each time.
pub trait PhysicalOperator<'g> {
    /// Reads from `input`, and writes at most about [`Context::room`] rows to `output`, which starts empty.
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress>;

    /// Forgets the input that it has seen. It may keep what does not depend on that, such as a join's table.
    fn reset(&mut self) {}
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    /// It must be called again with the same input.
    HasMoreOutput,
    NeedsInput,
    /// No further input could add a row, so the operators before this one can stop.
    Finished,
}

#[derive(Debug)]
pub struct Input {
    pub batch: Batch,
    /// The first row that the operator has not finished with.
    pub position: usize,
    /// Whether no batch follows. The last one may be empty.
    pub is_last: bool,
}

pub struct Pipeline<'g> {
    stages: Vec<Stage<'g>>,
    /// The input of each stage, and then the output of the last.
    buffers: Vec<Input>,
    /// The stages that have input to work on. The latest goes first, so rows leave as early as they can.
    ready: Vec<usize>,
    /// For the buffers.
    memory: Reservation,
    /// What the first buffer is charged.
    input_bytes: usize,
}

struct Stage<'g> {
    operator: Box<dyn PhysicalOperator<'g> + 'g>,
    /// Its node in the physical plan.
    node: usize,
    /// The most rows in its next batch.
    batch_rows: usize,
    /// What its output buffer is charged.
    output_bytes: usize,
}

/// What an empty column takes, with the operator's note of where it comes from.
const BYTES_PER_COLUMN: usize = 64;

impl<'g> Pipeline<'g> {
    pub fn new(cx: &Context, input: &Layout, stage_count: usize) -> Self {
        let mut buffers = Vec::with_capacity(stage_count + 1);
        buffers.push(Input::new(input));
        Self {
            stages: Vec::with_capacity(stage_count),
            buffers,
            ready: Vec::with_capacity(stage_count + 1),
            memory: cx.account.reservation(),
            input_bytes: 0,
        }
    }

    pub fn push(
        &mut self,
        operator: Box<dyn PhysicalOperator<'g> + 'g>,
        node: usize,
        output: &Layout,
    ) -> Result<()> {
        self.memory.grow(output.width() * BYTES_PER_COLUMN)?;
        self.stages.push(Stage { operator, node, batch_rows: BATCH_ROWS, output_bytes: 0 });
        self.buffers.push(Input::new(output));
        Ok(())
    }

    /// Starts over, on the rows that `fill` puts in an empty batch. Each operator's first batch has at most
    /// `batch_rows` rows, and each later one twice as many, so a caller that wants one row waits for few.
    pub fn start(&mut self, batch_rows: usize, fill: &mut dyn FnMut(&mut Batch)) -> Result<()> {
        self.stop();
        self.stages.iter_mut().for_each(|stage| stage.batch_rows = batch_rows);
        self.ready.push(0);

        let input = &mut self.buffers[0];
        input.clear();
        input.is_last = true;
        fill(&mut input.batch);
        debug_assert!(input.batch.is_rectangular());
        recharge(&mut self.memory, &mut self.input_bytes, &input.batch)
    }

    /// Starts on the one empty row that an independent chain continues.
    pub fn start_independent(&mut self) -> Result<()> {
        self.start(BATCH_ROWS, &mut |batch| batch.len = 1)
    }

    pub fn stop(&mut self) {
        self.ready.clear();
        self.stages.iter_mut().for_each(|stage| stage.operator.reset());
    }

    pub fn run(&mut self, cx: &mut Context<'g>) -> Result<Step> {
        // The operator that holds this pipeline goes on with its own batch size and an empty selection.
        let batch_rows = cx.batch_rows;
        let step = self.run_stages(cx);
        cx.batch_rows = batch_rows;
        cx.selection.clear();
        step
    }

    pub fn output(&self) -> &Batch {
        &self.buffers[self.stages.len()].batch
    }

    pub fn output_mut(&mut self) -> &mut Batch {
        &mut self.buffers[self.stages.len()].batch
    }

    fn run_stages(&mut self, cx: &mut Context<'g>) -> Result<Step> {
        while let Some(&position) = self.ready.last() {
            if position == self.stages.len() {
                self.ready.pop();
                if self.output().len > 0 {
                    return Ok(Step::Rows);
                }
            } else if cx.budget.is_spent() {
                return Ok(Step::Paused);
            } else {
                self.run_stage(position, cx)?;
            }
        }
        Ok(Step::Done)
    }

    fn run_stage(&mut self, position: usize, cx: &mut Context<'g>) -> Result<()> {
        let stage = &mut self.stages[position];
        let [input, output, ..] = &mut self.buffers[position..] else {
            unreachable!("each stage lies between two buffers");
        };
        output.clear();
        cx.selection.clear();
        cx.batch_rows = stage.batch_rows;
        stage.batch_rows = BATCH_ROWS.min(2 * stage.batch_rows);

        let started = cx.profile.start();
        let progress = stage.operator.next(cx, input, &mut output.batch)?;
        debug_assert!(output.batch.is_rectangular(), "node {} left a column short", stage.node);
        output.is_last = match progress {
            Progress::HasMoreOutput => false,
            Progress::NeedsInput => input.is_last,
            Progress::Finished => true,
        };

        cx.budget.spend((1 + output.batch.len) * (1 + output.batch.width() / 4));
        recharge(&mut self.memory, &mut stage.output_bytes, &output.batch)?;
        cx.charge_shared_tables()?;
        cx.profile.record(stage.node, started, output, &cx.dictionary)?;

        match progress {
            Progress::HasMoreOutput => {}
            Progress::NeedsInput => drop(self.ready.pop()),
            Progress::Finished => self.ready.clear(),
        }
        if output.batch.len > 0 || output.is_last {
            self.ready.push(position + 1);
        }
        Ok(())
    }
}

/// Charges what a buffer has grown by. Buffers never shrink.
#[inline]
fn recharge(memory: &mut Reservation, charged: &mut usize, batch: &Batch) -> Result<()> {
    let bytes = batch.heap_bytes();
    if bytes > *charged {
        memory.grow(bytes - *charged)?;
        *charged = bytes;
    }
    Ok(())
}

impl Input {
    fn new(layout: &Layout) -> Self {
        Self { batch: Batch::new(layout), position: 0, is_last: false }
    }

    fn clear(&mut self) {
        self.batch.truncate(0);
        self.position = 0;
    }

    /// Takes up to this many of the rows that are left.
    #[inline]
    pub fn take(&mut self, count: usize) -> Range<usize> {
        let rows = self.position..self.batch.len.min(self.position.saturating_add(count));
        self.position = rows.end;
        rows
    }

    #[inline]
    pub fn take_all(&mut self) -> Range<usize> {
        self.take(self.batch.len)
    }

    #[inline]
    pub fn is_consumed(&self) -> bool {
        self.position == self.batch.len
    }

    /// For operators that hold nothing back.
    #[inline]
    pub fn progress(&self) -> Progress {
        Progress::unless_more(!self.is_consumed())
    }
}

impl Progress {
    /// `NeedsInput`, unless there is more to come from the present input.
    #[inline]
    pub fn unless_more(has_more: bool) -> Self {
        if has_more { Self::HasMoreOutput } else { Self::NeedsInput }
    }
}
