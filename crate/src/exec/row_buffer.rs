//! Rows that an operator holds from one batch to the next, at the query's expense.

use std::ops::{Deref, Range};

use super::batch::Batch;
use super::datum::Datum;
use super::projection::Projection;
use crate::error::Result;
use crate::memory::{Account, Reservation};
use crate::physical::{Layout, Slot};
use crate::store::Term;

/// It reads as a batch, and can only grow through its account.
#[derive(Debug)]
pub struct RowBuffer {
    rows: Batch,
    memory: Reservation,
}

impl RowBuffer {
    pub fn new(layout: &Layout, account: &Account) -> Self {
        Self { rows: Batch::new(layout), memory: account.reservation() }
    }

    /// Adds some rows of a batch with the same layout.
    pub fn append(&mut self, batch: &Batch, rows: Range<usize>) -> Result<()> {
        self.reserve(rows.len())?;
        if !(self.rows.weights.is_empty() && batch.weights.is_empty()) {
            let missing = self.rows.len + rows.len() - self.rows.weights.len();
            self.memory.reserve(&mut self.rows.weights, missing)?;
        }
        self.rows.append(batch, rows);
        Ok(())
    }

    /// Adds some rows of a batch through a projection that fills every column. Each counts once.
    pub fn append_projected(&mut self, batch: &Batch, projection: &Projection, rows: &[u32]) -> Result<()> {
        self.reserve(rows.len())?;
        projection.gather(batch, rows, &mut self.rows);
        self.rows.len += rows.len();
        debug_assert!(self.rows.is_rectangular());
        Ok(())
    }

    /// Adds a row with an entry for every column.
    pub fn push(&mut self, row: &mut dyn Iterator<Item = Result<(Slot, Datum)>>) -> Result<()> {
        self.reserve(1)?;
        for entry in row {
            let (slot, datum) = entry?;
            self.rows.push(slot, datum);
        }
        self.rows.len += 1;
        debug_assert!(self.rows.is_rectangular());
        Ok(())
    }

    pub fn map_terms(&mut self, map: &dyn Fn(Term) -> Term) {
        let in_values = self.rows.values.iter_mut().flatten();
        let in_values =
            in_values.filter_map(|datum| if let Datum::Term(term) = datum { Some(term) } else { None });
        self.rows.terms.iter_mut().flatten().chain(in_values).for_each(|term| *term = map(*term));
    }

    /// Keeps the capacity, and goes on paying for it.
    pub fn clear(&mut self) {
        self.rows.truncate(0);
    }

    fn reserve(&mut self, additional: usize) -> Result<()> {
        // Rows are numbered in 32 bits. Those with no column cost no memory, so no other limit would stop them.
        if self.rows.len + additional > MOST_ROWS {
            return Err(crate::memory::out_of_memory());
        }
        for column in &mut self.rows.terms {
            self.memory.reserve(column, additional)?;
        }
        for column in &mut self.rows.values {
            self.memory.reserve(column, additional)?;
        }
        Ok(())
    }
}

const MOST_ROWS: usize = i32::MAX as usize;

impl Deref for RowBuffer {
    type Target = Batch;

    #[inline(always)]
    fn deref(&self) -> &Batch {
        &self.rows
    }
}
