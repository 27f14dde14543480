//! Expressions that go through a list: comprehensions, quantifiers and `reduce`.
//!
//! A loop can take longer than a step may. It then notes where it is, and the row is evaluated again from its
//! start. That meets the same loops in the same order, so each finds its own note by counting.

use std::sync::Arc;

use super::{Evaluator, Stop};
use crate::algebra::{Loop, LoopKind, Var};
use crate::builtin::{kinds, wrong_kind};
use crate::value::{Kinds, Value};

/// How far the evaluation of one row has come.
#[derive(Default)]
pub struct Replay {
    /// One for each loop and each volatile call met so far, but not for those within an iteration that has ended.
    notes: Vec<Note>,
    /// How many of them this attempt has met.
    met: usize,
    /// The variables of the loops that are running, the innermost last.
    locals: Vec<(Var, Value<'static>)>,
}

enum Note {
    /// Its list is still being evaluated.
    Starting,
    /// With how many searches for a regular expression the row had begun by then, since those are counted too.
    Suspended(Iteration, usize),
    Finished(Value<'static>, usize),
}

struct Iteration {
    members: Arc<[Value<'static>]>,
    position: usize,
    /// What `reduce` has so far.
    accumulator: Value<'static>,
    collected: Vec<Value<'static>>,
    collected_bytes: usize,
    /// How often a quantifier's test was false, true and unknown.
    outcomes: [usize; 3],
}

impl Replay {
    /// For evaluating the same row again.
    pub fn rewind(&mut self) {
        self.met = 0;
    }

    /// For a new row.
    #[inline]
    pub fn clear(&mut self) {
        if !self.notes.is_empty() {
            self.forget_after(0);
        }
    }

    pub fn heap_bytes(&self) -> usize {
        let bytes = |note: &Note| match note {
            Note::Suspended(iteration, _) => iteration.collected_bytes + size_of_val(&*iteration.members),
            _ => 0,
        };
        self.notes.iter().map(bytes).sum()
    }

    pub fn local(&self, var: Var) -> Value<'static> {
        let binding = self.locals.iter().rfind(|(local, _)| *local == var);
        binding.expect("a local is read only inside its loop").1.clone()
    }

    /// The place of the next note, and what an earlier attempt has left there.
    fn next_note(&mut self) -> (usize, Note) {
        let place = self.met;
        self.met += 1;
        if place == self.notes.len() {
            self.notes.push(Note::Starting);
        }
        (place, std::mem::replace(&mut self.notes[place], Note::Starting))
    }

    fn forget_after(&mut self, count: usize) {
        self.notes.truncate(count);
        self.met = count;
    }
}

impl Evaluator<'_> {
    /// For a call that would give another value if it were made again.
    pub(super) fn once(&mut self, call: &mut dyn FnMut(&mut Self) -> Value<'static>) -> Value<'static> {
        let (place, note) = self.replay.next_note();
        let value = if let Note::Finished(value, _) = note { value } else { call(self) };
        self.replay.notes[place] = Note::Finished(value.clone(), 0);
        value
    }

    #[inline(never)]
    pub(super) fn run_loop(&mut self, each: &Loop) -> Value<'static> {
        if self.stop.is_some() {
            return Value::Unbound;
        }
        let (place, note) = self.replay.next_note();
        let iteration = match note {
            Note::Finished(value, searches) => {
                self.continuation.skip_to(searches);
                self.replay.notes[place] = Note::Finished(value.clone(), searches);
                return value;
            }
            Note::Suspended(iteration, searches) => {
                self.continuation.skip_to(searches);
                // Getting back here may have cost the whole step. The loop then gets as much again.
                self.budget.double_overdraft();
                Some(iteration)
            }
            Note::Starting => {
                let iteration = self.start_loop(each);
                if self.stop.is_some() {
                    return Value::Unbound;
                }
                self.replay.forget_after(place + 1);
                iteration
            }
        };
        let result = iteration.map_or(Some(Value::Unbound), |iteration| self.iterate(each, iteration, place));
        let Some(result) = result else { return Value::Unbound };
        self.replay.notes[place] = Note::Finished(result.clone(), self.continuation.calls());
        result
    }

