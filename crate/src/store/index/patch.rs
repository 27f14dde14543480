//! The rows of a patched index, and how they are read.
//!
//! A read walks down the piece table, and so takes many times as long as one of a flat index. A version
//! therefore counts its reads, and once they have cost about as much as a merge would, it merges its pieces into
//! a flat index and reads that. A small query never pays for the whole index, and a large one pays about twice
//! for a merge.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use super::pieces::{PieceTable, Run, sort_key, sorts_before};
use super::{Adjacency, EDGE, Index, KEY, Row, VALUE};
use crate::store::Term;

/// A read of the piece table takes about as long as merging this many rows.
const READ_COST: usize = 32;
/// What a merge costs besides its rows, in the same unit.
const MERGE_OVERHEAD: usize = 1024;
/// An edit leaves at most two new pieces and a run.
const BYTES_PER_EDIT: usize = 160;

const LEAST: Term = Term::from_bits(0);
const GREATEST: Term = Term::from_bits(u32::MAX);

#[derive(Debug)]
pub(super) struct Patch {
    pieces: PieceTable,
    len: usize,
    distinct_keys: usize,
    /// How many rows were inserted or removed since the base was made.
    edits: usize,
    read_cost: AtomicUsize,
    scattered_keys: KeyCache,
    merged: OnceLock<Arc<Adjacency>>,
}

/// Copies of the rows of keys that are not one stretch of the base, for readers that need a slice.
///
/// It is a digital search tree whose entries are set once and never move, so it can lend them while it grows.
#[derive(Debug, Default)]
struct KeyCache(OnceLock<Box<CachedKey>>);

#[derive(Debug)]
struct CachedKey {
    key: Term,
    columns: [Vec<Term>; 3],
    /// By the next two bits of a key.
    children: [KeyCache; 4],
}

impl Patch {
    /// With no edits yet.
    pub fn over(base: Arc<Adjacency>) -> Self {
        let Index { len, distinct_keys, .. } = base.index;
        Self::new(PieceTable::new(base), len, distinct_keys, 0)
    }

    /// A copy to make the next edits in.
    pub fn successor(&self) -> Self {
        Self::new(self.pieces.clone(), self.len, self.distinct_keys, self.edits)
    }

    fn new(pieces: PieceTable, len: usize, distinct_keys: usize, edits: usize) -> Self {
        Self {
            pieces,
            len,
            distinct_keys,
            edits,
            read_cost: AtomicUsize::new(0),
            scattered_keys: KeyCache::default(),
            merged: OnceLock::new(),
        }
    }

    pub fn into_index(self) -> Index {
        let Self { len, distinct_keys, .. } = self;
        let id = self.pieces.base().index.id;
        Index { len, distinct_keys, id, patch: Some(Arc::new(self)), ..Index::default() }
    }

    pub fn edits(&self) -> usize {
        self.edits
    }

    pub fn insert(&mut self, row: Row) {
        let at = self.pieces.rank(sort_key(row));
        self.distinct_keys += usize::from(!self.has_key_beside(at, row[KEY]));
        self.pieces.insert(at, row);
        self.len += 1;
        self.edits += 1;
    }

    /// The row must be there.
    pub fn remove(&mut self, row: Row) {
        let at = self.pieces.rank(sort_key(row));
        debug_assert_eq!(sort_key(self.pieces.row(at)), sort_key(row));
        self.pieces.remove(at);
        self.len -= 1;
        self.edits += 1;
        self.distinct_keys -= usize::from(!self.has_key_beside(at, row[KEY]));
    }

    /// Whether the row `at`, or the one before it, has this key.
    fn has_key_beside(&self, at: usize, key: Term) -> bool {
        let mut beside = at.saturating_sub(1)..self.len.min(at + 1);
        beside.any(|row| self.pieces.row(row)[KEY] == key)
    }

    #[cold]
    pub fn rows(&self, key: Term) -> Range<usize> {
        match self.count_read() {
            Some(merged) => merged.index.rows(key),
            None => self.rows_between([key, LEAST, LEAST], [key, GREATEST, GREATEST]),
        }
    }

    #[cold]
    pub fn rank(&self, key: Term) -> usize {
        match self.count_read() {
            Some(merged) => merged.index.rank(key),
            None => self.pieces.rank([key, LEAST, LEAST]),
        }
    }

    #[cold]
    pub fn rows_with(&self, key: Term, value: Term) -> Range<usize> {
        match self.count_read() {
            Some(merged) => merged.index.rows_with(key, value),
            None => self.rows_between([key, value.key(), LEAST], [key, value.key(), GREATEST]),
        }
    }

    #[cold]
    pub fn row(&self, row: usize) -> Row {
        match self.count_read() {
            Some(merged) => merged.row(row),
            None => self.pieces.row(row),
        }
    }

