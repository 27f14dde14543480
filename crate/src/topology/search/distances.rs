//! Lower bounds on the edges that a partial path still needs, from a breadth-first search out of its goals.

use super::Rules;
use super::counters::{Counts, CountsSet};
use super::goal_edges::GoalEdges;
use crate::store::{Owner, ScratchArray, Term};
use crate::topology::{Direction, PathMode};

pub const UNREACHABLE: u32 = u32::MAX / 2;

/// The bounds are those of walks, which may repeat nodes. They hold at any stage, so the table is grown only
/// as far as it pays.
pub struct Distances {
    /// The direction of this search: against that of the paths that it guides.
    side: Direction,
    mode: PathMode,
    /// For trails: the edges that the path has used, sorted.
    blocked_edges: Vec<u32>,
    counts_bits: u32,
    /// By node: the counts for which its distance is known.
    known: ScratchArray<CountsSet>,
    /// By node and counts, the node itself counted.
    distances: ScratchArray<u32>,
    /// Each with the counts that a path may have on arrival.
    queue: Vec<(Term, CountsSet)>,
    expanded: usize,
    level_end: usize,
    /// The work of an average node in the level under way.
    degree: u64,
    /// The distance being given out, which is also the bound for nodes that have none yet.
    horizon: u32,
    /// Goals that are put in the queue only when the table starts to grow.
    unlisted_goals: std::ops::Range<u32>,
    /// Edges read since the last reset.
    pub work: u64,
    /// Filled as the table grows, if there are any.
    pub goal_edges: Option<GoalEdges>,
}

impl Distances {
    pub fn new(rules: &Rules, side: Direction, mode: PathMode) -> Self {
        let nodes = rules.topology.node_slots();
        let counts_bits = rules.counters.tracked_bits();
        Self {
            side,
            mode,
            blocked_edges: Vec::new(),
            counts_bits,
            known: ScratchArray::new(nodes),
            distances: ScratchArray::new(nodes << counts_bits),
            queue: Vec::new(),
            expanded: 0,
            level_end: 0,
            degree: 1,
            horizon: UNREACHABLE,
            unlisted_goals: 0..0,
            work: 0,
            goal_edges: None,
        }
    }

    /// Starts again, for paths that go on from `walk` (node, edge, node...) to one of `goals` or to any node.
    pub fn reset(&mut self, rules: &Rules, goals: Option<&[Term]>, walk: &[Term]) {
        self.known.clear();
        self.distances.clear();
        self.queue.clear();
        self.goal_edges.iter_mut().for_each(GoalEdges::reset);
        self.blocked_edges.clear();
        if self.mode == PathMode::Trail {
            self.blocked_edges.extend(walk.iter().skip(1).step_by(2).map(|edge| edge.bits()));
            self.blocked_edges.sort_unstable();
        }

        // A simple path may come back to its first node to end there, and to no other node at all. So the first
        // node is blocked only once it has had its chance to be a goal.
        let is_simple = self.mode == PathMode::Simple;
        let blocked = if is_simple { walk } else { &[] };
        blocked.iter().step_by(2).skip(1).for_each(|&node| self.block(node));
        let accepted = rules.counters.accepted();
        let open_goals = goals.unwrap_or_default().iter().filter(|goal| self.known.get(goal.index()) == 0);
        self.queue.extend(open_goals.map(|&goal| (goal, accepted)));
        blocked.first().into_iter().for_each(|&node| self.block(node));
        // Nor can it pass through its only goal on the way there.
        if let (Some(&[only]), true) = (goals, is_simple) {
            self.block(only);
        }

        self.unlisted_goals = 0..if goals.is_none() { rules.topology.node_slots() as u32 } else { 0 };
        self.expanded = 0;
        self.level_end = self.queue.len();
        self.horizon = 1;
        self.work = 0;
        self.degree = 1;
    }

    #[inline]
    pub fn is_complete(&self) -> bool {
        self.horizon == UNREACHABLE
    }