    /// `None` if there is no list.
    fn start_loop(&mut self, each: &Loop) -> Option<Iteration> {
        let accumulator = match &each.kind {
            LoopKind::Reduce { initial, .. } => self.value(initial).into_owned(),
            _ => Value::Unbound,
        };
        let list = self.value(&each.list);
        let Value::List(members) = list else {
            self.raise(wrong_kind("IN", kinds::LIST, Kinds::of(list.kind()?)), each.span);
            return None;
        };
        Some(Iteration {
            members,
            position: 0,
            accumulator,
            collected: Vec::new(),
            collected_bytes: 0,
            outcomes: [0; 3],
        })
    }

    /// `None` if it had to stop.
    fn iterate(&mut self, each: &Loop, mut iteration: Iteration, place: usize) -> Option<Value<'static>> {
        while iteration.position < iteration.members.len() && !iteration.is_decided(&each.kind) {
            let mut searches = self.continuation.calls();
            self.take_member(each, &mut iteration);
            if self.stop.is_none() {
                iteration.position += 1;
                searches = self.continuation.calls();
                self.replay.forget_after(place + 1);
                self.budget.spend(4);
                if self.budget.is_spent() {
                    self.stop = Some(Stop::Suspended);
                }
            }
            if self.stop.is_some() {
                self.replay.notes[place] = Note::Suspended(iteration, searches);
                return None;
            }
        }
        let result = iteration.result(&each.kind);
        if let Err(error) = self.environment().measure(&result) {
            self.raise(error, each.span);
        }
        Some(result)
    }

    /// Leaves the iteration as it was if the evaluation has to stop.
    fn take_member(&mut self, each: &Loop, iteration: &mut Iteration) {
        let outer = self.replay.locals.len();
        let member = &iteration.members[iteration.position];
        match each.variables[..] {
            [only] => self.replay.locals.push((only, member.clone())),
            _ => {
                let parts = member.as_list().expect("a loop with several variables goes through tuples");
                self.replay.locals.extend(each.variables.iter().copied().zip(parts.iter().cloned()));
            }
        }

        match &each.kind {
            LoopKind::Collect { filter } => {
                let passes = filter.as_ref().is_none_or(|filter| self.truth(filter) == Some(true));
                let value = passes.then(|| self.value(&each.body).into_owned());
                if let Some(value) = value.filter(|_| self.stop.is_none()) {
                    iteration.collected_bytes += size_of::<Value>() + value.heap_bytes();
                    iteration.collected.push(value);
                    if iteration.collected_bytes > self.account.available() {
                        self.raise(self.account.over_limit(), each.span);
                    }
                }
            }
            LoopKind::Reduce { accumulator, .. } => {
                self.replay.locals.push((*accumulator, iteration.accumulator.clone()));
                let value = self.value(&each.body).into_owned();
                if self.stop.is_none() {
                    iteration.accumulator = value;
                }
            }
            _ => {
                let outcome = self.truth(&each.body).map_or(2, usize::from);
                iteration.outcomes[outcome] += usize::from(self.stop.is_none());
            }
        }
        self.replay.locals.truncate(outer);
    }
}

impl Iteration {
    /// Whether no further member could change the result.
    fn is_decided(&self, kind: &LoopKind) -> bool {
        let [failed, passed, _] = self.outcomes;
        match kind {
            LoopKind::All => failed > 0,
            LoopKind::Any => passed > 0,
            LoopKind::Single => passed > 1,
            LoopKind::Collect { .. } | LoopKind::Reduce { .. } => false,
        }
    }

    fn result(self, kind: &LoopKind) -> Value<'static> {
        let [failed, passed, unknown] = self.outcomes;
        match kind {
            LoopKind::Collect { .. } => Value::list(self.collected),
            LoopKind::Reduce { .. } => self.accumulator,
            _ if unknown > 0 && !self.is_decided(kind) => Value::Unbound,
            LoopKind::All => Value::Bool(failed == 0),
            LoopKind::Any => Value::Bool(passed > 0),
            LoopKind::Single => Value::Bool(passed == 1),
        }
    }
}
