//! The one index structure: attribute tables, value indexes and adjacency lists are all made of it.
//!
//! An index is *flat* when it is built: two sorted columns and a directory of [`buckets`]. A change makes a
//! *patched* index, which shares the flat one and lists the difference in a table of [`pieces`]. Both forms
//! number their rows alike, so a reader need not know which it has.

mod buckets;
mod column;
mod lazy;
mod patch;
mod pieces;
mod versioned;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use buckets::Buckets;
pub(crate) use column::Column;
pub(crate) use lazy::{LazyIndex, RowSource};
use patch::Patch;
pub use versioned::Adjacency;
pub(crate) use versioned::{IndexEdit, VersionedIndex};

use super::sort::CHUNK;
use super::{Sorter, Term};

/// A key, a value and an edge. The edge is unbound unless the index is an adjacency list.
pub(crate) type Row = [Term; 3];

/// The positions of a [`Row`]'s terms.
pub(crate) const KEY: usize = 0;
pub(crate) const VALUE: usize = 1;
pub(crate) const EDGE: usize = 2;

/// Two columns, sorted by key and then by value, with fast access to a key's rows.
#[derive(Debug, Clone, Default)]
pub struct Index {
    keys: Vec<Term>,
    values: Vec<Term>,
    buckets: Buckets,
    /// Where each bucket's rows start. Empty when the keys count up one by one, so that a key is its row.
    starts: Vec<u32>,
    len: usize,
    distinct_keys: usize,
    /// If there is one, it holds the rows. The columns are then empty and no key has a bucket, so a probe of
    /// a flat index looks here only after a miss.
    patch: Option<Arc<Patch>>,
    /// Shared by all versions of one index, so that statistics outlive a change.
    id: usize,
}

