//! Walks up or down a forest from each row's node, depth first. No node is met twice, so none need be marked.

use std::ops::Range;

use super::Layouts;
use crate::error::Result;
use crate::exec::batch::{Batch, TermSource};
use crate::exec::context::Context;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::memory::Reservation;
use crate::physical;
use crate::store::Index;
use crate::topology::search::Lengths;

pub struct ForestWalk<'g> {
    index: &'g Index,
    start: TermSource,
    lengths: Lengths,
    includes_start: bool,
    /// Without one, the nodes are only counted.
    column: Option<usize>,
    carried: Projection,
    /// For the last row taken: the edges that are still to be followed, each range with the length that they make.
    stack: Vec<(Range<usize>, u32)>,
    memory: Reservation,
}

impl<'g> ForestWalk<'g> {
    pub fn new(cx: &Context<'g>, walk: &physical::ForestWalk, layouts: Layouts) -> Self {
        Self {
            index: walk.from.index.resolve(cx.graph()).expect("the planner has seen that it is a forest").0,
            start: TermSource::of(walk.from.key, layouts.input),
            lengths: walk.lengths.clone(),
            includes_start: walk.includes_start,
            column: layouts.output.term_column(walk.to),
            carried: layouts.carried(),
            stack: Vec::new(),
            memory: cx.account.reservation(),
        }
    }
}

impl<'g> PhysicalOperator<'g> for ForestWalk<'g> {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let room = cx.room();
        let starts = input.batch.term_column(&self.start);
        let neighbours = self.index.values();
        let selection = &mut cx.selection;
        let mut steps = 0;
        while steps < 4 * room && selection.rows.len() < room {
            steps += 1;
            let (node, length) = match self.stack.last_mut() {
                Some((edges, length)) => {
                    let reached = (neighbours[edges.start], *length);
                    edges.start += 1;
                    if edges.start == edges.end {
                        self.stack.pop();
                    }
                    reached
                }
                None if input.position == input.batch.len => break,
                None => {
                    input.position += 1;
                    (starts.get(input.position - 1), 0)
                }
            };
            let edges = self.index.rows(node);
            if !edges.is_empty() && length < self.lengths.max {
                self.stack.push((edges, length + 1));
            }
            let is_wanted =
                if length == 0 { self.includes_start && node.is_node() } else { self.lengths.allows(length) };
            if !is_wanted {
                continue;
            }
            let row = input.position as u32 - 1;
            match (self.column, selection.factors.last_mut()) {
                (Some(column), _) => {
                    selection.rows.push(row);
                    output.terms[column].push(node);
                }
                (None, Some(count)) if selection.rows.last() == Some(&row) => *count += 1,
                (None, _) => {
                    selection.rows.push(row);
                    selection.factors.push(1);
                }
            }
        }
        cx.budget.spend(steps);
        self.memory.track(self.stack.capacity() * size_of::<(Range<usize>, u32)>())?;
        self.carried.apply(&input.batch, selection, output);
        Ok(Progress::unless_more(!input.is_consumed() || !self.stack.is_empty()))
    }

    fn reset(&mut self) {
        self.stack.clear();
    }
}
