//! A stable, bottom-up merge sort of row numbers that can stop after any comparison.

use std::ops::Range;

use crate::budget::Budget;
use crate::error::Result;
use crate::memory::{Account, Buffer};

pub struct MergeSort {
    /// Sorted runs of `run_len` rows.
    rows: Buffer<u32>,
    run_len: usize,
    /// The runs of twice that length, of which `merged_len` rows are written.
    merged: Buffer<u32>,
    merged_len: usize,
    /// What is left of the two runs that are being merged.
    left: Range<usize>,
    right: Range<usize>,
}

/// A comparison and a move, in units of the budget.
const STEP_COST: usize = 2;

impl MergeSort {
    pub fn new(rows: Buffer<u32>, account: &Account) -> Result<Self> {
        let mut merged = Buffer::new(account);
        merged.resize(rows.len(), 0)?;
        Ok(Self { rows, run_len: 1, merged, merged_len: 0, left: 0..0, right: 0..0 })
    }

    /// Sorts until the budget is spent. Returns whether the rows are in order.
    #[inline]
    pub fn advance(&mut self, budget: &mut Budget, is_in_order: impl Fn(u32, u32) -> bool) -> bool {
        let most_steps = budget.remaining().div_ceil(STEP_COST);
        let mut steps = 0;
        while !self.is_done() && steps < most_steps {
            let takes_left = match (self.left.is_empty(), self.right.is_empty()) {
                (false, false) => is_in_order(self.rows[self.left.start], self.rows[self.right.start]),
                (false, true) => true,
                (true, false) => false,
                (true, true) => {
                    self.start_next_runs();
                    continue;
                }
            };
            let run = if takes_left { &mut self.left } else { &mut self.right };
            self.merged[self.merged_len] = self.rows[run.start];
            self.merged_len += 1;
            run.start += 1;
            steps += 1;
        }
        budget.spend(steps * STEP_COST);
        self.is_done()
    }

    pub fn sorted(&self) -> &[u32] {
        debug_assert!(self.is_done());
        &self.rows
    }

    pub fn into_sorted(self) -> Buffer<u32> {
        debug_assert!(self.is_done());
        self.rows
    }

    fn is_done(&self) -> bool {
        self.run_len >= self.rows.len()
    }

    fn start_next_runs(&mut self) {
        let len = self.rows.len();
        if self.merged_len == len {
            std::mem::swap(&mut self.rows, &mut self.merged);
            self.merged_len = 0;
            self.run_len *= 2;
        }
        self.left = self.merged_len..len.min(self.merged_len + self.run_len);
        self.right = self.left.end..len.min(self.left.end + self.run_len);
    }
}
