//! The directory of a flat index.

use crate::store::Term;

/// Cuts the range of the keys into equal parts. Their number follows the number of rows and not of nodes,
/// so a rare label or attribute costs little memory. Where keys are dense each has its own bucket, as in CSR.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Buckets {
    first_key: u32,
    /// A bucket is `1 << shift` keys wide.
    shift: u32,
    pub count: usize,
}

/// Keys get a bucket each while that takes at most this many buckets a row.
const DENSE_BUCKETS_PER_ROW: usize = 4;

impl Buckets {
    pub const NONE: Self = Self { first_key: 0, shift: 0, count: 0 };

    pub fn covering(first_key: Term, last_key: Term, rows: usize) -> Self {
        let span = last_key.bits() - first_key.bits();
        let shift = match span as usize / rows {
            gap if gap < DENSE_BUCKETS_PER_ROW => 0,
            gap => (gap.ilog2() + 1).min(31),
        };
        Self { first_key: first_key.bits(), shift, count: (span >> shift) as usize + 1 }
    }

    /// At least `count` for a key that is out of range.
    #[inline(always)]
    pub fn of(self, key: Term) -> usize {
        (self.distance(key) >> self.shift) as usize
    }

    /// From the first key. It wraps round for a lesser one.
    #[inline(always)]
    pub fn distance(self, key: Term) -> u32 {
        key.bits().wrapping_sub(self.first_key)
    }

    #[inline(always)]
    pub fn hold_one_key(self) -> bool {
        self.shift == 0
    }

    /// Whether each bucket has exactly one row, so that its start need not be stored.
    pub fn are_rows(self, rows: usize, distinct_keys: usize) -> bool {
        self.hold_one_key() && self.count == rows && distinct_keys == rows
    }

    /// Adds the next keys in order, the first of which is at `first_row`. `starts` then has the start of each
    /// bucket up to that of the last key, and the end of that one.
    #[inline(never)]
    pub fn extend_starts(self, starts: &mut Vec<u32>, keys: &[Term], first_row: usize) {
        let Some(&last_key) = keys.last() else { return };
        let settled = starts.len().saturating_sub(1);
        starts.extend((starts.len()..self.of(last_key) + 2).map(|_| 0));

        // A bucket ends after the last row that writes to it.
        for (&key, end) in keys.iter().zip(first_row as u32 + 1..) {
            starts[self.of(key) + 1] = end;
        }

        // An empty bucket ends where the one before it does.
        let mut end = 0;
        for start in &mut starts[settled..] {
            end = end.max(*start);
            *start = end;
        }
    }
}
