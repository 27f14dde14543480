//! Paths in order of cost, for what Dijkstra's algorithm cannot do: several paths a pair, or filters on
//! lengths and counts.
//!
//! It is A* over the partial paths from a goal to the start, guided by the true cost of walks and pruned by
//! their lengths. Like [`Deepening`](super::deepening), it checks its heuristics again when they lead nowhere.

use std::cmp::Reverse;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::counters::Counts;
use super::dijkstra::{CostTree, Queue, Rank, rank};
use super::distances::Distances;
use super::job::{Job, Output};
use super::{Rules, Search};
use crate::budget::Budget;
use crate::store::{ScratchArray, Term};
use crate::topology::PathMode;

pub struct BestFirst {
    next_start: usize,
    next_goal: usize,
    start: Term,
    heuristic: Heuristic,
    /// A heuristic that avoids this prefix, while it is being worked out.
    recheck: Option<(usize, Heuristic)>,
    prefixes: Vec<Prefix>,
    queue: Queue,
    /// Turns a prefix's position into its number in the queue, and back. Of equals the newest comes first, so ties
    /// are settled in depth. But a walk could follow a free cycle for ever, so of walks the oldest does.
    tie_mask: u32,
    /// The prefix being looked at and its ancestors, each with the greatest floor up to there.
    lineage: Vec<(usize, Rank)>,
    walk: Vec<Term>,
    /// By node: one more than its length on some walk, to be checked against the current one.
    positions: ScratchArray<u32>,
    /// Where one path is enough and loops never help: the least length expanded at each node and counts.
    expanded: Option<HashMap<(Term, Counts), u32, FixedState>>,
    found: u64,
    /// No path of a greater rank is wanted.
    ceiling: Rank,
    wasted: u64,
}

struct Heuristic {
    costs: CostTree,
    lengths: Distances,
    mode: PathMode,
}

#[derive(Clone)]
struct Prefix {
    parent: usize,
    node: Term,
    edge: Term,
    length: u32,
    counts: Counts,
    cost: f64,
    /// Whether it is a whole path, and goes no further.
    is_whole: bool,
    /// No path that starts this way has a lesser rank.
    floor: Rank,
    /// Those that no recheck has tightened yet.
    unrefined_children: std::ops::Range<usize>,
}

const DEAD: Rank = Rank::MAX;

/// Sums in another order may differ in their last bits.
const ROUNDING: Rank = 64;

impl BestFirst {
    pub fn new(rules: &Rules, job: &Job) -> Self {
        Self {
            next_start: 0,
            next_goal: 0,
            start: Term::UNBOUND,
            heuristic: Heuristic::new(rules, job),
            recheck: None,
            prefixes: Vec::new(),
            queue: Queue::new(),
            tie_mask: if job.mode == PathMode::Walk { 0 } else { u32::MAX },
            lineage: Vec::new(),
            walk: Vec::new(),
            positions: ScratchArray::new(rules.topology.node_slots()),
            expanded: (job.mode == PathMode::Simple && rules.best_path_is_simple(job.mode))
                .then(HashMap::default),
            found: 0,
            ceiling: DEAD - 1,
            wasted: 0,
        }
    }

    /// Moves to the next goal, or to the next start. `None` at the end of the job.
    fn next_pair(&mut self, rules: &Rules, job: &Job, budget: &mut Budget) -> Option<()> {
        let goal = match job.goals_of(self.start) {
            _ if self.next_start == 0 => None,
            Some(goals) => goals.get(self.next_goal).copied(),
            None => self.heuristic.lengths.reached().get(self.next_goal).map(|&node| Term::node(node)),
        };
        let Some(node) = goal else {
            self.start = *job.starts.get(self.next_start)?;
            self.next_start += 1;
            self.next_goal = 0;
            self.heuristic.reset(rules, self.start, &[], budget);
            return Some(());
        };
        self.next_goal += 1;
        self.prefixes.clear();
        self.lineage.clear();
        self.expanded.iter_mut().for_each(HashMap::clear);
        self.found = 0;
        self.ceiling = DEAD - 1;
        self.wasted = 0;
        self.add_if_wanted(Prefix {
            parent: 0,
            node,
            edge: Term::UNBOUND,
            is_whole: false,
            length: 0,
            counts: 0,
            cost: 0.0,
            floor: 0,
            unrefined_children: 0..0,
        });
        Some(())
    }

