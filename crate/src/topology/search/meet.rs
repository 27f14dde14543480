//! Bidirectional breadth-first search, a pair at a time. The side with fewer edges to read moves next.

use super::job::{Job, Output};
use super::{Rules, Search};
use crate::store::{ScratchArray, Term};
use crate::topology::Direction;

pub struct Meet {
    /// The next pair: a position among the starts, and one among that start's goals.
    next: (usize, usize),
    /// From the start, and from the goal.
    balls: [Ball; 2],
    /// The ball whose level is being expanded, and where that level ends in its visits.
    moving: usize,
    level_end: usize,
    /// The two radii together, with the level under way.
    length: u32,
    is_running: bool,
    walk: Vec<Term>,
}

/// The nodes reached from one end. All but the first have passed the filter on inner nodes.
struct Ball {
    /// By node: one more than its position in `visits`.
    positions: ScratchArray<u32>,
    visits: Vec<Visit>,
    expanded: usize,
    /// The number of edges that leave the nodes not yet expanded.
    pending_edges: usize,
}

#[derive(Clone, Copy)]
struct Visit {
    node: Term,
    edge: Term,
    parent: usize,
}

impl Meet {
    pub fn new(rules: &Rules) -> Self {
        let ball = |_| Ball {
            positions: ScratchArray::new(rules.topology.node_slots()),
            visits: Vec::new(),
            expanded: 0,
            pending_edges: 0,
        };
        let balls = [0, 1].map(ball);
        Self { next: (0, 0), balls, moving: 0, level_end: 0, length: 0, is_running: false, walk: Vec::new() }
    }

    fn start_pair(&mut self, rules: &Rules, job: &Job) -> Option<()> {
        let start = *job.starts.get(self.next.0)?;
        let goals = job.goals_of(start)?;
        let goal = *goals.get(self.next.1)?;
        self.next =
            if self.next.1 + 1 < goals.len() { (self.next.0, self.next.1 + 1) } else { (self.next.0 + 1, 0) };
        for (ball, (node, side)) in
            self.balls.iter_mut().zip([(start, job.side), (goal, job.side.reversed())])
        {
            ball.positions.clear();
            ball.visits.clear();
            (ball.expanded, ball.pending_edges) = (0, 0);
            ball.add(Visit { node, edge: Term::UNBOUND, parent: 0 }, rules, side);
        }
        (self.moving, self.level_end, self.length, self.is_running) = (0, 0, 0, true);
        Some(())
    }

    fn start_level(&mut self, rules: &Rules) {
        self.moving = usize::from(self.balls[1].pending_edges < self.balls[0].pending_edges);
        let ball = &mut self.balls[self.moving];
        self.is_running = ball.pending_edges > 0 && self.length < rules.lengths.max;
        (self.level_end, ball.pending_edges) = (ball.visits.len(), 0);
        self.length += 1;
    }

    /// The balls had no node in common before this level, so the first edge between them is on a shortest path.
    fn expand_node(&mut self, rules: &Rules, job: &Job, out: &mut Output) {
        let [first, second] = &mut self.balls;
        let (ball, other, side) = match self.moving {
            0 => (first, &*second, job.side),
            _ => (second, &*first, job.side.reversed()),
        };
        let parent = ball.expanded;
        ball.expanded += 1;
        let may_grow = self.length < rules.lengths.max;
        for hop in rules.hops() {
            let (neighbours, edges) = hop.neighbours(ball.visits[parent].node, side);
            out.budget.spend(1 + neighbours.len());
            for (&node, &edge) in neighbours.iter().zip(edges) {
                let met = other.positions.get(node.index());
                let is_new = may_grow && ball.positions.get(node.index()) == 0;
                if met == 0 && !is_new || !rules.allows_edge(edge) {
                    continue;
                }
                if met != 0 {
                    self.is_running = false;
                    if !rules.wanted.paths {
                        return out.pair(ball.visits[0].node, other.visits[0].node, side);
                    }
                    self.walk.clear();
                    ball.trace(parent, &mut self.walk);
                    self.walk.reverse();
                    self.walk.push(edge);
                    other.trace(met as usize - 1, &mut self.walk);
                    return out.path(&mut self.walk, side);
                }
                if rules.allows_inner(node) {
                    ball.add(Visit { node, edge, parent }, rules, side);
                }
            }
        }
    }
}

impl Search for Meet {
    fn advance(&mut self, rules: &Rules, job: &Job, out: &mut Output) -> bool {
        while !out.must_yield() {
            if !self.is_running {
                out.budget.spend(1);
                if self.start_pair(rules, job).is_none() {
                    return true;
                }
            } else if self.balls[self.moving].expanded == self.level_end {
                self.start_level(rules);
            } else {
                self.expand_node(rules, job, out);
            }
        }
        false
    }

    fn heap_bytes(&self) -> usize {
        let bytes = |ball: &Ball| ball.positions.heap_bytes() + size_of::<Visit>() * ball.visits.capacity();
        self.balls.iter().map(bytes).sum()
    }
}

impl Ball {
    #[inline]
    fn add(&mut self, visit: Visit, rules: &Rules, side: Direction) {
        self.visits.push(visit);
        *self.positions.touch(visit.node.index()) = self.visits.len() as u32;
        let degrees = rules.hops().iter().map(|hop| hop.adjacency(side).index.rows(visit.node).len());
        self.pending_edges += degrees.sum::<usize>();
    }

    /// Appends the walk from a visit back to the centre.
    fn trace(&self, mut at: usize, walk: &mut Vec<Term>) {
        while at != 0 {
            let visit = self.visits[at];
            walk.extend([visit.node, visit.edge]);
            at = visit.parent;
        }
        walk.push(self.visits[0].node);
    }
}
