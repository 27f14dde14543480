//! A piece table, as text editors have: a sequence of rows, told as stretches of an unchanging base and short
//! runs of added rows. A removed row is one that no stretch covers.
//!
//! The pieces are the leaves of a B-tree that counts its rows. An edit copies one path from the root, and
//! shares the rest with the table's earlier versions. Branches are split but never joined, since the table is
//! merged into a new base after a bounded number of edits.
//!
//! New nodes, edges and strings have the greatest terms, so most rows are added at the end. Those gather in a
//! short tail, which enters the tree as one piece.

use std::ops::Range;
use std::sync::Arc;

use super::{Adjacency, EDGE, KEY, Row, VALUE};

/// Copying a branch touches each child's reference count, which mostly misses the cache. So branches are narrow.
const MOST_CHILDREN: usize = 8;
const LONGEST_RUN: usize = 16;

#[derive(Debug, Clone)]
pub(super) struct PieceTable {
    base: Arc<Adjacency>,
    /// `None` if it has no rows.
    tree: Option<Piece>,
    tail: Vec<Row>,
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
    Added(Arc<[Row]>),
    Branch(Arc<[Piece]>),
}

/// What takes the place of an edited piece.
type Replacements = [Option<Piece>; 3];

/// Rows that lie side by side in memory.
pub(super) enum Run<'a> {
    Base(Range<usize>),
    Added(&'a [Row]),
}

#[derive(Clone, Copy)]
enum Edit<'a> {
    /// At most [`LONGEST_RUN`] rows.
    Insert(&'a [Row]),
    Remove,
}

/// Rows are sorted by this. Equal values, such as `45` and `45.0`, sort alike.
#[inline(always)]
pub(super) fn sort_key(row: Row) -> Row {
    [row[KEY], row[VALUE].key(), row[EDGE]]
}

/// Compares two sort keys. Most differ in their first term.
#[inline(always)]
pub(super) fn sorts_before(left: Row, right: Row) -> bool {
    if left[KEY] != right[KEY] {
        left[KEY] < right[KEY]
    } else {
        (left[VALUE], left[EDGE]) < (right[VALUE], right[EDGE])
    }
}

impl PieceTable {
    pub fn new(base: Arc<Adjacency>) -> Self {
        Self { tree: Piece::of_base(&base, 0..base.index.len()), base, tail: Vec::new() }
    }

    pub fn base(&self) -> &Adjacency {
        &self.base
    }

    /// How many rows sort before this [`sort_key`].
    pub fn rank(&self, probe: Row) -> usize {
        let in_tail = rank_among(&self.tail, probe);
        if in_tail > 0 {
            return self.tree_len() + in_tail;
        }
        let mut rank = 0;
        let Some(mut piece) = self.tree.as_ref() else { return 0 };
        loop {
            match piece.content {
                Content::Added(ref rows) => return rank + rank_among(rows, probe),
                Content::Base(start) => {
                    return rank + self.base.rank(probe).clamp(start, start + piece.len) - start;
                }
                Content::Branch(ref children) => {
                    // Only the last child that starts before the probe can lie on both sides of it.
                    piece = &children[0];
                    for next in &children[1..] {
                        if !sorts_before(next.first, probe) {
                            break;
                        }
                        rank += piece.len;
                        piece = next;
                    }
                }
            }
        }
    }

