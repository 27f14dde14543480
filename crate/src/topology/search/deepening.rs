//! Lists the paths from one node, shortest first, by iterative deepening. It holds only the current path.
//!
//! A table of distances to the goals prunes the descent, and grows in step with it, so the two meet in the
//! middle. The table knows nothing of the nodes already on the path, and may lead into a region whose only way
//! out is through one of them. So when much work has found nothing, the distances are worked out again without
//! the first nodes of the path, or for a trail its first edges. That bounds the wait for the next path, or for the end, by a polynomial, unless
//! a minimum makes the question itself intractable.

use foldhash::fast::FixedState;
use hashbrown::HashSet;

use super::counters::Counts;
use super::distances::{Distances, UNREACHABLE};
use super::goal_edges::GoalEdges;
use super::job::Output;
use super::{Hop, Rules};
use crate::store::{ScratchArray, Term};
use crate::topology::{Direction, PathMode};

pub struct Deepening {
    side: Direction,
    mode: PathMode,
    /// For trails: the edges of `walk`.
    used_edges: HashSet<Term, FixedState>,
    /// Sorted. `None` is any node.
    goals: Option<Vec<Term>>,
    flags: ScratchArray<u32>,
    pub table: Distances,
    /// The table without the nodes of the refined frames and the next one, while it is being worked out.
    recheck: Option<Distances>,
    refined_frames: usize,
    /// Node, edge, node...: a node for each frame.
    walk: Vec<Term>,
    frames: Vec<Frame>,
    branches: Vec<Branch>,
    /// Room for one node's [`GoalEdges`].
    listed: (Vec<Term>, Vec<Term>),
    /// The length of this round's paths. `None` when there are no more.
    round: Option<u32>,
    /// If not, one round finds the paths of all lengths.
    is_ordered: bool,
    found: u64,
    /// Edges read since the goals were set, and their number when that last led to something.
    work: u64,
    work_at_progress: u64,
}

/// A node on the path. Its branches run from `first` to the next frame's.
struct Frame {
    first: usize,
    current: usize,
    /// The bound of the branches that were left out as too long for this round.
    omitted: u32,
}

/// Some of the edges at a node, and the nodes that they lead to.
struct Steps<'a> {
    hop: Option<&'a Hop<'a>>,
    nodes: &'a [Term],
    edges: &'a [Term],
}

struct Branch {
    node: Term,
    edge: Term,
    counts: Counts,
    /// No path that goes this way and is still to be listed is shorter.
    bound: u32,
}

const GOAL: u32 = 1;
const ON_WALK: u32 = 2;
/// Keeps a node's flags from going back to zero, which would list it as touched again and again.
const VISITED: u32 = 4;

impl Deepening {
    pub fn new(rules: &Rules, side: Direction, mode: PathMode) -> Self {
        let wanted = rules.wanted;
        Self {
            side,
            mode,
            used_edges: HashSet::default(),
            goals: None,
            flags: ScratchArray::new(rules.topology.node_slots()),
            table: Distances::new(rules, side.reversed(), mode),
            recheck: None,
            refined_frames: 0,
            walk: Vec::new(),
            frames: Vec::new(),
            branches: Vec::new(),
            listed: Default::default(),
            round: None,
            // A single round of walks could follow one cycle for ever.
            is_ordered: mode == PathMode::Walk
                || wanted.paths
                || wanted.least_only
                || wanted.count < u64::MAX,
            found: 0,
            work: 0,
            work_at_progress: 0,
        }
    }

    pub fn aim_at(&mut self, rules: &Rules, goals: Option<&[Term]>) {
        self.flags.clear();
        goals.unwrap_or_default().iter().for_each(|goal| *self.flags.touch(goal.index()) = GOAL);
        // They change the order of equally long paths, so a quota must do without them.
        if goals.is_some() && rules.wanted.count == u64::MAX && rules.counters.is_empty() {
            self.table.goal_edges.get_or_insert_with(|| GoalEdges::new(rules.topology.node_slots()));
        }
        self.table.reset(rules, goals, &[]);
        self.goals = goals.map(<[Term]>::to_vec);
        self.walk.clear();
        self.work = 0;
    }

    pub fn start_from(&mut self, rules: &Rules, start: Term) {
        self.unwind_to(0);
        self.walk.clear();
        self.used_edges.clear();
        self.walk.push(start);
        self.round = if self.is_ordered { rules.lengths.from(1) } else { Some(rules.lengths.max) };
        self.found = 0;
        self.work_at_progress = self.work;
        self.recheck = None;
    }

