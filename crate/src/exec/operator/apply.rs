//! `OPTIONAL`, `UNION`, and chains that keep their input's order: joins each row with what subplans make of it.

use std::ops::Range;

use super::{Layouts, Subplan};
use crate::error::Result;
use crate::exec::Step;
use crate::exec::batch::{Batch, Selection, Source};
use crate::exec::context::Context;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::physical::{Layout, Slot};

pub struct Apply<'g> {
    branches: Vec<Branch<'g>>,
    /// For `OPTIONAL`: makes an output row of an input row that has no match.
    unmatched: Option<Projection>,
    /// The input rows that are being worked on: a whole batch, or one row if some branch takes no more.
    rows: Range<usize>,
    /// For each of them, whether it has a match yet.
    is_matched: Vec<bool>,
    running_branch: Option<usize>,
    /// Set if rows that have no match go out in their place: the first row that may still have none.
    next_in_order: Option<usize>,
}

struct Branch<'g> {
    subplan: Subplan<'g>,
    /// Between them, these fill every column of the output.
    from_subplan: Projection,
    from_input: Projection,
    /// The output's columns that come from the subplan, each with what it holds in a row that has no match.
    fallbacks: Vec<(Slot, Source)>,
}

impl<'g> Apply<'g> {
    pub fn new(is_optional: bool, keeps_order: bool, layouts: Layouts) -> Self {
        Self {
            branches: Vec::new(),
            unmatched: is_optional.then(|| Projection::new(layouts.input, layouts.output)),
            rows: 0..0,
            is_matched: Vec::new(),
            running_branch: None,
            next_in_order: keeps_order.then_some(0),
        }
    }

    /// `returned` is the layout of the subplan's output.
    pub fn add(&mut self, subplan: Subplan<'g>, returned: &Layout, layouts: Layouts) {
        let from_subplan = Projection::of_shared(returned, layouts.output);
        let from_input =
            Projection::of_variables(layouts.input, layouts.output, &|var| !returned.contains(var));
        let returned_slots = layouts.output.slots().filter(|&(var, _)| returned.contains(var));
        let fallbacks = returned_slots.map(|(var, slot)| (slot, Source::of(var, layouts.input))).collect();
        self.branches.push(Branch { subplan, from_subplan, from_input, fallbacks });
    }

    fn take_rows(&mut self, input: &mut Input) {
        let takes_batches = self.branches.iter().all(|branch| branch.subplan.takes_batches());
        self.rows = if takes_batches { input.take_all() } else { input.take(1) };
        self.next_in_order = self.next_in_order.and(Some(self.rows.start));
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
        let Branch { subplan, from_subplan, from_input, fallbacks } = &self.branches[number];
        let returned = subplan.output();
        let selection = &mut cx.selection;
        subplan.outer_rows(&mut selection.rows);
        for &row in &selection.rows {
            self.is_matched[row as usize - self.rows.start] = true;
        }
        let gaps = match &mut self.next_in_order {
            Some(next) => interleave_unmatched(selection, next, returned),
            None => {
                selection.factors.extend(&returned.weights);
                selection.matches.extend(0..returned.len as u32);
                Vec::new()
            }
        };
        from_input.apply(input, selection, output);
        from_subplan.gather(returned, &selection.matches, output);
        for gap in gaps {
            for &(slot, source) in fallbacks {
                output.set(slot, gap, input.datum(source, selection.rows[gap] as usize).into_owned());
            }
        }
    }

    fn emit_unmatched(&self, cx: &mut Context, input: &Batch, output: &mut Batch) {
        let Some(projection) = &self.unmatched else { return };
        let rows = self.rows.clone().zip(&self.is_matched).filter(|(_, is_matched)| !**is_matched);
        let rows = rows.filter(|&(row, _)| self.next_in_order.is_none_or(|next| row >= next));
        cx.selection.rows.extend(rows.map(|(row, _)| row as u32));
        projection.apply(input, &cx.selection, output);
    }
}

/// The subplan keeps its input's order, so a row that it has passed over has no match. This puts such rows into the
/// selection, joined with any row of the subplan, and returns their places.
fn interleave_unmatched(selection: &mut Selection, next: &mut usize, returned: &Batch) -> Vec<usize> {
    let mut gaps = Vec::new();
    for (position, row) in std::mem::take(&mut selection.rows).into_iter().enumerate() {
        let passed_over = *next as u32..row;
        gaps.extend(selection.rows.len()..selection.rows.len() + passed_over.len());
        selection.rows.extend(passed_over.chain([row]));
        selection.matches.resize(selection.rows.len(), position as u32);
        if !returned.weights.is_empty() {
            selection.factors.resize(selection.rows.len() - 1, 1);
            selection.factors.push(returned.weights[position]);
        }
        *next = row as usize + 1;
    }
    gaps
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
