//! Breadth-first search from 64 starts at once, over the product of the graph and the automaton.
//!
//! Each start has one bit, its *lane*, in a word per node and state, so an edge is read once for all the
//! searches that cross it at the same depth (Then et al., "The More the Merrier", VLDB 2014).

use super::job::{Goals, Job, Output};
use super::{Rules, Search};
use crate::store::{ScratchArray, Term};
use crate::topology::Direction;

pub const LANES: usize = 64;
type Lanes = u64;

pub struct MultiSourceBfs {
    /// Where the running group of starts begins in the job, and where the next does.
    group: usize,
    next_group: usize,
    /// By state. A start is not marked in its own lane until a cycle comes back to it.
    seen: Vec<ScratchArray<Lanes>>,
    arriving: Vec<ScratchArray<Lanes>>,
    /// Needed where a node can be accepted in more than one state.
    reported: Option<ScratchArray<Lanes>>,
    /// The lanes that look for each node, unless any node will do.
    wanted: Option<ScratchArray<Lanes>>,
    missing: [usize; LANES],
    /// The lanes that still have goals to find.
    active: Lanes,
    frontier: Vec<Visit>,
    depth: u32,
    /// A level is reported whole before it is expanded, since that may retire lanes.
    reported_visits: usize,
    expanded_visits: usize,
    predecessors: Option<Predecessors>,
}

#[derive(Clone, Copy)]
struct Visit {
    node: Term,
    state: u32,
    lanes: Lanes,
}

/// How each lane reached each node.
struct Predecessors {
    /// By node: one more than the position of its latest arrival.
    latest: ScratchArray<u32>,
    arrivals: Vec<Arrival>,
    walk: Vec<Term>,
}

struct Arrival {
    lanes: Lanes,
    from: Term,
    edge: Term,
    earlier: u32,
}

impl MultiSourceBfs {
    pub fn new(rules: &Rules, job: &Job) -> Self {
        let nodes = rules.topology.node_slots();
        let automaton = &rules.automaton;
        let by_state = || (0..automaton.state_count()).map(|_| ScratchArray::new(nodes)).collect();
        let accepts_twice = automaton.accepts_empty() || automaton.initial(job.side.reversed()).len() > 1;
        let predecessors =
            || Predecessors { latest: ScratchArray::new(nodes), arrivals: Vec::new(), walk: Vec::new() };
        Self {
            group: 0,
            next_group: 0,
            seen: by_state(),
            arriving: by_state(),
            reported: accepts_twice.then(|| ScratchArray::new(nodes)),
            wanted: job.pair_count().map(|_| ScratchArray::new(nodes)),
            missing: [0; LANES],
            active: 0,
            frontier: Vec::new(),
            depth: 0,
            reported_visits: 0,
            expanded_visits: 0,
            predecessors: rules.wanted.paths.then(predecessors),
        }
    }

    fn start_group(&mut self, job: &Job, out: &mut Output) {
        self.group = self.next_group;
        self.next_group = job.starts.len().min(self.group + LANES);
        let starts = &job.starts[self.group..self.next_group];
        self.seen
            .iter_mut()
            .chain(&mut self.arriving)
            .chain(&mut self.reported)
            .for_each(ScratchArray::clear);
        if let Some(predecessors) = &mut self.predecessors {
            predecessors.latest.clear();
            predecessors.arrivals.clear();
        }
        self.active = Lanes::MAX >> (LANES - starts.len());
        match (&mut self.wanted, &job.goals) {
            (Some(wanted), Goals::Shared(goals)) => {
                if self.group == 0 {
                    goals.iter().for_each(|goal| *wanted.touch(goal.index()) = Lanes::MAX);
                }
                self.missing.fill(goals.len());
            }
            (Some(wanted), Goals::Own(goals)) => {
                wanted.clear();
                for (lane, &start) in starts.iter().enumerate() {
                    goals.get(start).iter().for_each(|goal| *wanted.touch(goal.index()) |= 1 << lane);
                    self.missing[lane] = goals.get(start).len();
                }
            }
            _ => {}
        }
        self.frontier.clear();
        self.frontier.extend(starts.iter().zip(0..).map(|(&node, lane)| Visit {
            node,
            state: 0,
            lanes: 1 << lane,
        }));
        self.depth = 0;
        self.reported_visits = 0;
        self.expanded_visits = 0;
        out.budget.spend(starts.len());
    }

    fn report_level(&mut self, rules: &Rules, job: &Job, out: &mut Output) {
        let accepting = rules.automaton.initial(job.side.reversed());
        while self.reported_visits < self.frontier.len() && !out.must_yield() {
            let Visit { node, state, mut lanes } = self.frontier[self.reported_visits];
            self.reported_visits += 1;
            out.budget.spend(1);
            if let Some(wanted) = &self.wanted {
                lanes &= wanted.get(node.index());
            }
            let accepts = || match self.depth {
                0 => rules.automaton.accepts_empty(),
                _ => accepting.contains(&(state as usize)),
            };
            if lanes == 0 || !accepts() {
                continue;
            }
            if let Some(reported) = &mut self.reported {
                let reported = reported.touch(node.index());
                lanes &= !*reported;
                *reported |= lanes;
            }
            while lanes != 0 {
                self.report(node, lanes.trailing_zeros() as usize, job, out);
                lanes &= lanes - 1;
            }
        }
    }

