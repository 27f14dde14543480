//! An index that is built when it is first needed, a bounded piece at a time.

use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::{Buckets, EDGE, Index, IndexEdit, KEY, Row, VersionedIndex, count_repeats, fresh_id};
use crate::budget::Budget;
use crate::error::Result;
use crate::memory::out_of_memory;
use crate::store::sort::{CHUNK, RadixSort, append_columns, spend_on_rows};
use crate::store::{Sorter, Term};

/// A build that is cut short stays here, so the next query goes on where the last one stopped.
#[derive(Debug, Default)]
pub(crate) struct LazyIndex {
    index: OnceLock<VersionedIndex>,
    build: Mutex<Option<Box<Build>>>,
}

/// Where the rows of a lazy index come from.
pub(crate) struct RowSource<'a> {
    /// How many items there are to read.
    pub len: usize,
    /// No more rows than this are made of them.
    pub most_rows: usize,
    pub read: ReadRows<'a>,
    /// The stable sorts that bring the rows, as read, into the index's order. Values must be their own keys.
    pub sorts: &'static [usize],
}

/// Appends the rows of some items.
type ReadRows<'a> = Box<dyn Fn(Range<usize>, &mut Vec<Row>) + 'a>;

#[derive(Debug)]
struct Build {
    sorter: Sorter,
    phase: Phase,
}

#[derive(Debug)]
enum Phase {
    /// With the number of items read.
    Read(usize),
    /// With the number of sorts finished.
    Sort(usize, RadixSort),
    Write(IndexWriter),
}

/// Turns sorted rows into columns and a directory.
#[derive(Debug, Default)]
struct IndexWriter {
    columns: [Vec<Term>; 3],
    buckets: Buckets,
    starts: Vec<u32>,
    repeated_keys: usize,
}

impl<'a> RowSource<'a> {
    /// For items that give at most one row each.
    pub fn one_row_each(len: usize, read: ReadRows<'a>, sorts: &'static [usize]) -> Self {
        Self { len, most_rows: len, read, sorts }
    }
}

impl LazyIndex {
    #[inline]
    pub fn get(&self) -> Option<&VersionedIndex> {
        self.index.get()
    }

    /// Whether a build has begun and not ended.
    pub fn is_under_way(&self) -> bool {
        self.build.lock().unwrap_or_else(PoisonError::into_inner).is_some()
    }

    /// Builds until the budget is spent, and gives the index once it is whole. Fails if memory runs out.
    pub fn advance(&self, source: &RowSource, budget: &mut Budget) -> Result<Option<&VersionedIndex>> {
        let mut under_way = self.build.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(index) = self.get() {
            return Ok(Some(index));
        }

        // The build is taken out while it runs, so that an error frees its memory.
        let mut build = match under_way.take() {
            Some(build) => build,
            None => {
                Box::new(Build { sorter: Sorter::new(with_room(source.most_rows)?), phase: Phase::Read(0) })
            }
        };
        while !budget.is_spent() {
            if let Some(index) = build.step(source, budget)? {
                return Ok(Some(self.index.get_or_init(|| index)));
            }
        }
        *under_way = Some(build);
        Ok(None)
    }

    /// Builds all that is left, for callers that can neither pause nor fail. Like any other allocation of
    /// theirs, it ends the program if memory runs out.
    pub fn force(&self, source: &RowSource) -> &VersionedIndex {
        loop {
            match self.advance(source, &mut Budget::new(u32::MAX)) {
                Ok(Some(index)) => return index,
                Ok(None) => {}
                Err(_) => std::alloc::handle_alloc_error(std::alloc::Layout::new::<Row>()),
            }
        }
    }

    /// The next version: kept up to date if this one is built, and else as lazy as this one.
    pub fn edited(&self, edit: &dyn Fn() -> IndexEdit) -> Self {
        match self.get() {
            Some(index) => Self { index: index.edited(&edit()).into(), build: Mutex::default() },
            None => Self::default(),
        }
    }

    pub fn heap_bytes(&self) -> usize {
        self.get().map_or(0, VersionedIndex::heap_bytes)
    }
}

impl Build {
    /// Works on one chunk of rows.
    fn step(&mut self, source: &RowSource, budget: &mut Budget) -> Result<Option<VersionedIndex>> {
        match &mut self.phase {
            Phase::Read(read) if *read < source.len => {
                let items = *read..source.len.min(*read + CHUNK);
                *read = items.end;
                spend_on_rows(budget, items.len());
                (source.read)(items, self.sorter.rows_mut());
            }
            Phase::Read(_) => self.phase = self.phase_after(0, source)?,
            Phase::Sort(finished, sort) => {
                let finished = *finished;
                if sort.step(&mut self.sorter, budget) {
                    self.phase = self.phase_after(finished + 1, source)?;
                }
            }
            Phase::Write(writer) if writer.columns[KEY].len() < self.sorter.rows().len() => {
                writer.write_chunk(self.sorter.rows(), budget);
            }
            Phase::Write(writer) => return Ok(Some(std::mem::take(writer).finish())),
        }
        Ok(None)
    }

    fn phase_after(&mut self, finished_sorts: usize, source: &RowSource) -> Result<Phase> {
        if let Some(&column) = source.sorts.get(finished_sorts) {
            self.sorter.reserve_spare().map_err(|_| out_of_memory())?;
            return Ok(Phase::Sort(finished_sorts, RadixSort::new(column)));
        }
        self.sorter.free_spare();
        Ok(Phase::Write(IndexWriter::new(self.sorter.rows())?))
    }
}

impl IndexWriter {
    fn new(rows: &[Row]) -> Result<Self> {
        let (Some(first), Some(last)) = (rows.first(), rows.last()) else { return Ok(Self::default()) };
        let buckets = Buckets::covering(first[KEY], last[KEY], rows.len());
        let edges = if first[EDGE].is_bound() { rows.len() } else { 0 };
        let columns = [with_room(rows.len())?, with_room(rows.len())?, with_room(edges)?];
        Ok(Self { columns, buckets, starts: with_room(buckets.count + 1)?, repeated_keys: 0 })
    }

    fn write_chunk(&mut self, rows: &[Row], budget: &mut Budget) {
        let written = self.columns[KEY].len();
        let chunk = &rows[written..rows.len().min(written + CHUNK)];
        spend_on_rows(budget, chunk.len());

        let width = if chunk[0][EDGE].is_bound() { 3 } else { 2 };
        append_columns(chunk, &mut self.columns[..width]);
        let keys = &self.columns[KEY];
        self.repeated_keys += count_repeats(&keys[written.saturating_sub(1)..]);
        self.buckets.extend_starts(&mut self.starts, &keys[written..], written);
    }

    fn finish(self) -> VersionedIndex {
        let Self { columns: [keys, values, edges], buckets, mut starts, repeated_keys } = self;
        let len = keys.len();
        let distinct_keys = len - repeated_keys;
        if buckets.are_rows(len, distinct_keys) {
            starts = Vec::new();
        }
        let index = Index { keys, values, buckets, starts, len, distinct_keys, patch: None, id: fresh_id() };
        VersionedIndex::new(index, edges)
    }
}

fn with_room<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(capacity).map_err(|_| out_of_memory())?;
    Ok(items)
}
