//! An attribute's rows in the order of their values, for prefixes, ranges and the first few of a sort.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::AttributeTable;
use crate::budget::Budget;
use crate::error::Result;
use crate::memory::out_of_memory;
use crate::store::{Dictionary, DigitSort};
use crate::value::{Kind, Kinds, Order};

/// It is built for queries that keep coming, and goes with the next change to the table.
#[derive(Debug, Default)]
pub(super) struct ValueOrder {
    /// Rows of the index by id. Those with equal values are in their own order.
    rows: OnceLock<Vec<u32>>,
    build: Mutex<Option<DigitSort>>,
    scans: AtomicU32,
}

/// A build costs several scans, so a question that is asked once or twice is answered sooner without.
const SCANS_BEFORE_SORTING: u32 = 2;

impl ValueOrder {
    pub fn heap_bytes(&self) -> usize {
        self.rows.get().map_or(0, |rows| size_of::<u32>() * rows.len())
    }
}

impl AttributeTable {
    /// Whether all its values compare with one another, and in the same way in every language.
    pub(crate) fn has_value_order(&self) -> bool {
        let families =
            [Kinds::of(Kind::Text), Kinds::NUMBER, Kinds::of(Kind::Date), Kinds::of(Kind::DateTime)];
        self.remote.is_none() && families.into_iter().any(|family| self.kinds().is_within(family))
    }

    pub(crate) fn value_order_if_built(&self) -> Option<&[u32]> {
        self.value_order.rows.get().map(Vec::as_slice)
    }

    /// Notes a query that the order would serve. Returns whether it is time to build it.
    pub(crate) fn wants_value_order(&self) -> bool {
        self.value_order_if_built().is_some()
            || self.value_order.scans.fetch_add(1, Relaxed) >= SCANS_BEFORE_SORTING
    }

    /// Builds until the budget is spent, and gives the order once it is whole.
    pub(crate) fn prepare_value_order(
        &self,
        dictionary: &Dictionary,
        budget: &mut Budget,
    ) -> Result<Option<&[u32]>> {
        debug_assert!(self.has_value_order());
        let mut under_way = self.value_order.build.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(rows) = self.value_order_if_built() {
            return Ok(Some(rows));
        }
        let sort = under_way.take().or_else(|| DigitSort::new(self.by_id().len(), 1));
        let mut sort = sort.ok_or_else(out_of_memory)?;
        let values = self.by_id().value_column();
        let digits = |row, _, position| {
            Order::default()
                .digit(&dictionary.value(values.get(row)), position)
                .expect("the values are scalars")
        };
        if !sort.advance(&digits, budget) {
            *under_way = Some(sort);
            return Ok(None);
        }
        Ok(Some(self.value_order.rows.get_or_init(|| sort.rows().collect())))
    }
}
