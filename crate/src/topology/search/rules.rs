//! What a path must be like, and which of the passing paths are wanted.

use super::{Automaton, Costs, Counters, Counts, Hop, Mask};
use crate::store::{Owner, Term};
use crate::topology::{PathMode, Topology};
use crate::value::Comparison;

#[derive(Debug, Clone)]
pub struct Rules<'g> {
    pub topology: &'g Topology,
    pub automaton: Automaton<'g>,
    /// What every node but the two ends must pass.
    pub inner_nodes: Option<Mask<'g>>,
    pub edges: Option<Mask<'g>>,
    pub lengths: Lengths,
    pub counters: Counters<'g>,
    /// With these, "shortest" means cheapest.
    pub costs: Option<Costs<'g>>,
    pub wanted: Wanted,
}

/// For each pair of ends.
#[derive(Debug, Clone, Copy)]
pub struct Wanted {
    /// At most this many paths, shortest first.
    pub count: u64,
    /// None longer than the first.
    pub least_only: bool,
    /// If not, each path is reported by its ends alone.
    pub paths: bool,
}

/// The numbers of edges that a path may have.
#[derive(Debug, Clone)]
pub struct Lengths {
    pub min: u32,
    pub max: u32,
    excluded: Vec<u32>,
}

impl<'g> Rules<'g> {
    /// The hops of a [repeated step](Automaton::is_repeated_step).
    #[inline]
    pub(super) fn hops(&self) -> &[Hop<'g>] {
        self.automaton.hops(0)
    }

    #[inline(always)]
    pub(super) fn allows_inner(&self, node: Term) -> bool {
        passes(&self.inner_nodes, node)
    }

    #[inline(always)]
    pub fn allows_edge(&self, edge: Term) -> bool {
        passes(&self.edges, edge)
    }

    /// Whether another hop has this edge too. Searches that list paths must meet each edge once.
    #[inline(always)]
    pub(super) fn meets_twice(&self, hop: &Hop, edge: Term) -> bool {
        hop.is_mirror && self.topology.edge(edge).matches_both_ways()
    }

    /// The counts after an edge, unless it fails a filter. `hop` is `None` for edges known to be met once.
    #[inline(always)]
    pub(super) fn take_edge(&self, hop: Option<&Hop>, edge: Term, counts: Counts) -> Option<Counts> {
        if hop.is_some_and(|hop| self.meets_twice(hop, edge)) || !self.allows_edge(edge) {
            return None;
        }
        self.counters.after(counts, Owner::Edge, edge)
    }

    #[inline(always)]
    pub(super) fn pass_through(&self, node: Term, counts: Counts) -> Option<Counts> {
        if self.allows_inner(node) { self.counters.after(counts, Owner::Node, node) } else { None }
    }

    /// Whether a walk that passes still does with a loop cut out. The shortest walk is then a simple path.
    pub(super) fn is_monotone(&self) -> bool {
        self.lengths.min <= 1 && self.lengths.excluded.is_empty() && !self.counters.has_minimum()
    }

    /// Whether the filters are all about single elements, so that the first walk to reach a node will do.
    pub(super) fn is_memoryless(&self) -> bool {
        self.is_monotone() && self.counters.is_empty()
    }

    pub(crate) fn wants_only_shortest(&self) -> bool {
        (self.wanted.count == 1 || self.wanted.least_only) && self.is_monotone()
    }

    /// Whether one best simple path is also a best path in this mode, and nothing more is wanted.
    pub(super) fn best_path_is_simple(&self, mode: PathMode) -> bool {
        // There and back over one edge is a simple cycle, but no trail.
        let may_turn_back =
            || self.hops().iter().any(|hop| hop.is_mirror || hop.relation.has_undirected_edges());
        self.wanted.count == 1 && self.is_monotone() && !(mode == PathMode::Trail && may_turn_back())
    }

    pub(super) fn bounds_length(&self) -> bool {
        (self.lengths.max as usize) < self.topology.node_slots()
    }
}

impl Lengths {
    pub fn up_to(max: u32) -> Self {
        Self { min: 1, max, excluded: Vec::new() }
    }

    pub fn restrict(&mut self, comparison: Comparison, bound: f64) {
        let floor = bound.floor();
        let ceiling = bound.ceil();
        let (min, max) = match comparison {
            Comparison::Equal => (ceiling, floor),
            Comparison::Less => (0.0, ceiling - 1.0),
            Comparison::LessOrEqual => (0.0, floor),
            Comparison::Greater => (floor + 1.0, f64::INFINITY),
            Comparison::GreaterOrEqual => (ceiling, f64::INFINITY),
            Comparison::NotEqual => {
                self.excluded.extend((floor == bound && bound >= 1.0).then_some(bound as u32));
                return;
            }
        };
        self.min = self.min.max(min as u32);
        self.max = self.max.min(max as u32);
    }

    #[inline]
    pub fn allows(&self, length: u32) -> bool {
        (self.min..=self.max).contains(&length) && !self.excluded.contains(&length)
    }

    /// The least length allowed that is at least this one.
    pub fn from(&self, length: u32) -> Option<u32> {
        (length.max(self.min)..=self.max).find(|length| !self.excluded.contains(length))
    }
}

#[inline(always)]
fn passes(mask: &Option<Mask>, element: Term) -> bool {
    match mask {
        Some(mask) => mask.passes(element),
        None => true,
    }
}
