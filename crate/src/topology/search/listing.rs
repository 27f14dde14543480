//! The two ways to cover a job with [`Deepening`]: all goals at once, or pair by pair.

use super::deepening::Deepening;
use super::job::{Goals, Job, Output};
use super::{Rules, Search};
use crate::store::Term;

/// Every path from each start to any goal. All starts share one table of distances.
pub struct AllPaths {
    deepening: Deepening,
    next_start: usize,
}

/// For when each pair has its own quota, or its own goals. The paths are walked from each goal to the start,
/// so that all the pairs of one start share a table.
pub struct PathsPerPair {
    deepening: Deepening,
    next_start: usize,
    next_goal: usize,
}

impl AllPaths {
    pub fn new(rules: &Rules, job: &Job) -> Self {
        let mut deepening = Deepening::new(rules, job.side, job.mode);
        deepening.aim_at(rules, if let Goals::Shared(goals) = &job.goals { Some(goals) } else { None });
        Self { deepening, next_start: 0 }
    }
}

impl Search for AllPaths {
    fn advance(&mut self, rules: &Rules, job: &Job, out: &mut Output) -> bool {
        while self.deepening.advance(rules, out) {
            let Some(&start) = job.starts.get(self.next_start) else { return true };
            self.next_start += 1;
            self.deepening.start_from(rules, start);
        }
        false
    }

    fn heap_bytes(&self) -> usize {
        self.deepening.heap_bytes()
    }
}

impl PathsPerPair {
    pub fn new(rules: &Rules, job: &Job) -> Self {
        Self { deepening: Deepening::new(rules, job.side.reversed(), job.mode), next_start: 0, next_goal: 0 }
    }
}

impl Search for PathsPerPair {
    fn advance(&mut self, rules: &Rules, job: &Job, out: &mut Output) -> bool {
        while self.deepening.advance(rules, out) && !out.must_yield() {
            // Before the first start there are no goals. Where any node will do, the table finds them.
            let start = job.starts[..self.next_start].last();
            let goals = start.map_or(Some(&[][..]), |&start| job.goals_of(start));
            let table = &mut self.deepening.table;
            let goal = match goals {
                Some(goals) => goals.get(self.next_goal).copied(),
                None if self.next_goal < table.reached().len() => {
                    Some(Term::node(table.reached()[self.next_goal]))
                }
                None if table.is_complete() => None,
                None => {
                    out.budget.spend(table.grow(rules));
                    continue;
                }
            };
            if let Some(goal) = goal {
                self.next_goal += 1;
                self.deepening.start_from(rules, goal);
                continue;
            }
            let Some(&start) = job.starts.get(self.next_start) else { return true };
            self.next_start += 1;
            self.next_goal = 0;
            self.deepening.aim_at(rules, Some(&[start]));
        }
        false
    }

    fn heap_bytes(&self) -> usize {
        self.deepening.heap_bytes()
    }
}
