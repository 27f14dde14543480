//! Stages that fold equal rows into one.

use crate::error::Result;
use crate::exec::batch::{Batch, Source};
use crate::exec::context::Context;
use crate::exec::keys::Keys;
use crate::exec::pipeline::{Flow, Input, Stage};
use crate::store::{ScratchArray, Term};

/// Passes on the first row of each key, at once.
pub struct Distinct {
    pub key: Vec<Source>,
    pub carried: Vec<Source>,
    pub seen: Keys,
}

/// Adds up the weights of rows that are one node each. Between the edge patterns of a chain that is only
/// counted, this makes the work follow the number of edges and not of walks.
pub struct Merge {
    pub weights: ScratchArray<u64>,
    pub passed: usize,
}

impl<'g> Stage<'g> for Distinct {
    fn pull(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Flow> {
        let mut next = self.seen.len() as u32;
        self.seen.number(&input.batch, &self.key, &mut cx.picks.matches);
        for (row, &number) in (0..).zip(&cx.picks.matches) {
            if number == next {
                cx.picks.rows.push(row);
                next += 1;
            }
        }
        cx.budget.spend(input.batch.len);
        output.carry(&input.batch, &self.carried, &cx.picks);
        output.weights.clear();
        if input.is_last {
            self.abandon();
        }
        Ok(Flow::Hungry)
    }

    fn abandon(&mut self) {
        self.seen.clear();
    }

    fn heap_bytes(&self) -> usize {
        self.seen.heap_bytes()
    }
}

impl<'g> Stage<'g> for Merge {
    fn pull(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Flow> {
        for row in input.take(usize::MAX / 2) {
            let total = self.weights.touch(input.batch.columns[0][row].index());
            *total = total.saturating_add(input.batch.weight(row));
        }
        if !input.is_last {
            cx.budget.spend(input.batch.len);
            return Ok(Flow::Hungry);
        }
        let nodes = &self.weights.touched()[self.passed..];
        output.len = nodes.len().min(cx.room());
        output.columns[0].extend(nodes[..output.len].iter().map(|&node| Term::node(node)));
        output.weights.extend(nodes[..output.len].iter().map(|&node| self.weights.get(node as usize)));
        self.passed += output.len;
        Ok(if output.len == nodes.len() { Flow::Hungry } else { Flow::Busy })
    }
}
