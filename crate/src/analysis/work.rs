//! Lets an algorithm be written as plain loops, and still pause when a step's budget is spent.
//!
//! An algorithm is an `async fn`, so the compiler writes the state machine that resumes it. There is no runtime:
//! it waits for nothing but more budget, and [`Coroutine::resume`] polls it by hand.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use crate::budget::Budget;
use crate::error::Result;
use crate::memory::{Account, Buffer};

pub struct Coroutine<'g, T> {
    body: Pin<Box<dyn Future<Output = T> + 'g>>,
    work: Rc<Work>,
}

/// An algorithm's side of its coroutine: the time and the memory that it may use.
pub struct Work {
    pub account: Account,
    budget: Cell<Budget>,
    progress: Cell<f64>,
}

/// A browser swaps in optimised code only between calls, so a hot loop returns after this much work.
const UNITS_PER_CALL: usize = 1 << 13;

impl<'g, T> Coroutine<'g, T> {
    pub fn new<F: Future<Output = T> + 'g>(account: &Account, body: impl FnOnce(Rc<Work>) -> F) -> Self {
        let work = Work { account: account.clone(), budget: Cell::default(), progress: Cell::new(0.0) };
        let work = Rc::new(work);
        Self { body: Box::pin(body(Rc::clone(&work))), work }
    }

    /// Works until the budget is spent. Once it has given its outcome, it must not be resumed again.
    pub fn resume(&mut self, budget: &mut Budget) -> Option<T> {
        self.work.budget.set(*budget);
        let poll = self.body.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        *budget = self.work.budget.get();
        match poll {
            Poll::Ready(outcome) => Some(outcome),
            Poll::Pending => None,
        }
    }

    /// About what share of its work is done, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.work.progress.get()
    }
}

impl Work {
    pub fn array<T: Clone>(&self, len: usize, item: T) -> Result<Buffer<T>> {
        let mut array = Buffer::new(&self.account);
        array.resize(len, item)?;
        Ok(array)
    }

    /// The numbers from 0 up to `len`.
    pub fn identity(&self, len: usize) -> Result<Buffer<u32>> {
        let mut numbers = Buffer::new(&self.account);
        numbers.extend(0..len as u32)?;
        Ok(numbers)
    }

    /// Progress never goes back.
    pub fn report(&self, share_done: f64) {
        self.progress.set(self.progress.get().max(share_done).min(1.0));
    }

    /// Calls `body` with each number below `count`. It says how many edges it has touched.
    pub async fn each(&self, count: usize, mut body: impl FnMut(usize) -> usize) {
        let mut next = 0;
        while next < count {
            let spent = run_range(&mut next, count, self.allowance(), &mut body);
            self.spend(spent).await;
        }
    }

    /// Calls `body` until it gives `None`. It says how many edges it has touched.
    pub async fn repeat(&self, mut body: impl FnMut() -> Result<Option<usize>>) -> Result<()> {
        while let Some(spent) = run_repeatedly(self.allowance(), &mut body)? {
            self.spend(spent).await;
        }
        Ok(())
    }

    /// Pauses if this uses up the budget.
    pub fn spend(&self, units: usize) -> impl Future<Output = ()> {
        let mut budget = self.budget.get();
        budget.spend(units);
        self.budget.set(budget);
        let mut must_pause = budget.is_spent();
        poll_fn(move |_| if std::mem::take(&mut must_pause) { Poll::Pending } else { Poll::Ready(()) })
    }

    fn allowance(&self) -> usize {
        self.budget.get().remaining().min(UNITS_PER_CALL)
    }
}

/// Gives what it has spent.
#[inline(never)]
fn run_range(next: &mut usize, end: usize, allowance: usize, body: &mut impl FnMut(usize) -> usize) -> usize {
    let mut spent = 0;
    let mut at = *next;
    while at < end && spent < allowance {
        spent += 1 + body(at);
        at += 1;
    }
    *next = at;
    spent
}

/// Gives what it has spent, or `None` once `body` has ended.
#[inline(never)]
fn run_repeatedly(
    allowance: usize,
    body: &mut impl FnMut() -> Result<Option<usize>>,
) -> Result<Option<usize>> {
    let mut spent = 0;
    while spent < allowance {
        let Some(edges) = body()? else { return Ok(None) };
        spent += 1 + edges;
    }
    Ok(Some(spent))
}
