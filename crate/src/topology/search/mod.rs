//! Path searches. Each is resumable, and applies its filters as it goes.
//!
//! | wanted | filters | search |
//! |---|---|---|
//! | reachability or one shortest path, few pairs | on single elements, a maximum length | `meet` |
//! | the same for many pairs, and any regular expression | the same | `sweep`, behind `indexed` where there is no filter |
//! | one cheapest path | on single elements | `cheapest` |
//! | several paths a pair, or any | counts, a minimum length | `deepen`, or by cost `best_first` |

mod approaches;
mod automaton;
mod best_first;
mod cheapest;
mod counters;
mod deepen;
mod distances;
mod indexed;
mod job;
mod listing;
mod mask;
mod meet;
mod rules;
mod sweep;

pub use automaton::{Automaton, Fragment, Hop};
pub use counters::{Counters, Counts};
pub use job::{Ends, Found, Output};
pub use mask::{Costs, Mask};
pub use rules::{Lengths, Rules, Wanted};

use super::{Direction, PathMode};
use crate::error::Result;
use crate::memory::{Account, Reservation};
use job::{Goals, Job};

/// Runs one set of rules over one set of ends after another.
pub struct Searcher<'g> {
    rules: Rules<'g>,
    mode: PathMode,
    memory: Reservation,
    /// Kept from the first job when paths are wanted, so that a pair met again gets the same of equal paths.
    approach: Option<(Direction, Method)>,
    running: Option<(Job, Box<dyn Search>)>,
}

trait Search {
    /// Returns whether the job is done.
    fn advance(&mut self, rules: &Rules, job: &Job, out: &mut Output) -> bool;

    fn heap_bytes(&self) -> usize;
}

#[derive(Clone, Copy)]
enum Method {
    Meet,
    Indexed,
    Sweep,
    Cheapest,
    Listing,
    PairListing,
    BestFirst,
}

impl<'g> Searcher<'g> {
    pub fn new(rules: Rules<'g>) -> Self {
        Self::for_query(rules, PathMode::Simple, &Account::unlimited())
    }

    /// A searcher whose memory counts against a query's account.
    pub(crate) fn for_query(rules: Rules<'g>, mode: PathMode, account: &Account) -> Self {
        Self { rules, mode, memory: account.reservation(), approach: None, running: None }
    }

    pub(crate) fn try_start(&mut self, ends: Ends) -> Result<()> {
        if self.mode != PathMode::Simple {
            return Err(crate::error::Error::limit("Only simple paths can be searched for."));
        }
        self.start(ends);
        self.memory.resize(self.heap_bytes())
    }

    pub(crate) fn try_advance(&mut self, out: &mut Output) -> Result<()> {
        self.advance(out);
        self.memory.resize(self.heap_bytes())
    }

    pub fn start(&mut self, mut ends: Ends) {
        let rules = &self.rules;
        // A semi-join with the edges: an end that none leads to would only keep the search from stopping early.
        if let Ends::Between(sources, targets) = &mut ends {
            sources.retain(|&source| rules.automaton.can_start_at(source, Direction::Forward));
            targets.retain(|&target| rules.automaton.can_start_at(target, Direction::Backward));
        }
        let kept = self.approach.filter(|_| rules.wanted.paths);
        let side = kept.map_or_else(|| ends.smaller_side(), |(side, _)| side);
        let job = Job::new(ends, side);
        self.running = None;
        let is_possible = rules.automaton.accepts_empty() || rules.lengths.from(1).is_some();
        if !is_possible || rules.wanted.count == 0 || job.starts.is_empty() || job.pair_count() == Some(0) {
            return;
        }
        let method = kept.map_or_else(|| choose_method(rules, &job), |(_, method)| method);
        self.approach = Some((side, method));
        let search: Box<dyn Search> = match method {
            Method::Meet => Box::new(meet::Meet::new(rules)),
            Method::Indexed => Box::<indexed::Indexed>::default(),
            Method::Sweep => Box::new(sweep::Sweep::new(rules, &job)),
            Method::Cheapest => Box::new(cheapest::Cheapest::new(rules, &job)),
            Method::Listing => Box::new(listing::Listing::new(rules, &job)),
            Method::PairListing => Box::new(listing::PairListing::new(rules, &job)),
            Method::BestFirst => Box::new(best_first::BestFirst::new(rules, &job)),
        };
        self.running = Some((job, search));
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub fn advance(&mut self, out: &mut Output) {
        if self.running.as_mut().is_some_and(|(job, search)| search.advance(&self.rules, job, out)) {
            self.stop();
        }
    }

    pub fn stop(&mut self) {
        self.running = None;
    }

    pub fn heap_bytes(&self) -> usize {
        self.running.as_ref().map_or(0, |(_, search)| search.heap_bytes())
    }
}

fn choose_method(rules: &Rules, job: &Job) -> Method {
    let wanted = rules.wanted;
    let takes_first = wanted.count == 1 && rules.is_memoryless();
    let takes_all = wanted.count == u64::MAX && !wanted.least_only;
    match rules.costs {
        Some(_) if takes_first && !rules.bounds_length() => Method::Cheapest,
        Some(_) => Method::BestFirst,
        None if takes_first && has_few_pairs(rules, job) => Method::Meet,
        None if takes_first && indexed::Indexed::applies(rules, job) => Method::Indexed,
        None if takes_first => Method::Sweep,
        None if takes_all && !matches!(job.goals, Goals::Own(_)) => Method::Listing,
        None => Method::PairListing,
    }
}

/// Where distances are short, two searches meet after reading some multiple of the square root of the edges,
/// while a sweep reads most of them for each group of starts.
fn has_few_pairs(rules: &Rules, job: &Job) -> bool {
    let Some(pairs) = job.pair_count().filter(|_| rules.automaton.is_repeated_step()) else {
        return false;
    };
    let edges: usize = rules.hops().iter().map(|hop| hop.relation.edge_count).sum();
    let per_start = if rules.bounds_length() { 4 } else { u64::MAX };
    let starts = job.starts.len() as u64;
    // Without paths to trace, the sweep is faster and the index faster still.
    let fraction = if rules.wanted.paths { 2 } else { 64 };
    let affordable = starts.div_ceil(sweep::LANES as u64) * edges.isqrt() as u64 / fraction;
    pairs <= affordable.min(starts.saturating_mul(per_start)).max(1)
}