    /// As many of these rows as lie side by side, from the first on. There must be a first.
    pub fn run(&self, rows: Range<usize>) -> Run<'_> {
        let Some(mut piece) = self.tree.as_ref().filter(|tree| rows.start < tree.len) else {
            return Run::Added(&self.tail[rows.start - self.tree_len()..rows.end - self.tree_len()]);
        };
        let mut offset = rows.start;
        loop {
            let end = piece.len.min(offset + rows.len());
            match &piece.content {
                Content::Branch(children) => piece = &children[descend(children, &mut offset)],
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
        let Some(in_tail) = at.checked_sub(self.tree_len()) else {
            return self.edit_tree(at, Edit::Insert(&[row]));
        };
        self.tail.insert(in_tail, row);
        if self.tail.len() == LONGEST_RUN {
            // The last row stays, so that the next look past the end need not descend the tree.
            let mut tail = std::mem::take(&mut self.tail);
            self.tail.extend(tail.pop());
            self.edit_tree(self.tree_len(), Edit::Insert(&tail));
        }
    }

    pub fn remove(&mut self, at: usize) {
        match at.checked_sub(self.tree_len()) {
            Some(in_tail) => _ = self.tail.remove(in_tail),
            None => self.edit_tree(at, Edit::Remove),
        }
    }

    fn tree_len(&self) -> usize {
        self.tree.as_ref().map_or(0, |tree| tree.len)
    }

    fn edit_tree(&mut self, at: usize, edit: Edit) {
        let replacements = match (&self.tree, edit) {
            (Some(tree), _) => tree.edited(&self.base, at, edit),
            (None, Edit::Insert(rows)) => [Piece::of_added(rows), None, None],
            (None, Edit::Remove) => unreachable!("the row is in the tree"),
        };
        self.tree = match replacements {
            [only, None, None] => only,
            several => Piece::of_branch(several.into_iter().flatten().collect()),
        };
    }
}

impl Piece {
    /// This and the next two give `None` for no rows.
    fn of_base(base: &Adjacency, rows: Range<usize>) -> Option<Self> {
        let first = sort_key(base.row(rows.clone().next()?));
        Some(Self { first, len: rows.len(), content: Content::Base(rows.start) })
    }

    fn of_added(rows: &[Row]) -> Option<Self> {
        Some(Self { first: sort_key(*rows.first()?), len: rows.len(), content: Content::Added(rows.into()) })
    }

    fn of_branch(children: Vec<Piece>) -> Option<Self> {
        let len = children.iter().map(|child| child.len).sum();
        Some(Self { first: children.first()?.first, len, content: Content::Branch(children.into()) })
    }

    fn edited(&self, base: &Adjacency, at: usize, edit: Edit) -> Replacements {
        let (inserted, removed) = match edit {
            Edit::Insert(rows) => (rows, 0),
            Edit::Remove => (&[][..], 1),
        };
        match self.content {
            Content::Base(start) => [
                Self::of_base(base, start..start + at),
                Self::of_added(inserted),
                Self::of_base(base, start + at + removed..start + self.len),
            ],
            Content::Added(ref rows) => {
                let rows = [&rows[..at], inserted, &rows[at + removed..]].concat();
                let (lower, upper) = rows.split_at(split_point(rows.len(), LONGEST_RUN));
                [Self::of_added(lower), Self::of_added(upper), None]
            }
            Content::Branch(ref children) => {
                // New rows join the piece of the row before them, which exists also at the very end.
                let step_back = usize::from(removed == 0 && at > 0);
                let mut offset = at - step_back;
                let position = descend(children, &mut offset);
                let replacements = children[position].edited(base, offset + step_back, edit);

                let mut lower = Vec::with_capacity(children.len() + 2);
                lower.extend_from_slice(&children[..position]);
                lower.extend(replacements.into_iter().flatten());
                lower.extend_from_slice(&children[position + 1..]);
                let upper = lower.split_off(split_point(lower.len(), MOST_CHILDREN));
                [Self::of_branch(lower), Self::of_branch(upper), None]
            }
        }
    }
}

#[inline]
fn rank_among(rows: &[Row], probe: Row) -> usize {
    rows.partition_point(|&row| sorts_before(sort_key(row), probe))
}

/// The position of the piece that holds a row. `row` becomes the row's offset in that piece.
#[inline(always)]
fn descend(pieces: &[Piece], row: &mut usize) -> usize {
    let mut position = 0;
    while *row >= pieces[position].len {
        *row -= pieces[position].len;
        position += 1;
    }
    position
}

/// How many items stay in the first piece: all of them, unless they are too many.
fn split_point(len: usize, most: usize) -> usize {
    if len > most { len / 2 } else { len }
}
