//! What goes into a search, and what comes out.

use crate::budget::Budget;
use crate::store::{Index, Interner, Term};
use crate::topology::{Direction, PathMode};

/// The ends between which paths are wanted. Lists are sorted, and hold distinct nodes.
#[derive(Debug, Clone)]
pub enum Ends {
    From(Vec<Term>),
    To(Vec<Term>),
    /// Every source with every target.
    Between(Vec<Term>, Vec<Term>),
    /// The first source with the first target, and so on. The pairs are distinct.
    Pairs(Vec<Term>, Vec<Term>),
}

/// A row for each path found.
#[derive(Debug, Default)]
pub struct Found {
    pub sources: Vec<Term>,
    pub targets: Vec<Term>,
    /// Empty unless paths are wanted.
    pub paths: Vec<Term>,
}

/// One step of a search: where its results go, and when it must stop.
pub struct Output<'a> {
    pub found: &'a mut Found,
    /// Paths as node, edge, node and so on, from source to target.
    pub paths: &'a mut Interner<Term>,
    pub budget: &'a mut Budget,
    /// How many rows are enough for now.
    pub room: usize,
}

/// The ends as seen from the side that a search starts on.
#[derive(Debug)]
pub(super) struct Job {
    /// `Forward` if the starts are sources.
    pub side: Direction,
    pub starts: Vec<Term>,
    pub goals: Goals,
    pub mode: PathMode,
}

#[derive(Debug)]
pub(super) enum Goals {
    Any,
    Shared(Vec<Term>),
    /// By start.
    Own(Index),
}

impl Ends {
    /// The side with fewer distinct nodes.
    pub(super) fn smaller_side(&self) -> Direction {
        let distinct = |nodes: &[Term]| Index::sorting(nodes, nodes).0.distinct_keys();
        let backward = match self {
            Self::From(_) => false,
            Self::To(_) => true,
            Self::Between(sources, targets) => targets.len() < sources.len(),
            Self::Pairs(sources, targets) => sources.len() > 1 && distinct(targets) < distinct(sources),
        };
        if backward { Direction::Backward } else { Direction::Forward }
    }
}

impl Job {
    pub fn new(ends: Ends, side: Direction, mode: PathMode) -> Self {
        let (starts, goals) = match ends {
            Ends::From(starts) | Ends::To(starts) => (starts, Goals::Any),
            Ends::Between(sources, targets) => {
                let (starts, goals) = side.orient(sources, targets);
                (starts, Goals::Shared(goals))
            }
            Ends::Pairs(sources, targets) => {
                let (starts, goals) = side.orient(sources, targets);
                let (goals, _) = Index::sorting(&starts, &goals);
                let mut starts = goals.keys().to_vec();
                starts.dedup();
                (starts, Goals::Own(goals))
            }
        };
        Self { side, starts, goals, mode }
    }

    /// Sorted. `None` is any node.
    #[inline]
    pub fn goals_of(&self, start: Term) -> Option<&[Term]> {
        match &self.goals {
            Goals::Any => None,
            Goals::Shared(goals) => Some(goals),
            Goals::Own(goals) => Some(goals.get(start)),
        }
    }

    pub fn pair_count(&self) -> Option<u64> {
        match &self.goals {
            Goals::Any => None,
            Goals::Shared(goals) => Some(self.starts.len() as u64 * goals.len() as u64),
            Goals::Own(goals) => Some(goals.len() as u64),
        }
    }
}

impl Found {
    pub fn len(&self) -> usize {
        self.sources.len()
    }

    pub fn is_empty(&self) -> bool {
        self.sources.is_empty()
    }

    pub fn clear(&mut self) {
        self.sources.clear();
        self.targets.clear();
        self.paths.clear();
    }
}

impl Output<'_> {
    #[inline]
    pub(super) fn must_yield(&self) -> bool {
        self.budget.is_spent() || self.found.len() >= self.room
    }

    /// Reports a path that was walked in this direction, by its ends.
    #[inline]
    pub(super) fn pair(&mut self, from: Term, to: Term, walked: Direction) {
        let (source, target) = walked.orient(from, to);
        self.found.sources.push(source);
        self.found.targets.push(target);
    }

    /// Reports a path that was walked in this direction. `walk` is left as it was.
    pub(super) fn path(&mut self, walk: &mut [Term], walked: Direction) {
        self.pair(walk[0], walk[walk.len() - 1], walked);
        self.budget.spend(walk.len());
        let turn = |walk: &mut [Term]| {
            if walked == Direction::Backward {
                walk.reverse();
            }
        };
        turn(walk);
        self.found.paths.push(Term::path(self.paths.intern(walk)));
        turn(walk);
    }
}