impl Index {
    pub const EMPTY: &'static Index = &Index {
        keys: Vec::new(),
        values: Vec::new(),
        buckets: Buckets::NONE,
        starts: Vec::new(),
        len: 0,
        distinct_keys: 0,
        patch: None,
        id: 0,
    };

    /// Sorts the rows. The second result is where each sorted row came from, for further columns to follow.
    pub fn sorting(keys: &[Term], values: &[Term]) -> (Self, Vec<u32>) {
        let numbered = keys.iter().zip(values).zip(0..);
        let rows = numbered.map(|((&key, value), row)| [key, value.key(), Term::from_bits(row)]);
        let mut sorter = Sorter::new(rows.collect());
        if !sorter.is_in_order_of(KEY, VALUE) {
            sorter.sort_by(VALUE);
            sorter.sort_by(KEY);
        }
        let [keys, mut sorted_values, order] = sorter.columns();
        drop(sorter);

        // The sort saw `45.0` as `45`. Put back the values as they were given.
        for (value, row) in sorted_values.iter_mut().zip(&order) {
            *value = values[row.bits() as usize];
        }
        (Self::from_sorted(keys, sorted_values), order.into_iter().map(Term::bits).collect())
    }

    pub fn from_sorted(keys: Vec<Term>, values: Vec<Term>) -> Self {
        let distinct_keys = keys.len() - count_repeats(&keys);
        Self::with_distinct_keys(distinct_keys, keys, values)
    }

    /// As [`Self::from_sorted`], where no key has two rows.
    pub fn from_unique(keys: Vec<Term>, values: Vec<Term>) -> Self {
        Self::with_distinct_keys(keys.len(), keys, values)
    }

    fn with_distinct_keys(distinct_keys: usize, keys: Vec<Term>, values: Vec<Term>) -> Self {
        let (Some(&first), Some(&last)) = (keys.first(), keys.last()) else { return Self::default() };
        let buckets = Buckets::covering(first, last, keys.len());
        let mut starts = Vec::new();
        if !buckets.are_rows(keys.len(), distinct_keys) {
            starts.reserve_exact(buckets.count + 1);
            for (number, chunk) in keys.chunks(CHUNK).enumerate() {
                buckets.extend_starts(&mut starts, chunk, number * CHUNK);
            }
        }
        Self { len: keys.len(), keys, values, buckets, starts, distinct_keys, patch: None, id: fresh_id() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn distinct_keys(&self) -> usize {
        self.distinct_keys
    }

    /// Whether no key has two rows.
    pub fn is_unique(&self) -> bool {
        self.distinct_keys == self.len
    }

    /// Whether some key has the same value twice. Reads every row.
    pub fn has_repeated_rows(&self) -> bool {
        let keys = self.keys();
        let values = self.values();
        (1..self.len).any(|row| values[row] == values[row - 1] && keys[row] == keys[row - 1])
    }

    /// The whole column. The first call after a change to the index copies every row.
    #[inline]
    pub fn keys(&self) -> &[Term] {
        &self.flat().keys
    }

    /// As [`Self::keys`].
    #[inline]
    pub fn values(&self) -> &[Term] {
        &self.flat().values
    }

    /// For reading some of the keys, at a cost that follows their number.
    #[inline]
    pub(crate) fn key_column(&self) -> Column<'_> {
        Column::new(self, KEY, &self.keys)
    }

    /// As [`Self::key_column`].
    #[inline]
    pub(crate) fn value_column(&self) -> Column<'_> {
        Column::new(self, VALUE, &self.values)
    }

    /// From the least key to the greatest.
    pub(crate) fn key_range(&self) -> Option<RangeInclusive<Term>> {
        let keys = self.key_column();
        (self.len > 0).then(|| keys.get(0)..=keys.get(self.len - 1))
    }

    /// Whether every term of the range is a key, with one row.
    pub(crate) fn covers(&self, keys: &RangeInclusive<Term>) -> bool {
        let rows = self.rank(Term::from_bits(keys.end().bits() + 1)) - self.rank(*keys.start());
        self.is_unique() && rows == keys.end().index() - keys.start().index() + 1
    }

    /// Whether it can be read whole at no extra cost.
    pub(crate) fn is_flat(&self) -> bool {
        self.patch.is_none()
    }

    /// Each key once, in order.
    pub(crate) fn each_key(&self) -> impl Iterator<Item = Term> {
        let keys = self.key_column();
        let mut row = 0;
        std::iter::from_fn(move || {
            let key = (row < self.len).then(|| keys.get(row))?;
            row = self.rows(key).end;
            Some(key)
        })
    }

    /// The rows of a key. Any term may be asked for.
    #[inline(always)]
    pub fn rows(&self, key: Term) -> Range<usize> {
        match (self.flat_rows(key), &self.patch) {
            (Some(rows), _) => rows,
            (None, None) => 0..0,
            (None, Some(patch)) => patch.rows(key),
        }
    }

    /// Where the keys count up one by one, a key's row is its distance from the first. If that gives each of these
    /// keys a row, appends those and returns true. The loops have no branch, and so work on several keys at once.
    #[inline(never)]
    pub(crate) fn rows_by_position(&self, keys: &[Term], rows: &mut Vec<u32>) -> bool {
        if !self.starts.is_empty() || self.patch.is_some() {
            return false;
        }
        let position = |key: &Term| self.buckets.distance(*key);
        let has_all = keys.iter().map(position).fold(0, u32::max) < self.buckets.count as u32;
        if has_all {
            rows.extend(keys.iter().map(position));
        }
        has_all
    }

    /// The rows that hold both this key and this value.
    #[inline]
    pub fn rows_with(&self, key: Term, value: Term) -> Range<usize> {
        match (self.flat_rows(key), &self.patch) {
            (Some(rows), _) => equal_range(&self.values, rows, value.key()),
            (None, None) => 0..0,
            (None, Some(patch)) => patch.rows_with(key, value),
        }
    }

    /// How many rows have a lesser key.
    pub(crate) fn rank(&self, key: Term) -> usize {
        if let Some(patch) = &self.patch {
            return patch.rank(key);
        }
        let rows = self.bucket_rows(key);
        rows.start + self.keys[rows].partition_point(|&other| other < key)
    }

    /// The values of a key.
    #[inline(always)]
    pub fn get(&self, key: Term) -> &[Term] {
        match (self.flat_rows(key), &self.patch) {
            (Some(rows), _) => &self.values[rows],
            (None, None) => &[],
            (None, Some(patch)) => patch.values_and_edges(key).0,
        }
    }

    pub fn heap_bytes(&self) -> usize {
        let patch = self.patch.as_ref().map_or(0, |patch| patch.heap_bytes());
        4 * (self.keys.capacity() + self.values.capacity() + self.starts.capacity()) + patch
    }

    pub(super) fn id(&self) -> usize {
        self.id
    }

    #[inline]
    fn flat(&self) -> &Index {
        match &self.patch {
            None => self,
            Some(patch) => &patch.merged().index,
        }
    }

    /// `None` if the key has no bucket.
    #[inline(always)]
    fn flat_rows(&self, key: Term) -> Option<Range<usize>> {
        let bucket = self.buckets.of(key);
        if bucket >= self.buckets.count {
            return None;
        }
        let Some(&[start, end]) = self.starts.get(bucket..bucket + 2) else {
            return Some(bucket..bucket + 1);
        };
        let rows = start as usize..end as usize;
        Some(if self.buckets.hold_one_key() { rows } else { equal_range(&self.keys, rows, key) })
    }

    /// The rows of the key's bucket in a flat index. All rows before them have lesser keys, and all after greater.
    fn bucket_rows(&self, key: Term) -> Range<usize> {
        debug_assert!(self.patch.is_none());
        let bucket = self.buckets.of(key);
        if self.keys.first().is_none_or(|&first| key < first) {
            0..0
        } else if bucket >= self.buckets.count {
            self.len..self.len
        } else if self.starts.is_empty() {
            bucket..bucket + 1
        } else {
            self.starts[bucket] as usize..self.starts[bucket + 1] as usize
        }
    }
}

fn fresh_id() -> usize {
    static NEXT_ID: AtomicUsize = AtomicUsize::new(1);
    NEXT_ID.fetch_add(1, Ordering::Relaxed)
}

/// How many terms equal the one before them.
fn count_repeats(terms: &[Term]) -> usize {
    terms.iter().zip(terms.iter().skip(1)).map(|(a, b)| usize::from(a == b)).sum()
}

#[inline]
fn equal_range(column: &[Term], within: Range<usize>, key: Term) -> Range<usize> {
    let terms = &column[within.clone()];
    if let [only] = terms {
        return within.start..within.start + usize::from(only.key() == key);
    }
    let before = terms.partition_point(|term| term.key() < key);
    let rest = &terms[before..];
    // Runs are mostly short, and a second binary search would double the cost of a probe.
    let run = match rest {
        [_, second, ..] if second.key() == key => rest.partition_point(|term| term.key() == key),
        [first, ..] => usize::from(first.key() == key),
        [] => 0,
    };
    within.start + before..within.start + before + run
}

#[cfg(test)]
mod tests;