    #[cold]
    pub fn values_and_edges(&self, key: Term) -> (&[Term], &[Term]) {
        if let Some(merged) = self.count_read() {
            return merged.values_and_edges(merged.index.rows(key));
        }
        let rows = self.rows_between([key, LEAST, LEAST], [key, GREATEST, GREATEST]);
        if rows.is_empty() {
            return (&[], &[]);
        }
        if let Run::Base(stretch) = self.pieces.run(rows.clone())
            && stretch.len() == rows.len()
        {
            return self.pieces.base().values_and_edges(stretch);
        }
        let columns = self.scattered_keys.get_or_insert(key, &|| {
            let mut columns = Default::default();
            self.copy_rows(rows.clone(), &mut columns);
            columns
        });
        (&columns[VALUE], &columns[EDGE])
    }

    /// The same rows as a flat index.
    #[cold]
    pub fn merged(&self) -> &Arc<Adjacency> {
        self.merged_if_ready()
            .unwrap_or_else(|| self.merge_into(self.column_lengths().map(Vec::with_capacity)))
    }

    #[inline]
    pub fn merged_if_ready(&self) -> Option<&Arc<Adjacency>> {
        self.merged.get()
    }

    pub fn heap_bytes(&self) -> usize {
        let merged = self.merged.get().map_or(0, |merged| merged.heap_bytes());
        self.pieces.base().heap_bytes() + BYTES_PER_EDIT * self.edits + merged
    }

    fn rows_between(&self, from: Row, to: Row) -> Range<usize> {
        let start = self.pieces.rank(from);
        // The rows mostly end within a few of their start, and reading those costs less than a second search.
        const FEW: usize = 4;
        let near = start..self.len.min(start + FEW);
        if near.is_empty() {
            return near;
        }
        let is_within = |row: Row| sorts_before(sort_key(row), to);
        let (count, run_len) = match self.pieces.run(near) {
            Run::Base(rows) => {
                (rows.clone().take_while(|&row| is_within(self.pieces.base().row(row))).count(), rows.len())
            }
            Run::Added(rows) => (rows.iter().take_while(|&&row| is_within(row)).count(), rows.len()),
        };
        start..if count < run_len { start + count } else { self.pieces.rank(to) }
    }

    /// Gives the merged index, if there is one or the reads so far have paid for one.
    #[inline]
    fn count_read(&self) -> Option<&Arc<Adjacency>> {
        self.merged_if_ready().or_else(|| {
            // Two threads may lose a count between them, which only delays the merge.
            let cost = self.read_cost.load(Relaxed) + READ_COST;
            let is_paid = cost > self.len + MERGE_OVERHEAD;
            self.read_cost.store(if is_paid { 0 } else { cost }, Relaxed);
            if is_paid { self.try_merge() } else { None }
        })
    }

    /// A reader can do without the merge, so too little memory for it is no error.
    #[cold]
    fn try_merge(&self) -> Option<&Arc<Adjacency>> {
        let mut columns: [Vec<Term>; 3] = Default::default();
        for (column, len) in columns.iter_mut().zip(self.column_lengths()) {
            column.try_reserve_exact(len).ok()?;
        }
        Some(self.merge_into(columns))
    }

    fn merge_into(&self, mut columns: [Vec<Term>; 3]) -> &Arc<Adjacency> {
        self.merged.get_or_init(|| {
            self.copy_rows(0..self.len, &mut columns);
            let [keys, values, edges] = columns;
            let mut index = Index::with_distinct_keys(self.distinct_keys, keys, values);
            index.id = self.pieces.base().index.id;
            Arc::new(Adjacency { index, edges })
        })
    }

    fn column_lengths(&self) -> [usize; 3] {
        let has_edges = self.len > 0 && self.pieces.row(0)[EDGE].is_bound();
        [self.len, self.len, if has_edges { self.len } else { 0 }]
    }

    fn copy_rows(&self, mut rows: Range<usize>, into: &mut [Vec<Term>; 3]) {
        while !rows.is_empty() {
            match self.pieces.run(rows.clone()) {
                Run::Base(stretch) => {
                    rows.start += stretch.len();
                    self.pieces.base().copy_rows(stretch, into);
                }
                Run::Added(added) => {
                    rows.start += added.len();
                    added.iter().for_each(|&row| push_row(into, row));
                }
            }
        }
    }
}

/// The column of edges stays empty in an index that has none.
pub(super) fn push_row(columns: &mut [Vec<Term>; 3], row: Row) {
    columns[KEY].push(row[KEY]);
    columns[VALUE].push(row[VALUE]);
    if row[EDGE].is_bound() {
        columns[EDGE].push(row[EDGE]);
    }
}

impl KeyCache {
    fn get_or_insert(&self, key: Term, copy_rows: &dyn Fn() -> [Vec<Term>; 3]) -> &[Vec<Term>; 3] {
        let mut cache = self;
        let mut path = key.bits();
        loop {
            let entry = cache.0.get_or_init(|| {
                Box::new(CachedKey { key, columns: copy_rows(), children: Default::default() })
            });
            if entry.key == key {
                return &entry.columns;
            }
            cache = &entry.children[path as usize % 4];
            path /= 4;
        }
    }
}