    #[inline]
    fn report(&mut self, node: Term, lane: usize, job: &Job, out: &mut Output) {
        match &mut self.predecessors {
            Some(predecessors) => {
                out.path(predecessors.back_from(node, lane, self.depth), job.side.reversed())
            }
            None => out.pair(job.starts[self.group + lane], node, job.side),
        }
        if self.wanted.is_some() {
            self.missing[lane] -= 1;
            if self.missing[lane] == 0 {
                self.active &= !(1 << lane);
            }
        }
    }

    fn expand_level(&mut self, rules: &Rules, side: Direction, out: &mut Output) {
        while self.expanded_visits < self.frontier.len() && !out.budget.is_spent() {
            let Visit { node, state, lanes } = self.frontier[self.expanded_visits];
            self.expanded_visits += 1;
            let lanes = lanes & self.active;
            let states = match self.depth {
                0 => rules.automaton.initial(side),
                _ if lanes != 0 && rules.allows_inner(node) => {
                    rules.automaton.following(state as usize, side)
                }
                _ => &[],
            };
            for &state in states {
                for hop in rules.automaton.hops(state) {
                    let (neighbours, edges) = hop.neighbours(node, side);
                    out.budget.spend(1 + neighbours.len());
                    self.spread(rules, Visit { node, state: state as u32, lanes }, neighbours, edges);
                }
            }
        }
    }

    /// Takes the lanes to the neighbours that they have not seen, in the state `from.state`.
    #[inline(always)]
    fn spread(&mut self, rules: &Rules, from: Visit, neighbours: &[Term], edges: &[Term]) {
        let seen = &mut self.seen[from.state as usize];
        let arriving = &mut self.arriving[from.state as usize];
        let mut at = 0;
        loop {
            // Most neighbours have been seen, so skipping those is a tight loop of its own.
            let seen_lanes = seen.as_slice();
            let is_unseen = |next: &Term| from.lanes & !seen_lanes[next.bits() as usize] != 0;
            let Some(skipped) = neighbours[at..].iter().position(is_unseen) else { return };
            let next = neighbours[at + skipped].index();
            let edge = edges[at + skipped];
            at += skipped + 1;
            if rules.allows_edge(edge) {
                let lanes = from.lanes & !seen.get(next);
                *seen.touch(next) |= lanes;
                *arriving.touch(next) |= lanes;
                if let Some(predecessors) = &mut self.predecessors {
                    let earlier = std::mem::replace(
                        predecessors.latest.touch(next),
                        predecessors.arrivals.len() as u32 + 1,
                    );
                    predecessors.arrivals.push(Arrival { lanes, from: from.node, edge, earlier });
                }
            }
        }
    }

    fn next_level(&mut self) {
        self.frontier.clear();
        for (arriving, state) in self.arriving.iter_mut().zip(0..) {
            // In node order, a lane picks the same of equal paths whichever lanes run beside it.
            if self.predecessors.is_some() {
                arriving.sort_touched();
            }
            let visit =
                |&node: &u32| Visit { node: Term::node(node), state, lanes: arriving.get(node as usize) };
            self.frontier.extend(arriving.touched().iter().map(visit));
            arriving.clear();
        }
        self.depth += 1;
        self.reported_visits = 0;
        self.expanded_visits = 0;
    }
}

impl Search for MultiSourceBfs {
    fn advance(&mut self, rules: &Rules, job: &Job, out: &mut Output) -> bool {
        while !out.must_yield() {
            if self.reported_visits < self.frontier.len() {
                self.report_level(rules, job, out);
            } else if self.frontier.is_empty() || self.active == 0 || self.depth == rules.lengths.max {
                if self.next_group == job.starts.len() {
                    return true;
                }
                self.start_group(job, out);
            } else if self.expanded_visits < self.frontier.len() {
                self.expand_level(rules, job.side, out);
            } else {
                self.next_level();
            }
        }
        false
    }

    fn heap_bytes(&self) -> usize {
        let arrays = self.seen.iter().chain(&self.arriving).chain(&self.reported).chain(&self.wanted);
        let predecessors = self
            .predecessors
            .as_ref()
            .map_or(0, |each| each.latest.heap_bytes() + size_of::<Arrival>() * each.arrivals.capacity());
        arrays.map(ScratchArray::heap_bytes).sum::<usize>()
            + predecessors
            + size_of::<Visit>() * self.frontier.capacity()
    }
}

impl Predecessors {
    /// The walk from a node back to the lane's start. A lane arrives at a node once, so each step is certain.
    fn back_from(&mut self, mut node: Term, lane: usize, length: u32) -> &mut [Term] {
        self.walk.clear();
        self.walk.push(node);
        for _ in 0..length {
            let mut arrival = &self.arrivals[self.latest.get(node.index()) as usize - 1];
            while arrival.lanes >> lane & 1 == 0 {
                arrival = &self.arrivals[arrival.earlier as usize - 1];
            }
            node = arrival.from;
            self.walk.extend([arrival.edge, node]);
        }
        &mut self.walk
    }
}
