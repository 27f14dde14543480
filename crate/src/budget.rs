//! The allowance of one step of resumable work.

/// Counted in rows and edges touched. Work is checked against it between small indivisible pieces, such as
/// one node's edges, so a step may overdraw it a little and always makes progress.
#[derive(Debug, Clone, Copy, Default)]
pub struct Budget(i64);

impl Budget {
    pub fn new(units: u32) -> Self {
        Self(i64::from(units.max(1)))
    }

    #[inline]
    pub fn spend(&mut self, units: usize) {
        self.0 -= units as i64;
    }

    #[inline]
    pub fn is_spent(self) -> bool {
        self.0 <= 0
    }

    pub(crate) fn spent_since(self, earlier: Budget) -> usize {
        usize::try_from(earlier.0 - self.0).unwrap_or(usize::MAX)
    }

    /// If it is spent, allows as much further work as it is overdrawn by.
    pub(crate) fn double_overdraft(&mut self) {
        self.0 = self.0.abs();
    }

    /// What is left, and at least one.
    #[inline]
    pub fn remaining(self) -> usize {
        self.0.max(1) as usize
    }
}
