//! What a query may hold in memory, and the buffers that hold it.
//!
//! A running query has one [`Account`]. Whatever grows with the data lives in a [`Buffer`], which can only grow
//! through that account, or beside a [`Reservation`] of its size. Both fail with an error that ends the query,
//! whether the query's limit is reached or the machine's memory. Dropping either gives the bytes back.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::{Error, Result};

/// A handle on the bytes that one query holds. Its clones share the count.
#[derive(Debug, Clone)]
pub(crate) struct Account(Arc<Balance>);

/// One thread uses it at a time. The atomics only let the types that hold a reservation move between threads.
#[derive(Debug)]
struct Balance {
    limit: usize,
    used: AtomicUsize,
    /// The allocator is known to have room until `used` passes this.
    assured: AtomicUsize,
    /// The size of the largest container that grows on its own: see [`Reservation::track`].
    largest_tracked: AtomicUsize,
}

/// Bytes that count against an account until this is dropped.
#[derive(Debug)]
pub(crate) struct Reservation {
    account: Account,
    bytes: usize,
}

/// A vector whose capacity is charged to an account.
#[derive(Debug)]
pub(crate) struct Buffer<T> {
    items: Vec<T>,
    reservation: Reservation,
}

/// Small allocations, such as one batch or one string, abort the process if they fail. So a query may only grow
/// while the allocator has this much to spare.
const HEADROOM: usize = 32 << 20;

impl Account {
    pub fn new(limit: usize) -> Self {
        let assured = AtomicUsize::new(HEADROOM / 2);
        Self(Arc::new(Balance {
            limit,
            used: AtomicUsize::new(0),
            assured,
            largest_tracked: AtomicUsize::new(0),
        }))
    }

    /// For work that is no query's. It still fails cleanly when the machine has no more memory.
    pub fn unlimited() -> Self {
        Self::new(usize::MAX)
    }

    pub fn limit(&self) -> usize {
        self.0.limit
    }

    pub fn used(&self) -> usize {
        self.0.used.load(Relaxed)
    }

    pub fn available(&self) -> usize {
        self.limit() - self.used()
    }

    /// An empty reservation.
    pub fn reservation(&self) -> Reservation {
        Reservation { account: self.clone(), bytes: 0 }
    }

    fn charge(&self, bytes: usize) -> Result<()> {
        if bytes > self.available() {
            return Err(self.over_limit());
        }
        let used = self.used() + bytes;
        if used > self.0.assured.load(Relaxed) {
            let next_doubling = self.0.largest_tracked.load(Relaxed).saturating_mul(2);
            check_allocator_has(bytes.saturating_add(HEADROOM).saturating_add(next_doubling))?;
            self.0.assured.store(used.saturating_add(HEADROOM / 2), Relaxed);
        }
        self.0.used.store(used, Relaxed);
        Ok(())
    }

    fn refund(&self, bytes: usize) {
        debug_assert!(bytes <= self.used(), "only what was charged is refunded");
        self.0.used.store(self.used() - bytes, Relaxed);
    }

    #[cold]
    pub fn over_limit(&self) -> Error {
        let message =
            format!("The query needs more than {} bytes of memory (queryMemoryBytes).", self.limit());
        Error::limit(message).hint("Narrow the patterns, add a LIMIT, or raise the limit.")
    }
}

