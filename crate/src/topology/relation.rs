//! A set of edges, indexed from both ends.

use std::sync::OnceLock;

use super::Direction;
use super::edges::EdgeRecord;
use super::reachability::Reachability;
use crate::store::{Adjacency, Index, IndexEdit, Row, Sorter, Term, VersionedIndex};

/// A set of edges, such as those of one label: the paper's `(eID, sID, dID)` table, indexed from both ends.
/// An undirected edge has a row for each direction, unless it is a self-loop.
#[derive(Debug, Default)]
pub struct Relation {
    pub name: String,
    pub edge_count: usize,
    /// How many of them end where they start.
    pub(crate) self_loops: usize,
    forward: VersionedIndex,
    backward: VersionedIndex,
    /// Built by the first search that can use it.
    pub(super) reachability: OnceLock<Reachability>,
}

/// The edges that a change takes out of a relation, and those that it puts in.
#[derive(Debug, Default)]
pub(super) struct RelationEdit {
    pub removed: Vec<(Term, EdgeRecord)>,
    pub added: Vec<(Term, EdgeRecord)>,
}

impl Relation {
    /// `rows` are of source, target and edge, in the order of the edges.
    pub(super) fn new(name: String, edge_count: usize, rows: Vec<Row>) -> Self {
        // Each sort keeps the order of the one before within its runs. Most files come in the order of one end,
        // and then that side needs no sort at all.
        let self_loops = rows.iter().filter(|[source, target, _]| source == target).count();
        let mut sorter = Sorter::new(rows);
        let given = if sorter.is_sorted_by(1) { Direction::Backward } else { Direction::Forward };
        let (near, far) = given.orient(0, 1);
        let ready = sorter.is_in_order_of(near, far).then(|| index_of(&sorter, given));
        sorter.sort_by(near);
        sorter.sort_by(far);
        let opposite = index_of(&sorter, given.reversed());
        let along = ready.unwrap_or_else(|| {
            sorter.sort_by(near);
            index_of(&sorter, given)
        });
        let (forward, backward) = given.orient(along, opposite);
        Self::of_sides(name, [edge_count, self_loops], forward, backward)
    }

    pub(super) fn of_sides(
        name: String,
        [edge_count, self_loops]: [usize; 2],
        forward: VersionedIndex,
        backward: VersionedIndex,
    ) -> Self {
        Self { name, edge_count, self_loops, forward, backward, reachability: OnceLock::new() }
    }

    /// As whole columns. The first call after a change to the relation copies them.
    #[inline]
    pub fn adjacency(&self, direction: Direction) -> &Adjacency {
        self.side(direction).merged()
    }

    /// For reading the edges of some nodes, at a cost that follows their number.
    #[inline(always)]
    pub(crate) fn side(&self, direction: Direction) -> &VersionedIndex {
        match direction {
            Direction::Forward => &self.forward,
            Direction::Backward => &self.backward,
        }
    }

    pub(crate) fn has_undirected_edges(&self) -> bool {
        self.forward.index().len() > self.edge_count
    }

    pub(super) fn edited(&self, edit: &RelationEdit) -> Self {
        let edited_side = |direction| {
            let rows_of = |edges: &[(Term, EdgeRecord)]| {
                let mut rows = Vec::with_capacity(edges.len());
                edges.iter().for_each(|&(edge, record)| record.push_rows(edge, direction, &mut rows));
                rows
            };
            self.side(direction)
                .edited(&IndexEdit { removed: rows_of(&edit.removed), added: rows_of(&edit.added) })
        };
        let edge_count = self.edge_count - edit.removed.len() + edit.added.len();
        let loops = |edges: &[(Term, EdgeRecord)]| {
            edges.iter().filter(|(_, edge)| edge.source == edge.target).count()
        };
        let self_loops = self.self_loops - loops(&edit.removed) + loops(&edit.added);
        Self::of_sides(
            self.name.clone(),
            [edge_count, self_loops],
            edited_side(Direction::Forward),
            edited_side(Direction::Backward),
        )
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let reachability = self.reachability.get().map_or(0, Reachability::heap_bytes);
        self.forward.heap_bytes() + self.backward.heap_bytes() + reachability
    }
}

/// From rows in the order of the end that the direction leaves, and then of the other.
#[inline(never)]
fn index_of(rows: &Sorter, direction: Direction) -> VersionedIndex {
    let [sources, targets, edges] = rows.columns();
    let (from, to) = direction.orient(sources, targets);
    VersionedIndex::new(Index::from_sorted(from, to), edges)
}
