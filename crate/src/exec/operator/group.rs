//! `GROUP BY`, by hashing.

use super::Layouts;
use super::aggregate::Accumulator;
use crate::algebra::{Aggregate, Var};
use crate::error::Result;
use crate::exec::batch::{Batch, Source};
use crate::exec::context::Context;
use crate::exec::key_table::{RowKeys, first_occurrences};
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::exec::row_buffer::RowBuffer;
use crate::physical::Slot;

pub struct HashAggregate {
    /// Numbers the groups.
    groups: RowKeys,
    has_keys: bool,
    /// The key of each group, as its first row had it.
    keys: RowBuffer,
    keys_from_input: Projection,
    keys_to_output: Projection,
    accumulators: Vec<(Accumulator, Slot)>,
    emitted: usize,
}

impl HashAggregate {
    pub fn new(
        cx: &Context,
        keys: &[Var],
        aggregates: &[Aggregate],
        clustered_by: Option<Var>,
        layouts: Layouts,
    ) -> Self {
        let clustered_by = clustered_by.map(|var| Source::of(var, layouts.input));
        let has_groups = keys.len() > usize::from(clustered_by.is_some());
        let key_layout = layouts.output.keeping(&keys.iter().copied().collect());
        let sources = key_layout.variables().map(|var| Source::of(var, layouts.input)).collect();
        let accumulator = |aggregate: &Aggregate| {
            let slot = layouts.output.slot(aggregate.output).expect("each aggregate has a column");
            (Accumulator::new(cx, aggregate, clustered_by, has_groups, layouts.input), slot)
        };
        Self {
            groups: RowKeys::new(cx, sources, clustered_by),
            has_keys: !keys.is_empty(),
            keys: RowBuffer::new(&key_layout, &cx.account),
            keys_from_input: Projection::new(layouts.input, &key_layout),
            keys_to_output: Projection::of_shared(&key_layout, layouts.output),
            accumulators: aggregates.iter().map(accumulator).collect(),
            emitted: 0,
        }
    }

    /// With no key there is one group, even of no rows.
    fn group_count(&self) -> usize {
        if self.has_keys { self.groups.len() } else { 1 }
    }

    fn consume(&mut self, cx: &mut Context, batch: &Batch) -> Result<()> {
        let known = self.groups.len();
        let mut groups = std::mem::take(&mut cx.selection.matches);
        self.groups.insert(&cx.dictionary, batch, &mut groups)?;
        if self.has_keys && self.groups.len() > known {
            first_occurrences(&groups, known, &mut cx.selection.rows);
            self.keys.append_projected(batch, &self.keys_from_input, &cx.selection.rows)?;
        }

        let group_count = self.group_count();
        for (accumulator, _) in &mut self.accumulators {
            accumulator.resize(group_count)?;
            accumulator.update(cx, batch, &groups)?;
        }
        cx.budget.spend(batch.len * (1 + self.accumulators.len()));
        cx.selection.matches = groups;
        cx.selection.clear();
        Ok(())
    }
}

impl<'g> PhysicalOperator<'g> for HashAggregate {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        if self.emitted == 0 {
            self.consume(cx, &input.batch)?;
        }
        if !input.is_last {
            return Ok(Progress::NeedsInput);
        }

        let groups = self.emitted..self.group_count().min(self.emitted + cx.room());
        self.emitted = groups.end;
        cx.selection.select_range(groups.clone());
        self.keys_to_output.apply(&self.keys, &cx.selection, output);
        for (accumulator, slot) in &mut self.accumulators {
            accumulator.take_results(cx, groups.clone(), *slot, output)?;
        }
        Ok(Progress::unless_more(self.emitted < self.group_count()))
    }

    fn reset(&mut self) {
        self.groups.clear();
        self.keys.clear();
        self.accumulators.iter_mut().for_each(|(accumulator, _)| accumulator.clear());
        self.emitted = 0;
    }
}