    fn add_if_wanted(&mut self, prefix: Prefix) {
        if prefix.floor <= self.ceiling {
            self.queue.push(Reverse((prefix.floor, self.prefixes.len() as u32 ^ self.tie_mask)));
            self.prefixes.push(prefix);
        }
    }

    fn visit(&mut self, rules: &Rules, job: &Job, at: usize, queued_as: Rank, out: &mut Output) {
        let floor = self.move_to(at, out.budget);
        let prefix = self.prefixes[at].clone();
        if floor > queued_as {
            // A recheck has raised its floor since it was queued.
            if floor <= self.ceiling {
                self.queue.push(Reverse((floor, at as u32 ^ self.tie_mask)));
            }
        } else if prefix.is_whole {
            match rules.wanted.paths {
                true => out.path(&mut self.walk, job.side.reversed()),
                false => out.pair(self.start, self.walk[0], job.side),
            }
            self.found += 1;
            self.wasted = 0;
            if rules.wanted.least_only {
                self.ceiling = self.ceiling.min(rank(prefix.cost) + ROUNDING);
            }
        } else if !self.is_dominated(rules, &prefix) {
            let first_child = self.prefixes.len();
            self.extend(rules, job, at, &prefix, out.budget);
            self.prefixes[at].unrefined_children = first_child..self.prefixes.len();
            self.consider_recheck(rules, job, out.budget);
        }
    }

    /// Makes `lineage` and `walk` those of this prefix, and returns its floor.
    fn move_to(&mut self, at: usize, budget: &mut Budget) -> Rank {
        let length = self.prefixes[at].length as usize;
        self.lineage.resize(length + 1, (usize::MAX, 0));
        self.walk.resize(2 * length + 1, Term::UNBOUND);
        // Climb until the old lineage is met, and then fill in from there down.
        let mut kept = length + 1;
        let mut ancestor = at;
        while kept > 0 && self.lineage[kept - 1].0 != ancestor {
            kept -= 1;
            self.lineage[kept].0 = ancestor;
            ancestor = self.prefixes[ancestor].parent;
        }
        for depth in kept..=length {
            let prefix = &self.prefixes[self.lineage[depth].0];
            self.lineage[depth].1 = prefix.floor;
            self.walk[2 * depth] = prefix.node;
            *self.positions.touch(prefix.node.index()) = depth as u32 + 1;
            if depth > 0 {
                self.lineage[depth].1 = prefix.floor.max(self.lineage[depth - 1].1);
                self.walk[2 * depth - 1] = prefix.edge;
            }
        }
        budget.spend(4 + length - kept.min(length));
        self.lineage[length].1
    }

    fn is_on_walk(&self, node: Term) -> bool {
        let position = (self.positions.get(node.index()) as usize).checked_sub(1);
        position.is_some_and(|depth| self.walk.get(2 * depth) == Some(&node))
    }

    /// An earlier prefix was no dearer, so if it was no longer either, this one adds nothing.
    fn is_dominated(&mut self, rules: &Rules, prefix: &Prefix) -> bool {
        let Some(expanded) = &mut self.expanded else { return false };
        let length = if rules.bounds_length() { prefix.length } else { 0 };
        let least = expanded.entry((prefix.node, prefix.counts)).or_insert(u32::MAX);
        std::mem::replace(least, length.min(*least)) <= length
    }

    fn extend(&mut self, rules: &Rules, job: &Job, parent: usize, prefix: &Prefix, budget: &mut Budget) {
        let length = prefix.length + 1;
        let inherited = self.lineage[prefix.length as usize].1;
        for hop in rules.hops() {
            let (neighbours, edges) = hop.neighbours(prefix.node, job.side.reversed());
            budget.spend(1 + 4 * neighbours.len());
            self.wasted += 1 + neighbours.len() as u64;
            for (&node, &edge) in neighbours.iter().zip(edges) {
                let Some(counts) = rules.take_edge(Some(hop), edge, prefix.counts) else { continue };
                let Some(cost) = rules.costs.and_then(|costs| costs.of(edge)) else { continue };
                if job.mode == PathMode::Trail && self.walk.contains(&edge) {
                    continue;
                }
                let cost = prefix.cost + cost;
                let mut child = Prefix {
                    parent,
                    node,
                    edge,
                    length,
                    counts,
                    cost,
                    is_whole: false,
                    floor: DEAD,
                    unrefined_children: 0..0,
                };

                // The path may end at the start. Unless it must be simple, it may go on through there as well.
                if node == self.start && rules.lengths.allows(length) && rules.counters.accept(counts) {
                    self.add_if_wanted(Prefix {
                        is_whole: true,
                        floor: rank(cost).max(inherited),
                        ..child.clone()
                    });
                }
                let is_repeat = job.mode == PathMode::Simple && (node == self.start || self.is_on_walk(node));
                if let Some(counts) = rules.pass_through(node, counts).filter(|_| !is_repeat) {
                    child.counts = counts;
                    child.floor = self.heuristic.floor(rules, &child).max(inherited);
                    self.add_if_wanted(child);
                }
            }
        }
    }

