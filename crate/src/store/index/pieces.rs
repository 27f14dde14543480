//! A piece table, as text editors have: a sequence of rows, told as stretches of an unchanging base and short
//! runs of added rows. A removed row is one that no stretch covers.
//!
//! The pieces are the leaves of a B-tree that counts its rows. An edit copies one path from the root, and
//! shares the rest with the table's earlier versions. Branches are split but never joined, since the table is
//! merged into a new base after a bounded number of edits.

use std::ops::Range;
use std::sync::Arc;

use super::{Adjacency, EDGE, KEY, Row, VALUE};

/// The most children of a branch, and the most rows of an added run.
const FANOUT: usize = 16;

#[derive(Debug, Clone)]
pub(super) struct PieceTable {
    base: Arc<Adjacency>,
    root: Vec<Piece>,
}

/// One or more consecutive rows.
#[derive(Debug, Clone)]
struct Piece {
    /// The [`sort_key`] of the first.
    first: Row,
    len: usize,
    content: Content,
}

#[derive(Debug, Clone)]
enum Content {
    /// The base's rows from this one on.
    Base(usize),
    Added(Arc<Vec<Row>>),
    Branch(Arc<Vec<Piece>>),
}

/// Rows that lie side by side in memory.
pub(super) enum Run<'a> {
    Base(Range<usize>),
    Added(&'a [Row]),
}

#[derive(Clone, Copy)]
enum Edit {
    Insert(Row),
    Remove,
}

/// Rows are sorted by this. Equal values, such as `45` and `45.0`, sort alike.
#[inline]
pub(super) fn sort_key(row: Row) -> Row {
    [row[KEY], row[VALUE].key(), row[EDGE]]
}

impl PieceTable {
    pub fn new(base: Arc<Adjacency>) -> Self {
        let root = Piece::of_base(&base, 0..base.index.len()).into_iter().collect();
        Self { base, root }
    }

    pub fn base(&self) -> &Adjacency {
        &self.base
    }

    /// How many rows sort before this [`sort_key`].
    pub fn rank(&self, probe: Row) -> usize {
        let mut rank = 0;
        let mut pieces = &self.root[..];
        loop {
            // Only the last piece that starts before the probe can lie on both sides of it.
            let starting_before = pieces.partition_point(|piece| piece.first < probe);
            let Some((piece, wholly_before)) = pieces[..starting_before].split_last() else { return rank };
            rank += wholly_before.iter().map(|piece| piece.len).sum::<usize>();
            match &piece.content {
                Content::Branch(children) => pieces = children,
                Content::Added(rows) => return rank + rows.partition_point(|&row| sort_key(row) < probe),
                &Content::Base(start) => {
                    return rank + self.base.rank(probe).clamp(start, start + piece.len) - start;
                }
            }
        }
    }

    /// As many of these rows as lie side by side, from the first on. There must be a first.
    pub fn run(&self, rows: Range<usize>) -> Run<'_> {
        let mut offset = rows.start;
        let mut pieces = &self.root[..];
        loop {
            let position = descend(pieces, &mut offset);
            let piece = &pieces[position];
            let end = piece.len.min(offset + rows.len());
            match &piece.content {
                Content::Branch(children) => pieces = children,
                Content::Added(rows) => return Run::Added(&rows[offset..end]),
                Content::Base(start) => return Run::Base(start + offset..start + end),
            }
        }
    }

    pub fn row(&self, row: usize) -> Row {
        match self.run(row..row + 1) {
            Run::Base(rows) => self.base.row(rows.start),
            Run::Added(rows) => rows[0],
        }
    }

    /// `at` must be the row's [rank](Self::rank).
    pub fn insert(&mut self, at: usize, row: Row) {
        if self.root.is_empty() {
            return self.root.extend(Piece::of_added(vec![row]));
        }
        self.edit(at, Edit::Insert(row));
    }

    pub fn remove(&mut self, at: usize) {
        self.edit(at, Edit::Remove);
    }

    fn edit(&mut self, at: usize, edit: Edit) {
        edit_pieces(&mut self.root, &self.base, at, edit);
        if self.root.len() > FANOUT {
            let upper = split_overflow(&mut self.root);
            let lower = std::mem::take(&mut self.root);
            self.root.extend(Piece::of_branch(lower));
            self.root.extend(Piece::of_branch(upper));
        }
    }
}

/// Each gives `None` for no rows.
impl Piece {
    fn of_base(base: &Adjacency, rows: Range<usize>) -> Option<Self> {
        let first = sort_key(base.row(rows.clone().next()?));
        Some(Self { first, len: rows.len(), content: Content::Base(rows.start) })
    }

    fn of_added(rows: Vec<Row>) -> Option<Self> {
        Some(Self { first: sort_key(*rows.first()?), len: rows.len(), content: Content::Added(rows.into()) })
    }

    fn of_branch(children: Vec<Piece>) -> Option<Self> {
        let len = children.iter().map(|child| child.len).sum();
        Some(Self { first: children.first()?.first, len, content: Content::Branch(children.into()) })
    }
}

/// The position of the piece that holds a row. `row` becomes the row's offset in that piece.
fn descend(pieces: &[Piece], row: &mut usize) -> usize {
    let mut position = 0;
    while *row >= pieces[position].len {
        *row -= pieces[position].len;
        position += 1;
    }
    position
}

/// Replaces the piece at the row `at` with up to three.
fn edit_pieces(pieces: &mut Vec<Piece>, base: &Adjacency, at: usize, edit: Edit) {
    // A new row joins the piece of the row before it, so that rows added in order fill one run.
    let step_back = usize::from(matches!(edit, Edit::Insert(_)) && at > 0);
    let mut offset = at - step_back;
    let position = descend(pieces, &mut offset);
    offset += step_back;

    let Piece { len, content, .. } = pieces.remove(position);
    let replacements = match content {
        Content::Base(start) => {
            let cut = start + offset;
            let (added, resume) = match edit {
                Edit::Insert(row) => (Piece::of_added(vec![row]), cut),
                Edit::Remove => (None, cut + 1),
            };
            [Piece::of_base(base, start..cut), added, Piece::of_base(base, resume..start + len)]
        }
        Content::Added(rows) => {
            let mut rows = Arc::unwrap_or_clone(rows);
            match edit {
                Edit::Insert(row) => rows.insert(offset, row),
                Edit::Remove => _ = rows.remove(offset),
            }
            let upper = split_overflow(&mut rows);
            [Piece::of_added(rows), Piece::of_added(upper), None]
        }
        Content::Branch(children) => {
            let mut children = Arc::unwrap_or_clone(children);
            edit_pieces(&mut children, base, offset, edit);
            let upper = split_overflow(&mut children);
            [Piece::of_branch(children), Piece::of_branch(upper), None]
        }
    };
    for (piece, position) in replacements.into_iter().flatten().zip(position..) {
        pieces.insert(position, piece);
    }
}

/// Takes the upper half, if there are too many items for one piece.
fn split_overflow<T>(items: &mut Vec<T>) -> Vec<T> {
    if items.len() > FANOUT { items.split_off(items.len() / 2) } else { Vec::new() }
}