    /// Returns whether the start has no more paths.
    pub fn advance(&mut self, rules: &Rules, out: &mut Output) -> bool {
        while let Some(round) = self.round.filter(|_| self.found < rules.wanted.count) {
            if out.must_yield() {
                return false;
            }
            if self.recheck.is_some() {
                self.refine(rules, round, out);
            } else if !self.table.is_complete() && self.table.work_for_level() <= 2 * self.work {
                out.budget.spend(self.table.grow(rules));
            } else if self.is_lost() {
                let mut table = Distances::new(rules, self.side.reversed(), self.mode);
                table.reset(rules, self.goals.as_deref(), &self.walk[..=2 * self.refined_frames]);
                self.recheck = Some(table);
            } else {
                self.descend(rules, round, out);
            }
        }
        true
    }

    pub fn heap_bytes(&self) -> usize {
        let tables = self.table.heap_bytes() + self.recheck.as_ref().map_or(0, Distances::heap_bytes);
        let branches = size_of::<Branch>() * self.branches.capacity();
        let walk = (size_of::<Frame>() + 2 * size_of::<Term>()) * self.frames.capacity();
        self.flags.heap_bytes() + tables + branches + walk + self.used_edges.allocation_size()
    }

    /// Follows the next branch that can hold a path of this round, or else leaves the last node.
    fn descend(&mut self, rules: &Rules, round: u32, out: &mut Output) {
        let depth = self.frames.len() as u32;
        let Some(frame) = self.frames.last_mut() else {
            return self.enter(rules, 0, round, out);
        };
        while let Some(branch) = self.branches.get_mut(frame.current) {
            branch.bound = branch.bound.max(depth + self.table.bound(branch.node, branch.counts));
            if branch.bound <= round {
                self.walk.extend([branch.edge, branch.node]);
                if self.mode == PathMode::Trail {
                    self.used_edges.insert(branch.edge);
                }
                let counts = branch.counts;
                return self.enter(rules, counts, round, out);
            }
            frame.current += 1;
        }
        // No branch is left. The least of their bounds tells the next round where to look.
        let bound =
            self.branches[frame.first..].iter().map(|branch| branch.bound).fold(frame.omitted, u32::min);
        self.unwind_to(depth as usize - 1);
        self.back_up(rules, bound, round);
    }

    /// Reads the edges of the walk's last node: reports the paths that they end, and keeps the rest as branches.
    fn enter(&mut self, rules: &Rules, counts: Counts, round: u32, out: &mut Output) {
        let node = self.walk[self.walk.len() - 1];
        let length = self.frames.len() as u32 + 1;
        let may_end = if self.is_ordered { length == round } else { rules.lengths.allows(length) };
        if self.mode == PathMode::Simple {
            *self.flags.touch(node.index()) |= ON_WALK | VISITED;
        }

        // This close to the round's end, only the edges that the table has listed can lead to a goal in time.
        let levels = self.table.goal_edges.as_ref().map_or(0, GoalEdges::levels);
        let is_near = round - length < levels;
        let omitted = if is_near { length + levels } else { UNREACHABLE };
        self.frames.push(Frame { first: self.branches.len(), current: self.branches.len(), omitted });
        let mut work = 1;
        if may_end {
            work += self.visit(rules, node, true, levels > 0, &mut |search, steps| {
                search.end_paths(rules, steps, counts, out)
            });
        }
        if length < round {
            work += self.visit(rules, node, false, is_near, &mut |search, steps| {
                search.add_branches(rules, steps, counts)
            });
        }
        self.work += work as u64;
        out.budget.spend(work);
        if length >= round {
            // Whether anything lies beyond is for the next round to find out.
            self.unwind_to(length as usize - 1);
            self.back_up(rules, round + 1, round);
        }
    }

    /// Hands a node's edges to `take`, and sums the work that it reports. If `is_listed`, only the node's
    /// [`GoalEdges`] of one kind are read.
    fn visit(
        &mut self,
        rules: &Rules,
        node: Term,
        to_goals: bool,
        is_listed: bool,
        take: &mut dyn FnMut(&mut Self, Steps) -> usize,
    ) -> usize {
        let Some(goal_edges) = self.table.goal_edges.as_ref().filter(|_| is_listed) else {
            let take_hop = |hop| {
                let (nodes, edges) = Hop::neighbours(hop, node, self.side);
                take(self, Steps { hop: Some(hop), nodes, edges })
            };
            return rules.hops().iter().map(take_hop).sum();
        };
        let (mut nodes, mut edges) = std::mem::take(&mut self.listed);
        goal_edges.list(node, to_goals, &mut nodes, &mut edges);
        let work = take(self, Steps { hop: None, nodes: &nodes, edges: &edges });
        self.listed = (nodes, edges);
        work
    }