    /// For a path that passes through this node with these counts.
    #[inline(always)]
    pub fn bound(&self, node: Term, counts: Counts) -> u32 {
        let tracked = counts as usize & ((1 << self.counts_bits) - 1);
        match self.distances.get(node.index() << self.counts_bits | tracked) {
            0 => self.horizon,
            distance => distance,
        }
    }

    /// The nodes from which a walk leads to a goal, and those that were blocked.
    pub fn reached(&self) -> &[u32] {
        self.known.touched()
    }

    /// The work done by the time that the level under way is whole. A level that is not whole bounds nothing new.
    pub fn work_for_level(&self) -> u64 {
        let left = self.level_end - self.expanded + self.unlisted_goals.len();
        self.work + left as u64 * self.degree
    }

    /// Does one node's work, and returns its amount.
    pub fn grow(&mut self, rules: &Rules) -> usize {
        let (node, arrival) = if let Some(goal) = self.unlisted_goals.next() {
            (Term::node(goal), rules.counters.accepted())
        } else if self.expanded < self.level_end {
            self.expanded += 1;
            self.queue[self.expanded - 1]
        } else {
            // The level is whole. The next one is the nodes that it put in the queue.
            let is_last = self.expanded == self.queue.len() || self.horizon >= rules.lengths.max;
            self.horizon = if is_last { UNREACHABLE } else { self.horizon + 1 };
            self.level_end = self.queue.len();
            self.degree = self.sample_degree(rules);
            self.goal_edges.iter_mut().for_each(GoalEdges::end_level);
            return 1;
        };
        let mut work = 1;
        for hop in rules.hops() {
            let (neighbours, edges) = hop.neighbours(node, self.side);
            work += neighbours.len();
            if let Some(goal_edges) = &mut self.goal_edges
                && goal_edges.has_room_for(neighbours.len())
            {
                for (&next, &edge) in neighbours.iter().zip(edges) {
                    if !rules.meets_twice(hop, edge) {
                        goal_edges.add(next, edge, node);
                    }
                }
            }
            for (&next, &edge) in neighbours.iter().zip(edges) {
                let counts =
                    rules.counters.before(arrival, Owner::Edge, edge) & !self.known.get(next.index());
                if counts != 0 && rules.allows_edge(edge) && !self.is_blocked(edge) {
                    self.settle(rules, next, counts);
                }
            }
        }
        self.work += work as u64;
        work
    }

    pub fn heap_bytes(&self) -> usize {
        let goal_edges = self.goal_edges.as_ref().map_or(0, GoalEdges::heap_bytes);
        self.known.heap_bytes() + self.distances.heap_bytes() + 16 * self.queue.capacity() + goal_edges
    }

    fn sample_degree(&self, rules: &Rules) -> u64 {
        const SAMPLE_SIZE: usize = 16;
        let level = &self.queue[self.expanded..];
        let mut nodes = 0;
        let mut edges = 0;
        for &(node, _) in level.iter().step_by(level.len() / SAMPLE_SIZE + 1) {
            nodes += 1;
            edges += rules.hops().iter().map(|hop| hop.neighbours(node, self.side).0.len()).sum::<usize>();
        }
        1 + (edges / nodes.max(1)) as u64
    }

    #[inline(always)]
    fn settle(&mut self, rules: &Rules, node: Term, mut counts: CountsSet) {
        *self.known.touch(node.index()) |= counts;
        if !rules.allows_inner(node) {
            return;
        }
        let arrival = rules.counters.before(counts, Owner::Node, node);
        if arrival != 0 {
            self.queue.push((node, arrival));
        }
        while counts != 0 {
            *self.distances.touch(node.index() << self.counts_bits | counts.trailing_zeros() as usize) =
                self.horizon;
            counts &= counts - 1;
        }
    }

    #[inline(always)]
    fn is_blocked(&self, edge: Term) -> bool {
        !self.blocked_edges.is_empty() && self.blocked_edges.binary_search(&edge.bits()).is_ok()
    }

    fn block(&mut self, node: Term) {
        *self.known.touch(node.index()) = CountsSet::MAX;
    }
}