impl Reservation {
    pub fn account(&self) -> &Account {
        &self.account
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Sets the size. Called before a container grows, it also makes sure that the allocator has the room.
    #[inline]
    pub fn resize(&mut self, bytes: usize) -> Result<()> {
        if bytes == self.bytes { Ok(()) } else { self.adjust(bytes) }
    }

    /// Sets the size to that of a container that has just grown on its own, such as a hash table. It cannot ask
    /// first, so from now on the allocator must also have room for it to double.
    #[inline]
    pub fn track(&mut self, bytes: usize) -> Result<()> {
        if bytes > self.bytes {
            self.account.0.largest_tracked.fetch_max(bytes, Relaxed);
        }
        self.resize(bytes)
    }

    #[inline]
    pub fn release(&mut self) {
        self.shrink_to(0);
    }

    /// Unlike growing, it cannot fail.
    #[inline]
    pub fn shrink_to(&mut self, bytes: usize) {
        if bytes < self.bytes {
            self.account.refund(self.bytes - bytes);
            self.bytes = bytes;
        }
    }

    pub fn grow(&mut self, bytes: usize) -> Result<()> {
        self.resize(self.bytes.saturating_add(bytes))
    }

    /// Makes room for more items in a vector whose capacity this reservation covers.
    #[inline]
    pub fn reserve<T>(&mut self, items: &mut Vec<T>, additional: usize) -> Result<()> {
        if additional <= items.capacity() - items.len() { Ok(()) } else { self.reallocate(items, additional) }
    }

    #[inline(never)]
    fn adjust(&mut self, bytes: usize) -> Result<()> {
        match bytes.checked_sub(self.bytes) {
            Some(more) => self.account.charge(more)?,
            None => self.account.refund(self.bytes - bytes),
        }
        self.bytes = bytes;
        Ok(())
    }

    #[cold]
    fn reallocate<T>(&mut self, items: &mut Vec<T>, additional: usize) -> Result<()> {
        // Doubling keeps the cost of copying linear in the final size.
        let capacity = items.len().saturating_add(additional).max(items.capacity().saturating_mul(2)).max(4);
        self.grow((capacity - items.capacity()).saturating_mul(size_of::<T>()))?;
        items.try_reserve_exact(capacity - items.len()).map_err(|_| out_of_memory())
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.account.refund(self.bytes);
    }
}

impl<T> Buffer<T> {
    pub fn new(account: &Account) -> Self {
        Self { items: Vec::new(), reservation: account.reservation() }
    }

    #[inline]
    pub fn reserve(&mut self, additional: usize) -> Result<()> {
        self.reservation.reserve(&mut self.items, additional)
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        self.reserve(1)?;
        self.items.push(item);
        Ok(())
    }

    #[inline]
    pub fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) -> Result<()> {
        self.reserve(items.len())?;
        self.items.extend(items);
        Ok(())
    }

    pub fn resize(&mut self, len: usize, item: T) -> Result<()>
    where
        T: Clone,
    {
        self.reserve(len.saturating_sub(self.items.len()))?;
        self.items.resize(len, item);
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    /// Keeps the capacity, and goes on paying for it.
    pub fn clear(&mut self) {
        self.items.clear();
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

/// Allocates a block and frees it again. Its pages are never touched, so it costs no physical memory.
#[cold]
fn check_allocator_has(bytes: usize) -> Result<()> {
    let mut block = Vec::<u8>::new();
    block.try_reserve_exact(bytes).map_err(|_| out_of_memory())?;
    // An allocation that nothing reads could be optimised away, and would then always succeed.
    std::hint::black_box(&block);
    Ok(())
}

#[cold]
pub(crate) fn out_of_memory() -> Error {
    Error::limit("The query needs more memory than the engine can get.")
        .hint("Narrow the patterns, add a LIMIT, or close other graphs.")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Code;

    #[test]
    fn a_buffer_pays_for_its_capacity_until_it_is_dropped() {
        let account = Account::new(1000);
        let mut buffer = Buffer::new(&account);
        buffer.extend(0..100_u32).unwrap();
        assert_eq!(account.used(), 400);
        buffer.clear();
        assert_eq!(account.used(), 400);
        drop(buffer);
        assert_eq!(account.used(), 0);
    }

    #[test]
    fn growth_past_the_limit_fails_and_keeps_the_items() {
        let account = Account::new(1000);
        let mut buffer = Buffer::new(&account);
        buffer.extend(0..200_u32).unwrap();
        let error = buffer.push(0).unwrap_err();
        assert_eq!(error.code(), Code::Limit);
        assert!(error.to_string().contains("queryMemoryBytes"));
        assert_eq!((buffer.len(), account.used()), (200, 800));
    }

    #[test]
    fn an_allocation_that_the_machine_refuses_is_an_error() {
        let account = Account::unlimited();
        let error = Buffer::<u8>::new(&account).reserve(usize::MAX / 4).unwrap_err();
        assert_eq!(error.code(), Code::Limit);
        assert_eq!(account.used(), 0);
    }
}
