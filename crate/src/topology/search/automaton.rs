//! A regular expression over edges, as a Glushkov automaton: one state for each step written in it.

use crate::store::Term;
use crate::topology::{Adjacency, Direction, Relation};

#[derive(Debug, Clone, Default)]
pub struct Automaton<'g> {
    states: Vec<State<'g>>,
    whole: Fragment,
}

/// A part of the expression.
#[derive(Debug, Clone, Default)]
pub struct Fragment {
    first: Vec<usize>,
    last: Vec<usize>,
    may_be_empty: bool,
}

#[derive(Debug, Clone)]
struct State<'g> {
    hops: Vec<Hop<'g>>,
    successors: Vec<usize>,
    predecessors: Vec<usize>,
}

/// The edges of one relation, taken in one direction.
#[derive(Debug, Clone, Copy)]
pub struct Hop<'g> {
    pub relation: &'g Relation,
    pub direction: Direction,
    /// The step takes this relation the other way too, and that hop has the edges that match both ways.
    pub is_mirror: bool,
}

impl<'g> Automaton<'g> {
    /// One edge from any of these relations.
    pub fn step(&mut self, choices: impl IntoIterator<Item = (&'g Relation, Direction)>) -> Fragment {
        let mut hops: Vec<Hop> = Vec::new();
        for (relation, direction) in choices {
            let mut same = hops.iter().filter(|hop| std::ptr::eq(hop.relation, relation));
            let is_mirror = same.clone().next().is_some();
            if same.all(|hop| hop.direction != direction) {
                hops.push(Hop { relation, direction, is_mirror });
            }
        }
        self.states.push(State { hops, successors: Vec::new(), predecessors: Vec::new() });
        let state = self.states.len() - 1;
        Fragment { first: vec![state], last: vec![state], may_be_empty: false }
    }

    pub fn sequence(&mut self, mut before: Fragment, mut after: Fragment) -> Fragment {
        self.connect(&before.last, &after.first);
        if before.may_be_empty {
            before.first.append(&mut after.first);
        }
        if after.may_be_empty {
            after.last.append(&mut before.last);
        }
        let may_be_empty = before.may_be_empty && after.may_be_empty;
        Fragment { first: before.first, last: after.last, may_be_empty }
    }

    pub fn one_or_more(&mut self, inner: Fragment) -> Fragment {
        self.connect(&inner.last, &inner.first);
        inner
    }

    pub fn finish(&mut self, whole: Fragment) {
        self.whole = whole;
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// Whether the expression is one step, repeated: the only form that path variables and filters apply to.
    pub fn is_repeated_step(&self) -> bool {
        matches!(&self.states[..], [only] if !only.successors.is_empty()) && !self.whole.may_be_empty
    }

    pub fn accepts_empty(&self) -> bool {
        self.whole.may_be_empty
    }

    #[inline]
    pub fn hops(&self, state: usize) -> &[Hop<'g>] {
        &self.states[state].hops
    }

    /// The states that a search in this direction starts with. It ends in those of the other direction.
    pub fn initial(&self, side: Direction) -> &[usize] {
        if side == Direction::Forward { &self.whole.first } else { &self.whole.last }
    }

    pub fn can_start_at(&self, node: Term, side: Direction) -> bool {
        let mut hops = self.initial(side).iter().flat_map(|&state| self.hops(state));
        self.accepts_empty() || hops.any(|hop| !hop.neighbours(node, side).0.is_empty())
    }

    #[inline]
    pub fn following(&self, state: usize, side: Direction) -> &[usize] {
        let state = &self.states[state];
        if side == Direction::Forward { &state.successors } else { &state.predecessors }
    }

    fn connect(&mut self, from: &[usize], to: &[usize]) {
        for &before in from {
            for &after in to {
                if let Err(at) = self.states[before].successors.binary_search(&after) {
                    self.states[before].successors.insert(at, after);
                    self.states[after].predecessors.push(before);
                }
            }
        }
    }
}

impl Fragment {
    pub fn or(mut self, mut other: Fragment) -> Fragment {
        self.first.append(&mut other.first);
        self.last.append(&mut other.last);
        self.may_be_empty |= other.may_be_empty;
        self
    }

    pub fn optional(self) -> Fragment {
        Fragment { may_be_empty: true, ..self }
    }
}

impl<'g> Hop<'g> {
    /// As a search in this direction sees it.
    pub fn adjacency(&self, side: Direction) -> &'g Adjacency {
        self.relation.adjacency(self.direction.along(side))
    }

    /// The neighbours of a node, and the edges that lead to them.
    #[inline(always)]
    pub fn neighbours(&self, node: Term, side: Direction) -> (&'g [Term], &'g [Term]) {
        self.relation.side(self.direction.along(side)).neighbours(node)
    }
}