    /// Dominance bounds the work by itself, and relies on the order that floors would change.
    fn consider_recheck(&mut self, rules: &Rules, job: &Job, budget: &mut Budget) {
        if self.expanded.is_some()
            || job.mode == PathMode::Walk
            || self.wasted <= 2 * self.heuristic.lengths.work
        {
            return;
        }
        let is_unrefined = |&(at, _): &(usize, Rank)| !self.prefixes[at].unrefined_children.is_empty();
        if let Some(depth) = self.lineage.iter().position(is_unrefined) {
            let mut heuristic = Heuristic::new(rules, job);
            heuristic.reset(rules, self.start, &self.walk[..=2 * depth], budget);
            self.recheck = Some((self.lineage[depth].0, heuristic));
        }
        self.wasted = 0;
    }

    fn refine(&mut self, rules: &Rules, at: usize, heuristic: &Heuristic) {
        self.lineage.truncate(self.prefixes[at].length as usize + 1);
        let children = std::mem::take(&mut self.prefixes[at].unrefined_children);
        for child in self.prefixes[children].iter_mut().filter(|child| !child.is_whole) {
            child.floor = child.floor.max(heuristic.floor(rules, child));
        }
    }
}

impl Search for BestFirst {
    fn advance(&mut self, rules: &Rules, job: &Job, out: &mut Output) -> bool {
        while !out.must_yield() {
            if let Some((_, heuristic)) = &mut self.recheck {
                if !heuristic.grow(rules, out.budget)
                    && let Some((at, heuristic)) = self.recheck.take()
                {
                    self.refine(rules, at, &heuristic);
                }
            } else if !self.heuristic.grow(rules, out.budget) {
                match self.queue.pop() {
                    Some(Reverse((rank, number)))
                        if rank <= self.ceiling && self.found < rules.wanted.count =>
                    {
                        self.visit(rules, job, (number ^ self.tie_mask) as usize, rank, out);
                    }
                    _ => {
                        self.queue.clear();
                        if self.next_pair(rules, job, out.budget).is_none() {
                            return true;
                        }
                    }
                }
            }
        }
        false
    }

    fn heap_bytes(&self) -> usize {
        let expanded = self.expanded.as_ref().map_or(0, HashMap::allocation_size);
        let heuristics = self.recheck.iter().map(|(_, heuristic)| heuristic).chain([&self.heuristic]);
        let tables: usize = heuristics.map(|each| each.costs.heap_bytes() + each.lengths.heap_bytes()).sum();
        let prefixes = size_of::<Prefix>() * self.prefixes.capacity() + 16 * self.queue.capacity();
        prefixes + expanded + tables + self.positions.heap_bytes()
    }
}

impl Heuristic {
    fn new(rules: &Rules, job: &Job) -> Self {
        Self {
            costs: CostTree::new(rules, job.side),
            lengths: Distances::new(rules, job.side, job.mode),
            mode: job.mode,
        }
    }

    fn reset(&mut self, rules: &Rules, start: Term, walk: &[Term], budget: &mut Budget) {
        let avoided = if self.mode == PathMode::Simple { walk } else { &[] };
        self.costs.reset(rules, start, avoided, budget);
        self.lengths.reset(rules, Some(&[start]), walk);
    }

    /// Returns whether there was still work to do.
    fn grow(&mut self, rules: &Rules, budget: &mut Budget) -> bool {
        if self.lengths.is_complete() {
            return self.costs.settle(rules, budget).is_some();
        }
        budget.spend(self.lengths.grow(rules));
        true
    }

    fn floor(&self, rules: &Rules, prefix: &Prefix) -> Rank {
        let fits = prefix.length + self.lengths.bound(prefix.node, prefix.counts) <= rules.lengths.max;
        self.costs.cost(prefix.node).filter(|_| fits).map_or(DEAD, |rest| rank(prefix.cost + rest))
    }
}
