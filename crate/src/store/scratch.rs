//! Working arrays as long as the graph, at a cost that follows the part of them that was touched.

use std::cell::RefCell;
use std::thread::LocalKey;

use crate::error::Result;
use crate::memory::{Account, Reservation};

/// An array of zeros, borrowed from a pool. It remembers the places written, and clears only those.
#[derive(Debug)]
pub struct ScratchArray<T: Pooled> {
    /// One from the pool may be longer than was asked for.
    values: Vec<T>,
    len: usize,
    touched: Vec<u32>,
    _reservation: Option<Reservation>,
}

/// A type of element that has a pool of arrays on each thread.
pub trait Pooled: Copy + Default + Eq + 'static {
    fn pool() -> &'static LocalKey<Pool<Self>>;
}

type Pool<T> = RefCell<Vec<(Vec<T>, Vec<u32>)>>;

/// More arrays than one search needs are not worth keeping.
const POOLED_ARRAYS: usize = 6;

impl<T: Pooled> ScratchArray<T> {
    /// An array that no query pays for.
    pub fn new(len: usize) -> Self {
        let (mut values, touched) = T::pool().with_borrow_mut(Vec::pop).unwrap_or_default();
        if values.len() < len {
            // With some to spare, or a graph that gains a node between queries would need a new array for each.
            values = vec![T::default(); len + len / 16];
        }
        Self { values, len, touched, _reservation: None }
    }

    /// An array that counts against a query's memory, whether it is new or comes from the pool.
    pub(crate) fn charged(len: usize, account: &Account) -> Result<Self> {
        let mut reservation = account.reservation();
        reservation.resize(Self::bytes_for(len))?;
        let mut array = Self::new(len);
        array._reservation = Some(reservation);
        Ok(array)
    }

    /// For work that is only faster with an array. Such arrays may take up a quarter of the query's memory.
    pub(crate) fn if_affordable(len: usize, account: &Account) -> Result<Option<Self>> {
        let is_affordable = account.used().saturating_add(Self::bytes_for(len)) <= account.limit() / 4;
        is_affordable.then(|| Self::charged(len, account)).transpose()
    }

    /// The array, and the list of its touched places at its longest.
    pub(crate) fn bytes_for(len: usize) -> usize {
        len.saturating_mul(size_of::<T>() + size_of::<u32>())
    }

    #[inline(always)]
    pub fn get(&self, at: usize) -> T {
        self.values[at]
    }

    /// For hot loops, which the compiler then keeps in registers.
    #[inline(always)]
    pub fn as_slice(&self) -> &[T] {
        &self.values
    }

    /// The caller must leave something other than zero there.
    #[inline(always)]
    pub fn touch(&mut self, at: usize) -> &mut T {
        let value = &mut self.values[at];
        if *value == T::default() {
            self.touched.push(at as u32);
        }
        value
    }

    /// The places that are not zero, in the order they were first written.
    #[inline]
    pub fn touched(&self) -> &[u32] {
        &self.touched
    }

    pub fn sort_touched(&mut self) {
        self.touched.sort_unstable();
    }

    pub fn clear(&mut self) {
        self.touched.drain(..).for_each(|at| self.values[at as usize] = T::default());
    }

    pub fn heap_bytes(&self) -> usize {
        size_of::<T>() * self.len + size_of::<u32>() * self.touched.capacity().min(self.len)
    }
}

impl<T: Pooled> Drop for ScratchArray<T> {
    fn drop(&mut self) {
        self.clear();
        let values = std::mem::take(&mut self.values);
        let touched = std::mem::take(&mut self.touched);
        // While a thread ends its pool may be gone, and the arrays are simply freed.
        let _ = T::pool().try_with(|pool| {
            let mut pool = pool.borrow_mut();
            if pool.len() < POOLED_ARRAYS {
                pool.push((values, touched));
            }
        });
    }
}

impl Pooled for u32 {
    fn pool() -> &'static LocalKey<Pool<Self>> {
        thread_local!(static POOL: Pool<u32> = const { RefCell::new(Vec::new()) });
        &POOL
    }
}

impl Pooled for u64 {
    fn pool() -> &'static LocalKey<Pool<Self>> {
        thread_local!(static POOL: Pool<u64> = const { RefCell::new(Vec::new()) });
        &POOL
    }
}
