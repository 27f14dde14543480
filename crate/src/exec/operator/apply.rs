//! `OPTIONAL`, `UNION`, and chains that keep their input's order: joins each row with what subplans make of it.

use std::ops::Range;

use super::{Layouts, Subplan};
use crate::error::Result;
use crate::exec::Step;
use crate::exec::batch::Batch;
use crate::exec::context::Context;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::physical::Layout;

pub struct Apply<'g> {
    branches: Vec<Branch<'g>>,
    /// For `OPTIONAL`: makes an output row of an input row that has no match.
    unmatched: Option<Projection>,
    /// The input rows that are being worked on: a whole batch, or one row if some branch takes no more.
    rows: Range<usize>,
    /// For each of them, whether it has a match yet.
    is_matched: Vec<bool>,
    running_branch: Option<usize>,
}

struct Branch<'g> {
    subplan: Subplan<'g>,
    /// Between them, these fill every column of the output.
    from_subplan: Projection,
    from_input: Projection,
}

impl<'g> Apply<'g> {
    pub fn new(is_optional: bool, layouts: Layouts) -> Self {
        Self {
            branches: Vec::new(),
            unmatched: is_optional.then(|| Projection::new(layouts.input, layouts.output)),
            rows: 0..0,
            is_matched: Vec::new(),
            running_branch: None,
        }
    }

    /// `returned` is the layout of the subplan's output.
    pub fn add(&mut self, subplan: Subplan<'g>, returned: &Layout, layouts: Layouts) {
        let from_subplan = Projection::of_shared(returned, layouts.output);
        let from_input =
            Projection::of_variables(layouts.input, layouts.output, &|var| !returned.contains(var));
        self.branches.push(Branch { subplan, from_subplan, from_input });
    }

    fn take_rows(&mut self, input: &mut Input) {
        let takes_batches = self.branches.iter().all(|branch| branch.subplan.takes_batches());
        self.rows = if takes_batches { input.take_all() } else { input.take(1) };
        self.is_matched.clear();
        self.is_matched.resize(self.rows.len(), false);
    }

    /// Past the last branch, none is running.
    fn start_branch(&mut self, cx: &Context, number: usize, input: &Batch) -> Result<()> {
        self.running_branch = (number < self.branches.len()).then_some(number);
        match self.branches.get_mut(number) {
            Some(branch) => branch.subplan.start(input, self.rows.clone(), cx.batch_rows),
            None => Ok(()),
        }
    }

    fn emit_matches(&mut self, cx: &mut Context, number: usize, input: &Batch, output: &mut Batch) {
        let Branch { subplan, from_subplan, from_input } = &self.branches[number];
        let returned = subplan.output();
        let selection = &mut cx.selection;
        subplan.outer_rows(&mut selection.rows);
        for &row in &selection.rows {
            self.is_matched[row as usize - self.rows.start] = true;
        }
        selection.factors.extend(&returned.weights);
        from_input.apply(input, selection, output);
        selection.matches.extend(0..returned.len as u32);
        from_subplan.gather(returned, &selection.matches, output);
    }

    fn emit_unmatched(&self, cx: &mut Context, input: &Batch, output: &mut Batch) {
        let Some(projection) = &self.unmatched else { return };
        let rows = self.rows.clone().zip(&self.is_matched).filter(|(_, is_matched)| !**is_matched);
        cx.selection.rows.extend(rows.map(|(row, _)| row as u32));
        projection.apply(input, &cx.selection, output);
    }
}

impl<'g> PhysicalOperator<'g> for Apply<'g> {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        if self.running_branch.is_none() {
            if input.is_consumed() {
                return Ok(Progress::NeedsInput);
            }
            self.take_rows(input);
            self.start_branch(cx, 0, &input.batch)?;
        }
        while let Some(number) = self.running_branch {
            match self.branches[number].subplan.run(cx)? {
                Step::Paused => return Ok(Progress::HasMoreOutput),
                Step::Rows => {
                    self.emit_matches(cx, number, &input.batch, output);
                    return Ok(Progress::HasMoreOutput);
                }
                Step::Done => self.start_branch(cx, number + 1, &input.batch)?,
            }
        }
        self.emit_unmatched(cx, &input.batch, output);
        Ok(input.progress())
    }

    fn reset(&mut self) {
        if let Some(number) = self.running_branch.take() {
            self.branches[number].subplan.stop();
        }
    }
}
