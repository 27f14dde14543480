//! Patterns that hang from one node, and bind nothing that is read later, only multiply that node's rows. This
//! counts their matches once for each node, however many rows have it.

use super::{Layouts, Subplan};
use crate::algebra::Var;
use crate::error::Result;
use crate::exec::batch::Batch;
use crate::exec::context::Context;
use crate::exec::pipeline::{Input, PhysicalOperator, Pipeline, Progress};
use crate::exec::projection::Projection;
use crate::physical::{self, Layout};
use crate::store::ScratchArray;

pub struct CountBranch<'g> {
    subplan: Subplan<'g>,
    root_column: usize,
    carried: Projection,
    /// By node: one more than its count, or zero if it has not been met. If memory is short, every row is counted.
    known: Option<ScratchArray<u64>>,
    /// The nodes that the subplan is running on, as one column, and their counts so far.
    pending: Batch,
    counts: Vec<u64>,
    is_running: bool,
}

impl<'g> CountBranch<'g> {
    pub fn new(
        cx: &Context,
        plan: &physical::Subplan,
        pipeline: Pipeline<'g>,
        root: Var,
        layouts: Layouts,
    ) -> Result<Self> {
        let only_root = Layout { terms: vec![root], values: Vec::new() };
        Ok(Self {
            subplan: Subplan::new(plan, pipeline, &only_root),
            root_column: layouts.input.term_column(root).expect("the root is a term"),
            carried: layouts.carried(),
            known: ScratchArray::if_affordable(cx.graph().topology().node_slots(), &cx.account)?,
            pending: Batch::new(&only_root),
            counts: Vec::new(),
            is_running: false,
        })
    }

    fn start(&mut self, cx: &Context, input: &Batch) -> Result<()> {
        self.pending.truncate(0);
        for &node in &input.terms[self.root_column] {
            match &mut self.known {
                Some(known) if !node.is_node() || known.get(node.index()) != 0 => continue,
                Some(known) => *known.touch(node.index()) = 1,
                None => {}
            }
            self.pending.terms[0].push(node);
        }
        self.pending.len = self.pending.terms[0].len();
        self.counts.clear();
        self.counts.resize(self.pending.len, 0);
        self.is_running = self.pending.len > 0;
        if self.is_running {
            self.subplan.start(&self.pending, 0..self.pending.len, cx.batch_rows)?;
        }
        Ok(())
    }

    fn emit(&mut self, cx: &mut Context, input: &Batch, output: &mut Batch) {
        if let Some(known) = &mut self.known {
            for (node, count) in self.pending.terms[0].iter().zip(&self.counts) {
                *known.touch(node.index()) = count.saturating_add(1);
            }
        }
        for (row, node) in input.terms[self.root_column].iter().enumerate() {
            let count = match &self.known {
                Some(known) if node.is_node() => known.get(node.index()) - 1,
                Some(_) => 0,
                None => self.counts[row],
            };
            if count > 0 {
                cx.selection.rows.push(row as u32);
                cx.selection.factors.push(count);
            }
        }
        cx.budget.spend(input.len);
        self.carried.apply_subset(input, &cx.selection, output);
    }
}

impl<'g> PhysicalOperator<'g> for CountBranch<'g> {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        if !self.is_running {
            self.start(cx, &input.batch)?;
        }
        if self.is_running && !self.subplan.count_rows(cx, &mut self.counts)? {
            return Ok(Progress::HasMoreOutput);
        }
        self.is_running = false;
        self.emit(cx, &input.batch, output);
        Ok(Progress::NeedsInput)
    }

    fn reset(&mut self) {
        // The counts of the pending nodes are not whole.
        if std::mem::take(&mut self.is_running) {
            self.subplan.stop();
            self.known.iter_mut().for_each(ScratchArray::clear);
        }
    }
}
