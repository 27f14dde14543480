//! Dijkstra's algorithm: the cheapest path from a start to each of its goals.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::job::{Job, Output};
use super::{Rules, Search};
use crate::budget::Budget;
use crate::store::{ScratchArray, Term};
use crate::topology::Direction;

pub struct Dijkstra {
    tree: CostTree,
    next_start: usize,
    /// How many goals of the running start are still to be found.
    missing: usize,
    walk: Vec<Term>,
}

/// The cheapest walks from a root. The root itself is reached only by a cycle.
pub struct CostTree {
    side: Direction,
    root: Term,
    costs: ScratchArray<Rank>,
    /// By node: the node before it and the edge between them.
    parents: ScratchArray<u64>,
    queue: Queue,
    improved: Vec<Term>,
}

/// The least rank first, and of equals the least number.
pub type Queue = BinaryHeap<Reverse<(Rank, u32)>>;

/// A cost as an integer of the same order. Floats that are not negative sort as their bits do.
pub type Rank = u64;

/// Cheaper than any cost, so that no walk improves on it. Zero is for nodes that were not reached.
const BLOCKED: Rank = 1;

pub fn rank(cost: f64) -> Rank {
    cost.to_bits() + BLOCKED + 1
}

pub fn cost_of(rank: Rank) -> Option<f64> {
    rank.checked_sub(BLOCKED + 1).map(f64::from_bits)
}

impl Dijkstra {
    pub fn new(rules: &Rules, job: &Job) -> Self {
        Self { tree: CostTree::new(rules, job.side), next_start: 0, missing: 0, walk: Vec::new() }
    }
}

impl Search for Dijkstra {
    fn advance(&mut self, rules: &Rules, job: &Job, out: &mut Output) -> bool {
        while !out.must_yield() {
            let settled = if self.missing == 0 { None } else { self.tree.settle(rules, out.budget) };
            let Some(node) = settled else {
                let Some(&start) = job.starts.get(self.next_start) else { return true };
                self.next_start += 1;
                self.missing = job.goals_of(start).map_or(usize::MAX, <[Term]>::len);
                self.tree.reset(rules, start, &[], out.budget);
                continue;
            };
            if job.goals_of(self.tree.root).is_none_or(|goals| goals.binary_search(&node).is_ok()) {
                self.missing -= 1;
                self.tree.trace(node, &mut self.walk);
                out.path(&mut self.walk, job.side.reversed());
            }
        }
        false
    }

    fn heap_bytes(&self) -> usize {
        self.tree.heap_bytes()
    }
}

impl CostTree {
    pub fn new(rules: &Rules, side: Direction) -> Self {
        let nodes = rules.topology.node_slots();
        Self {
            side,
            root: Term::UNBOUND,
            costs: ScratchArray::new(nodes),
            parents: ScratchArray::new(nodes),
            queue: Queue::new(),
            improved: Vec::new(),
        }
    }

    /// Starts again, for walks that avoid the nodes of `walk` (node, edge, node...).
    pub fn reset(&mut self, rules: &Rules, root: Term, walk: &[Term], budget: &mut Budget) {
        self.costs.clear();
        self.parents.clear();
        self.queue.clear();
        walk.iter().step_by(2).for_each(|node| *self.costs.touch(node.index()) = BLOCKED);
        self.root = root;
        self.relax(rules, root, 0.0, budget);
    }

    /// The cheapest node not yet settled.
    pub fn settle(&mut self, rules: &Rules, budget: &mut Budget) -> Option<Term> {
        loop {
            let Reverse((rank, node)) = self.queue.pop()?;
            budget.spend(4);
            if rank == self.costs.get(node as usize) {
                let node = Term::node(node);
                if node != self.root && rules.allows_inner(node) {
                    self.relax(rules, node, cost_of(rank)?, budget);
                }
                return Some(node);
            }
        }
    }

    /// No node that is still to be settled costs less. `None` if there is none.
    pub fn frontier_cost(&self) -> Option<f64> {
        self.queue.peek().and_then(|&Reverse((rank, _))| cost_of(rank))
    }

    /// The nodes whose costs the last expansion has lowered.
    pub fn improved(&self) -> &[Term] {
        &self.improved
    }

    /// Final once the node is settled.
    pub fn cost(&self, node: Term) -> Option<f64> {
        cost_of(self.costs.get(node.index()))
    }

    pub fn heap_bytes(&self) -> usize {
        self.costs.heap_bytes() + self.parents.heap_bytes() + 16 * self.queue.capacity()
    }

    /// Offers each neighbour the walk through this node.
    fn relax(&mut self, rules: &Rules, node: Term, so_far: f64, budget: &mut Budget) {
        let Some(costs) = rules.costs else { return };
        let least = rank(so_far);
        self.improved.clear();
        for hop in rules.hops() {
            let (neighbours, edges) = hop.neighbours(node, self.side);
            budget.spend(1 + neighbours.len());
            for (&next, &edge) in neighbours.iter().zip(edges) {
                // One less turns "not reached" into the greatest rank.
                let to_beat = self.costs.get(next.index()).wrapping_sub(1);
                if to_beat < least || !rules.allows_edge(edge) {
                    continue;
                }
                if let Some(rank) =
                    costs.of(edge).map(|cost| rank(so_far + cost)).filter(|&rank| rank <= to_beat)
                {
                    *self.costs.touch(next.index()) = rank;
                    *self.parents.touch(next.index()) = u64::from(node.bits()) << 32 | u64::from(edge.bits());
                    self.queue.push(Reverse((rank, next.payload())));
                    self.improved.push(next);
                }
            }
        }
    }

    /// The walk from a settled node back to the root.
    pub fn trace(&self, mut node: Term, walk: &mut Vec<Term>) {
        walk.clear();
        walk.push(node);
        while node != self.root || walk.len() == 1 {
            let parent = self.parents.get(node.index());
            node = Term::from_bits((parent >> 32) as u32);
            walk.extend([Term::from_bits(parent as u32), node]);
        }
    }
}
