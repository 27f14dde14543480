//! Operators that fold equal rows into one.

use super::Layouts;
use crate::algebra::Var;
use crate::error::Result;
use crate::exec::batch::{Batch, Source};
use crate::exec::context::Context;
use crate::exec::key_table::{RowKeys, first_occurrences};
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::store::{ScratchArray, Term};

/// Passes on the first row of each key, at once.
pub struct Distinct {
    seen: RowKeys,
    carried: Projection,
}

/// Adds up the weights of rows that are one node each. Between the edge patterns of a chain that is only
/// counted, this makes the work follow the number of edges and not of walks.
pub struct CountByNode {
    weights: ScratchArray<u64>,
    emitted: usize,
}

impl Distinct {
    pub fn new(cx: &Context, clustered_by: Option<Var>, layouts: Layouts) -> Self {
        let key = layouts.output.variables().map(|var| Source::of(var, layouts.input)).collect();
        Self {
            seen: RowKeys::new(cx, key, clustered_by.map(|var| Source::of(var, layouts.input))),
            carried: layouts.carried(),
        }
    }
}

impl<'g> PhysicalOperator<'g> for Distinct {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let known = self.seen.len();
        let selection = &mut cx.selection;
        self.seen.insert(&cx.dictionary, &input.batch, &mut selection.matches)?;
        first_occurrences(&selection.matches, known, &mut selection.rows);
        cx.budget.spend(input.batch.len);

        self.carried.apply(&input.batch, selection, output);
        output.weights.clear();
        Ok(Progress::NeedsInput)
    }

    fn reset(&mut self) {
        self.seen.clear();
    }
}

impl CountByNode {
    /// The rows are right without this operator, so it is left out if memory is short.
    pub fn if_affordable(cx: &Context) -> Result<Option<Self>> {
        let weights = ScratchArray::if_affordable(cx.graph().topology().node_slots(), &cx.account)?;
        Ok(weights.map(|weights| Self { weights, emitted: 0 }))
    }
}

impl<'g> PhysicalOperator<'g> for CountByNode {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let rows = input.take_all();
        cx.budget.spend(rows.len());
        for row in rows {
            let total = self.weights.touch(input.batch.terms[0][row].index());
            *total = total.saturating_add(input.batch.weight(row));
        }
        if !input.is_last {
            return Ok(Progress::NeedsInput);
        }

        let waiting = &self.weights.touched()[self.emitted..];
        let nodes = &waiting[..waiting.len().min(cx.room())];
        output.len = nodes.len();
        output.terms[0].extend(nodes.iter().map(|&node| Term::node(node)));
        output.weights.extend(nodes.iter().map(|&node| self.weights.get(node as usize)));
        self.emitted += nodes.len();
        Ok(Progress::unless_more(nodes.len() < waiting.len()))
    }

    fn reset(&mut self) {
        self.weights.clear();
        self.emitted = 0;
    }
}
