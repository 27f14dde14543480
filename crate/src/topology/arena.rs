//! The edges, as a list and as adjacency in both directions.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use super::reachability::Reachability;
use crate::store::{Index, Sorter, Term};

pub type LabelId = u32;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Direction {
    Forward,
    Backward,
}

#[derive(Debug)]
pub struct Topology {
    /// One more than the largest node index.
    node_slots: usize,
    edges: EdgeList,
    /// One for each label, by [`LabelId`].
    relations: Vec<Arc<Relation>>,
    labels: BTreeMap<String, LabelId>,
    all_edges: OnceLock<Relation>,
}

/// Columns by edge index.
#[derive(Debug, Clone, Default)]
pub struct EdgeList {
    pub sources: Vec<Term>,
    pub targets: Vec<Term>,
    pub labels: Vec<LabelId>,
    pub undirected: FixedBitSet,
    /// The slots of edges that a change removed. No relation mentions them.
    pub dead: FixedBitSet,
}

/// A set of edges, such as those of one label: the paper's `(eID, sID, dID)` table, indexed from both ends.
/// An undirected edge has a row for each direction, unless it is a self-loop.
#[derive(Debug, Default)]
pub struct Relation {
    pub name: String,
    pub edge_count: usize,
    forward: Adjacency,
    backward: Adjacency,
    /// Built by the first search that can use it.
    pub(super) reachability: OnceLock<Reachability>,
}

/// From a node to its sorted neighbours, and the edge that leads to each.
#[derive(Debug, Default)]
pub struct Adjacency {
    pub index: Index,
    pub edges: Vec<Term>,
}

impl Topology {
    pub fn new(node_slots: usize, edges: EdgeList, label_names: Vec<String>) -> Self {
        let kept = vec![None; label_names.len()];
        Self::sharing(node_slots, edges, label_names, kept)
    }

    /// As [`Self::new`], but takes over the relations that are `kept`, by label, and indexes only the others.
    pub fn sharing(
        node_slots: usize,
        edges: EdgeList,
        names: Vec<String>,
        kept: Vec<Option<Arc<Relation>>>,
    ) -> Self {
        let mut members = vec![Vec::new(); names.len()];
        let mut start = 0;
        // The edges of one label mostly come in long runs.
        for run in edges.labels.chunk_by(|a, b| a == b) {
            let (label, slots) = (run[0] as usize, start..start + run.len() as u32);
            start = slots.end;
            if kept[label].is_none() {
                members[label].extend(slots.map(Term::edge));
            }
        }
        if !edges.dead.is_empty() {
            members.iter_mut().for_each(|members| members.retain(|edge| !edges.dead.contains(edge.index())));
        }
        let (mut relations, mut labels) = (Vec::new(), BTreeMap::new());
        for ((name, members), kept) in names.into_iter().zip(members).zip(kept) {
            let relation = kept.unwrap_or_else(|| Arc::new(Relation::new(name, members, &edges)));
            if relation.edge_count > 0 {
                labels.insert(relation.name.clone(), relations.len() as LabelId);
            }
            relations.push(relation);
        }
        Self { node_slots, edges, relations, labels, all_edges: OnceLock::new() }
    }

    pub fn shared_relation(&self, label: LabelId) -> Option<Arc<Relation>> {
        self.relations.get(label as usize).cloned()
    }

    pub fn node_slots(&self) -> usize {
        self.node_slots
    }

    pub fn edges(&self) -> &EdgeList {
        &self.edges
    }

    #[inline]
    pub(crate) fn label_of(&self, edge: Term) -> LabelId {
        self.edges.labels[edge.index()]
    }

    #[inline]
    pub(crate) fn matches_both_ways(&self, edge: Term) -> bool {
        self.edges.matches_both_ways(edge)
    }

    pub(crate) fn edge_slots(&self) -> usize {
        self.edges.labels.len()
    }

    pub fn label_id(&self, name: &str) -> Option<LabelId> {
        self.labels.get(name).copied()
    }

    /// The labels that have edges, in the order of their names.
    pub fn labels(&self) -> impl Iterator<Item = (LabelId, &Relation)> {
        self.labels.values().map(|&label| (label, self.relation(label)))
    }