    fn end_paths(&mut self, rules: &Rules, steps: Steps, counts: Counts, out: &mut Output) -> usize {
        // Neighbours are sorted, so one goal among many is found by binary search.
        const SEARCH_COST: usize = 8;
        let Steps { hop, nodes: neighbours, edges } = steps;
        let range = match self.goals.as_deref() {
            Some(&[goal]) if neighbours.len() > SEARCH_COST => {
                let first = neighbours.partition_point(|&node| node < goal);
                first..first + neighbours[first..].iter().take_while(|&&node| node == goal).count()
            }
            _ => 0..neighbours.len(),
        };
        let any_goal = if self.goals.is_none() { GOAL } else { 0 };
        for (&node, &edge) in neighbours[range.clone()].iter().zip(&edges[range.clone()]) {
            let flags = self.flags.get(node.index()) | any_goal;
            if flags & GOAL == 0 || flags & ON_WALK != 0 && node != self.walk[0] {
                continue;
            }
            let passes =
                rules.take_edge(hop, edge, counts).is_some_and(|counts| rules.counters.accept(counts));
            if !passes || self.is_used(edge) || self.found == rules.wanted.count {
                continue;
            }
            self.found += 1;
            self.work_at_progress = self.work;
            if rules.wanted.paths {
                self.walk.extend([edge, node]);
                out.path(&mut self.walk, self.side);
                self.walk.truncate(self.walk.len() - 2);
            } else {
                out.pair(self.walk[0], node, self.side);
            }
        }
        range.len().max(SEARCH_COST.min(neighbours.len()))
    }

    fn add_branches(&mut self, rules: &Rules, steps: Steps, counts: Counts) -> usize {
        let Steps { hop, nodes: neighbours, edges } = steps;
        let depth = self.frames.len() as u32;
        let slack = rules.lengths.max - depth;
        let is_counting = !rules.counters.is_empty();
        for (&node, &edge) in neighbours.iter().zip(edges) {
            let is_too_far = !is_counting && self.table.bound(node, 0) > slack;
            if is_too_far || self.flags.get(node.index()) & ON_WALK != 0 || self.is_used(edge) {
                continue;
            }
            let counts =
                rules.take_edge(hop, edge, counts).and_then(|counts| rules.pass_through(node, counts));
            if let Some(counts) = counts {
                self.branches.push(Branch { node, edge, counts, bound: 0 });
            }
        }
        neighbours.len()
    }

    #[inline(always)]
    fn is_used(&self, edge: Term) -> bool {
        !self.used_edges.is_empty() && self.used_edges.contains(&edge)
    }

    /// Hands the bound of a finished node to the branch that led there. That of the start sets the next round.
    fn back_up(&mut self, rules: &Rules, bound: u32, round: u32) {
        if let Some(frame) = self.frames.last_mut() {
            self.branches[frame.current].bound = bound;
            frame.current += 1;
        } else if rules.wanted.least_only && self.found > 0 {
            self.round = None;
        } else {
            self.round = rules.lengths.from(bound.max(round + 1));
        }
    }

    /// Keeps this many frames. The start stays on the walk.
    fn unwind_to(&mut self, frames: usize) {
        if let Some(frame) = self.frames.get(frames) {
            self.branches.truncate(frame.first);
            for node in self.walk.iter().skip(2 * frames).step_by(2).filter(|_| self.mode == PathMode::Simple)
            {
                *self.flags.touch(node.index()) &= !ON_WALK;
            }
        }
        self.frames.truncate(frames);
        let walk_len = 2 * frames.max(1) - 1;
        for edge in self.walk.iter().skip(walk_len).step_by(2).filter(|_| self.mode == PathMode::Trail) {
            self.used_edges.remove(edge);
        }
        self.walk.truncate(walk_len);
        self.refined_frames = self.refined_frames.min(frames);
    }

    /// Whether the work since the last progress would have paid for a new table twice over.
    fn is_lost(&self) -> bool {
        const PATIENCE: u64 = 16;
        self.work - self.work_at_progress > 2 * self.table.work + PATIENCE
            && self.mode != PathMode::Walk
            && self.table.is_complete()
            && self.refined_frames < self.frames.len()
    }

    /// Completes the recheck, and then tightens the bounds of the first frame that has not had one.
    fn refine(&mut self, rules: &Rules, round: u32, out: &mut Output) {
        let Some(table) = &mut self.recheck else { return };
        if !table.is_complete() {
            return out.budget.spend(table.grow(rules));
        }
        let at = self.refined_frames;
        let end = self.frames.get(at + 1).map_or(self.branches.len(), |next| next.first);
        for branch in &mut self.branches[self.frames[at].first..end] {
            branch.bound = branch.bound.max(at as u32 + 1 + table.bound(branch.node, branch.counts));
        }
        self.recheck = None;
        self.refined_frames = at + 1;
        self.work_at_progress = self.work;
        if at + 1 < self.frames.len() && self.branches[self.frames[at].current].bound > round {
            self.unwind_to(at + 1);
        }
    }
}
