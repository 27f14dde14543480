//! The priority queue of the searches by cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::Result;
use crate::memory::{Account, Reservation, out_of_memory};

/// A binary heap that gives its least item first, and whose capacity is charged to an account.
pub struct MinQueue<T> {
    heap: BinaryHeap<Reverse<T>>,
    memory: Reservation,
}

impl<T: Ord> MinQueue<T> {
    pub fn new(account: &Account) -> Self {
        Self { heap: BinaryHeap::new(), memory: account.reservation() }
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        if self.heap.len() == self.heap.capacity() {
            self.grow()?;
        }
        self.heap.push(Reverse(item));
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.heap.pop().map(|Reverse(item)| item)
    }

    #[cold]
    fn grow(&mut self) -> Result<()> {
        let additional = self.heap.capacity().max(16);
        self.memory.grow(additional * size_of::<T>())?;
        self.heap.try_reserve_exact(additional).map_err(|_| out_of_memory())
    }
}
