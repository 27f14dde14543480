//! Dijkstra's algorithm from both ends of one pair, which settles far fewer nodes than from one end.
//!
//! The search is over once the two frontiers together cost as much as the best meeting so far (Pohl, 1971).

use super::dijkstra::CostTree;
use super::job::Job;
use super::{Output, Rules, Search};
use crate::store::Term;

pub struct TwoWayDijkstra {
    /// From the start, and from the goal.
    trees: [CostTree; 2],
    ends: [Term; 2],
    /// How much each tree has cost to grow. The one that has cost less grows next.
    work: [usize; 2],
    is_started: bool,
    /// The cost of the cheapest path so far, and a node on it that both trees have reached.
    best: Option<(f64, Term)>,
}

impl TwoWayDijkstra {
    pub fn applies(job: &Job) -> bool {
        job.pair_count() == Some(1) && job.goals_of(job.starts[0]) != Some(&job.starts[..])
    }

    pub fn new(rules: &Rules, job: &Job) -> Self {
        let start = job.starts[0];
        let goal = job.goals_of(start).expect("there is one pair")[0];
        let trees = [job.side, job.side.reversed()].map(|side| CostTree::new(rules, side));
        Self { trees, ends: [start, goal], work: [0; 2], is_started: false, best: None }
    }

    /// Looks for meetings among the nodes that a tree has just found a cheaper way to.
    fn note_meetings(&mut self, rules: &Rules, moved: usize) {
        let cost_in =
            |side: usize, node| if node == self.ends[side] { Some(0.0) } else { self.trees[side].cost(node) };
        for &node in self.trees[moved].improved().iter().filter(|&&node| node != self.ends[moved]) {
            let Some((own, other)) = cost_in(moved, node).zip(cost_in(1 - moved, node)) else { continue };
            let is_cheaper = self.best.is_none_or(|(best, _)| own + other < best);
            if is_cheaper && (self.ends.contains(&node) || rules.allows_inner(node)) {
                self.best = Some((own + other, node));
            }
        }
    }

    /// The walk from the start to the goal. Edges that cost nothing may have let the two halves cross.
    fn walk_through(&self, meeting: Term) -> Vec<Term> {
        let [mut walk, onward] = [0, 1].map(|side| {
            let mut half = vec![meeting];
            if meeting != self.ends[side] {
                self.trees[side].trace(meeting, &mut half);
            }
            half
        });
        walk.reverse();
        let mut onward_nodes: Vec<u32> = onward.iter().step_by(2).map(|node| node.bits()).collect();
        onward_nodes.sort_unstable();
        let is_shared = |&at: &usize| onward_nodes.binary_search(&walk[at].bits()).is_ok();
        let crossing = (0..walk.len()).step_by(2).find(is_shared).expect("the halves meet");
        let node = walk[crossing];
        walk.truncate(crossing);
        walk.extend(onward.iter().skip_while(|&&step| step != node));
        walk
    }
}

impl Search for TwoWayDijkstra {
    fn advance(&mut self, rules: &Rules, job: &Job, out: &mut Output) -> bool {
        if !std::mem::replace(&mut self.is_started, true) {
            for side in 0..2 {
                self.trees[side].reset(rules, self.ends[side], &[], out.budget);
                self.note_meetings(rules, side);
            }
        }
        while !out.must_yield() {
            let frontiers = self.trees[0].frontier_cost().zip(self.trees[1].frontier_cost());
            if frontiers.is_none_or(|(near, far)| self.best.is_some_and(|(best, _)| near + far >= best)) {
                if let Some((_, meeting)) = self.best {
                    out.path(&mut self.walk_through(meeting), job.side);
                }
                return true;
            }
            let side = usize::from(self.work[1] < self.work[0]);
            let budget_before = *out.budget;
            self.trees[side].settle(rules, out.budget);
            self.work[side] += out.budget.spent_since(budget_before);
            self.note_meetings(rules, side);
        }
        false
    }

    fn heap_bytes(&self) -> usize {
        self.trees.iter().map(CostTree::heap_bytes).sum()
    }
}