    pub fn relation(&self, label: LabelId) -> &Relation {
        &self.relations[label as usize]
    }

    /// The paper's `allEdges`. Built when first asked for, since most queries name their labels.
    pub fn all_edges(&self) -> &Relation {
        match &self.relations[..] {
            [only] => only,
            _ => self
                .all_edges
                .get_or_init(|| Relation::new(String::new(), self.edges.live().collect(), &self.edges)),
        }
    }

    pub fn heap_bytes(&self) -> usize {
        let relations = self.relations.iter().map(Arc::as_ref).chain(self.all_edges.get());
        let indexes = relations.clone().filter_map(|relation| relation.reachability.get());
        let sides = relations.flat_map(|relation| [&relation.forward, &relation.backward]);
        12 * self.edges.labels.capacity()
            + indexes.map(Reachability::heap_bytes).sum::<usize>()
            + sides.map(|side| side.index.heap_bytes() + 4 * side.edges.capacity()).sum::<usize>()
    }
}

impl EdgeList {
    /// Whether the edge leads to the same node whichever way it is taken.
    #[inline]
    pub fn matches_both_ways(&self, edge: Term) -> bool {
        self.undirected.contains(edge.index()) || self.sources[edge.index()] == self.targets[edge.index()]
    }

    /// Every edge, in order.
    pub fn live(&self) -> impl Iterator<Item = Term> {
        (0..self.labels.len()).filter(|&slot| !self.dead.contains(slot)).map(|slot| Term::edge(slot as u32))
    }
}

impl Relation {
    fn new(name: String, edges: Vec<Term>, list: &EdgeList) -> Self {
        let edge_count = edges.len();
        let mut rows: Vec<_> = edges
            .into_iter()
            .map(|edge| [list.sources[edge.index()], list.targets[edge.index()], edge])
            .collect();
        for row in 0..if list.undirected.is_empty() { 0 } else { edge_count } {
            let [source, target, edge] = rows[row];
            if list.undirected.contains(edge.index()) && source != target {
                rows.push([target, source, edge]);
            }
        }
        // Each sort keeps the order of the one before within its runs. Most files come in the order of one end.
        let mut sorter = Sorter::new(rows);
        let given = if sorter.is_sorted_by(1) { Direction::Backward } else { Direction::Forward };
        let (near, far) = given.orient(0, 1);
        let ready = sorter.is_in_order_of(near, far).then(|| Adjacency::from_sorted(&sorter, given));
        sorter.sort_by(near);
        sorter.sort_by(far);
        let opposite = Adjacency::from_sorted(&sorter, given.reversed());
        let along = ready.unwrap_or_else(|| {
            sorter.sort_by(near);
            Adjacency::from_sorted(&sorter, given)
        });
        let (forward, backward) = given.orient(along, opposite);
        Self { name, edge_count, forward, backward, reachability: OnceLock::new() }
    }

    pub(crate) fn has_undirected_edges(&self) -> bool {
        self.forward.index.len() > self.edge_count
    }

    #[inline]
    pub fn adjacency(&self, direction: Direction) -> &Adjacency {
        match direction {
            Direction::Forward => &self.forward,
            Direction::Backward => &self.backward,
        }
    }
}

impl Adjacency {
    /// From rows of source, target and edge, in the order of the end that the direction leaves and then the other.
    #[inline(never)]
    fn from_sorted(rows: &Sorter, direction: Direction) -> Self {
        let [sources, targets, edges] = rows.columns();
        let (from, to) = direction.orient(sources, targets);
        Self { index: Index::from_sorted(from, to), edges }
    }
}

impl Direction {
    /// This direction, as seen by someone who walks in the other.
    #[inline]
    pub fn along(self, walked: Direction) -> Self {
        if self == walked { Self::Forward } else { Self::Backward }
    }

    /// Swaps the two ends if this is `Backward`.
    #[inline]
    pub fn orient<T>(self, first: T, second: T) -> (T, T) {
        if self == Self::Forward { (first, second) } else { (second, first) }
    }

    pub fn reversed(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}
