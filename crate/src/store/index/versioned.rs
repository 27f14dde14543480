//! An index that versions of a graph share, and how an edit makes the next version of it.

use std::ops::Range;
use std::sync::Arc;

use super::patch::push_row;
use super::pieces::{sort_key, sorts_before};
use super::{Column, EDGE, Index, KEY, Patch, Row, VALUE};
use crate::store::{Sorter, Term};

/// A patch is merged once it has one edit for this many rows. So each edit pays for copying that many rows.
const ROWS_PER_EDIT: usize = 96;
/// Any index may have this many edits more, since merging a tiny one is not free.
const SPARE_EDITS: usize = 16;

/// From a node to its sorted neighbours, and the edge that leads to each.
#[derive(Debug, Default)]
pub struct Adjacency {
    pub index: Index,
    pub edges: Vec<Term>,
}

/// One version of an index, which is cheap to clone. The index of an attribute has no column of edges.
#[derive(Debug, Clone, Default)]
pub(crate) struct VersionedIndex(Arc<Adjacency>);

/// Rows to take out of an index, and rows to put in after that.
#[derive(Debug, Default)]
pub(crate) struct IndexEdit {
    /// Each must be in the index, and is named once.
    pub removed: Vec<Row>,
    pub added: Vec<Row>,
}

impl VersionedIndex {
    pub fn new(index: Index, edges: Vec<Term>) -> Self {
        debug_assert!(index.patch.is_none() && (edges.is_empty() || edges.len() == index.len()));
        Self(Arc::new(Adjacency { index, edges }))
    }

    #[inline]
    pub fn index(&self) -> &Index {
        &self.current().index
    }

    pub fn edge_column(&self) -> Column<'_> {
        let current = self.current();
        Column::new(&current.index, EDGE, &current.edges)
    }

    /// The values and the edges of a key.
    #[inline(always)]
    pub fn neighbours(&self, key: Term) -> (&[Term], &[Term]) {
        let Adjacency { index, edges } = &*self.0;
        match (index.flat_rows(key), &index.patch) {
            (Some(rows), _) => (&index.values[rows.clone()], &edges[rows]),
            (None, None) => (&[], &[]),
            (None, Some(patch)) => patch.values_and_edges(key),
        }
    }

    /// All the rows as plain columns. The first call after an edit copies them.
    #[inline]
    pub fn merged(&self) -> &Arc<Adjacency> {
        match &self.0.index.patch {
            None => &self.0,
            Some(patch) => patch.merged(),
        }
    }

    /// The next version. It costs the logarithm of the index's size for each row of the edit, amortised.
    pub fn edited(&self, edit: &IndexEdit) -> Self {
        let most_edits = self.index().len() / ROWS_PER_EDIT + SPARE_EDITS;
        match edit.removed.len() + edit.added.len() {
            0 => return self.clone(),
            edits if edits > most_edits => return self.rebuilt(edit),
            _ => {}
        }
        let mut patch = match &self.index().patch {
            Some(patch) if patch.edits() <= most_edits => patch.successor(),
            _ => Patch::over(Arc::clone(self.merged())),
        };
        edit.removed.iter().for_each(|&row| patch.remove(row));
        edit.added.iter().for_each(|&row| patch.insert(row));
        Self(Arc::new(Adjacency { index: patch.into_index(), edges: Vec::new() }))
    }

    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    /// The flat form if there is one.
    #[inline]
    fn current(&self) -> &Adjacency {
        let merged = self.0.index.patch.as_ref().and_then(|patch| patch.merged_if_ready());
        merged.unwrap_or(&self.0)
    }

    /// Makes a large edit in one pass over the rows.
    fn rebuilt(&self, edit: &IndexEdit) -> Self {
        let base = self.merged();
        let len = base.index.len() - edit.removed.len() + edit.added.len();
        let has_edges = !base.edges.is_empty() || edit.added.iter().any(|row| row[EDGE].is_bound());
        let mut columns = [len, len, if has_edges { len } else { 0 }].map(Vec::with_capacity);

        // Copy the base up to each added row, leaving out the removed rows on the way.
        let removed = sorted(&edit.removed);
        let mut removed = removed.iter().map(|&row| base.rank(sort_key(row))).peekable();
        let mut copied = 0;
        let mut copy_up_to = |end: usize, columns: &mut [Vec<Term>; 3]| {
            while let Some(gap) = removed.next_if(|&gap| gap < end) {
                base.copy_rows(copied..gap, columns);
                copied = gap + 1;
            }
            base.copy_rows(copied..end, columns);
            copied = end;
        };
        for row in sorted(&edit.added) {
            copy_up_to(base.rank(sort_key(row)), &mut columns);
            push_row(&mut columns, row);
        }
        copy_up_to(base.index.len(), &mut columns);

        let [keys, values, edges] = columns;
        debug_assert_eq!(keys.len(), len);
        let mut index = Index::from_sorted(keys, values);
        if !base.index.is_empty() {
            index.id = base.index.id;
        }
        Self::new(index, edges)
    }
}

/// In the order of an index.
fn sorted(rows: &[Row]) -> Vec<Row> {
    // A sort key loses the difference between `45` and `45.0`, so sort positions and then fetch the rows.
    let by_edge = rows.iter().zip(0..).map(|(row, at)| [row[EDGE], Term::UNBOUND, Term::from_bits(at)]);
    let mut sorter = Sorter::new(by_edge.collect());
    sorter.sort_by(0);
    let row_of = |entry: &Row| rows[entry[2].bits() as usize];
    let by_key = sorter.rows().iter().map(|entry| [row_of(entry)[KEY], row_of(entry)[VALUE].key(), entry[2]]);
    let mut sorter = Sorter::new(by_key.collect());
    sorter.sort_by(VALUE);
    sorter.sort_by(KEY);
    sorter.rows().iter().map(row_of).collect()
}

/// These are for the flat form only.
impl Adjacency {
    pub(super) fn columns(&self) -> [&[Term]; 3] {
        [&self.index.keys, &self.index.values, &self.edges]
    }

    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> Row {
        let edge = if self.edges.is_empty() { Term::UNBOUND } else { self.edges[row] };
        [self.index.keys[row], self.index.values[row], edge]
    }

    pub(super) fn values_and_edges(&self, rows: Range<usize>) -> (&[Term], &[Term]) {
        let edges = if self.edges.is_empty() { &[] } else { &self.edges[rows.clone()] };
        (&self.index.values[rows], edges)
    }

    /// How many rows sort before this [`sort_key`].
    pub(super) fn rank(&self, probe: Row) -> usize {
        let Range { mut start, mut end } = self.index.bucket_rows(probe[KEY]);
        while start < end {
            let middle = start.midpoint(end);
            if sorts_before(sort_key(self.row(middle)), probe) {
                start = middle + 1;
            } else {
                end = middle;
            }
        }
        start
    }

    pub(super) fn copy_rows(&self, rows: Range<usize>, into: &mut [Vec<Term>; 3]) {
        for (column, into) in self.columns().into_iter().zip(into) {
            if !column.is_empty() {
                into.extend_from_slice(&column[rows.clone()]);
            }
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.index.heap_bytes() + 4 * self.edges.capacity()
    }
}
