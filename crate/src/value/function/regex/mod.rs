//! `REGEX` and `REPLACE`. A search takes time linear in the text, and stops when a step's budget is spent.

mod char_set;
mod literal;
mod matcher;
mod program;
mod replace;
mod syntax;

use std::sync::Arc;

use crate::budget::Budget;
use crate::value::{Failure, Interruption, Value};
pub(crate) use literal::required_literal;
use matcher::Matcher;
use program::Program;
use replace::{Replaced, Replacement};
use syntax::Flags;

/// The patterns last used, so that each is compiled once and not once a row.
#[derive(Debug, Default)]
pub struct RegexCache {
    entries: Vec<Entry>,
}

#[derive(Debug)]
struct Entry {
    pattern: String,
    flags: String,
    /// `None` if the pattern does not compile.
    program: Option<Arc<Program>>,
    matches_empty_text: bool,
    program_bytes: usize,
    /// Kept for its buffers.
    idle_matcher: Option<Box<Matcher>>,
}

/// Lets the evaluation of one row stop inside a search. The row is evaluated again from its start, and makes the
/// same calls in the same order, so each is known by its number.
#[derive(Debug, Default)]
pub(crate) struct Continuation {
    next_call: usize,
    /// The results of the calls that took several steps.
    finished: Vec<(usize, Result<Value<'static>, Failure>)>,
    suspended: Option<(usize, Search)>,
}

#[derive(Debug)]
struct Search {
    matcher: Box<Matcher>,
    replaced: Replaced,
}

/// The arguments of `REGEX`, or with a replacement of `REPLACE`.
pub(super) struct Call<'a> {
    pub text: &'a str,
    pub pattern: &'a str,
    pub flags: &'a str,
    pub replacement: Option<&'a str>,
}

const MAX_CACHED: usize = 32;
/// A search does at least this much work in a step, and a quarter of its text's length besides. Evaluating its
/// arguments again then costs no more than the search itself.
const LEAST_WORK: usize = 1 << 12;

impl RegexCache {
    pub(crate) fn heap_bytes(&self) -> usize {
        let bytes = |entry: &Entry| {
            let matcher = entry.idle_matcher.as_ref().map_or(0, |matcher| matcher.heap_bytes());
            size_of::<Entry>() + entry.pattern.len() + entry.program_bytes + matcher
        };
        self.entries.iter().map(bytes).sum()
    }

    pub(super) fn evaluate(
        &mut self,
        call: &Call,
        continuation: &mut Continuation,
        budget: &mut Budget,
    ) -> Result<Value<'static>, Interruption> {
        let number = continuation.next_call;
        continuation.next_call += 1;
        if let Some((_, result)) = continuation.finished.iter().find(|(finished, _)| *finished == number) {
            return Ok(result.clone()?);
        }

        let invalid = Failure::Arguments(if call.replacement.is_some() { "REPLACE" } else { "REGEX" });
        let entry = self.entry(call.pattern, call.flags, budget);
        let program = entry.program.as_ref().ok_or(invalid)?;
        let replacement = match call.replacement {
            Some(_) if entry.matches_empty_text => return Err(invalid.into()),
            Some(text) => {
                let flags = Flags::parse(call.flags).ok_or(invalid)?;
                Some(Replacement::parse(text, flags, program.group_count).ok_or(invalid)?)
            }
            None => None,
        };

        let resumed = continuation.suspended.take_if(|(suspended, _)| *suspended == number);
        let is_resumed = resumed.is_some();
        let mut search = resumed.map(|(_, search)| search).unwrap_or_else(|| {
            let mut matcher =
                entry.idle_matcher.take().unwrap_or_else(|| Matcher::new(Arc::clone(program)).into());
            matcher.start(0, replacement.as_ref().map_or(0, Replacement::groups_needed));
            Search { matcher, replaced: Replaced::default() }
        });

        // A call before the suspended one ended within a step the first time, and must do so again.
        let is_replayed = continuation.suspended.is_some();
        let most_work =
            if is_replayed { usize::MAX } else { budget.remaining().max(LEAST_WORK + call.text.len() / 4) };
        let mut work = 0;
        let outcome = search.advance(call.text, replacement.as_ref(), &mut work, most_work);
        budget.spend(work);

        let Some(result) = outcome.transpose() else {
            continuation.suspended = Some((number, search));
            return Err(Interruption::Suspended);
        };
        entry.idle_matcher = Some(search.matcher);
        if is_resumed {
            continuation.finished.push((number, result.clone()));
        }
        Ok(result?)
    }

    fn entry(&mut self, pattern: &str, flags: &str, budget: &mut Budget) -> &mut Entry {
        let known = self.entries.iter().position(|entry| entry.pattern == pattern && entry.flags == flags);
        let position = known.unwrap_or_else(|| {
            let program = Flags::parse(flags).and_then(|flags| Program::compile(pattern, flags).ok());
            let program_bytes = program.as_ref().map_or(0, Program::heap_bytes);
            budget.spend(pattern.len() + program_bytes / 4);

            // The newest makes room: patterns that come from the data must not push out the query's own.
            self.entries.truncate(MAX_CACHED - 1);
            self.entries.push(Entry {
                pattern: pattern.to_owned(),
                flags: flags.to_owned(),
                matches_empty_text: program.as_ref().is_some_and(Program::matches_empty_text),
                program: program.map(Arc::new),
                program_bytes,
                idle_matcher: None,
            });
            self.entries.len() - 1
        });
        &mut self.entries[position]
    }
}

impl Search {
    /// `None` if the work ran out first.
    fn advance(
        &mut self,
        text: &str,
        replacement: Option<&Replacement>,
        work: &mut usize,
        most_work: usize,
    ) -> Result<Option<Value<'static>>, Failure> {
        let Some(replacement) = replacement else {
            return Ok(self.matcher.advance(text, work, most_work).map(Value::Bool));
        };
        let is_whole = replacement.advance(text, &mut self.matcher, &mut self.replaced, work, most_work)?;
        Ok(is_whole.then(|| Value::text(std::mem::take(&mut self.replaced.text))))
    }
}

impl Continuation {
    /// For evaluating the same row again.
    pub fn rewind(&mut self) {
        self.next_call = 0;
    }

    /// How many calls this attempt has come to.
    pub fn calls(&self) -> usize {
        self.next_call
    }

    /// For a part of the row that is not evaluated again.
    pub fn skip_to(&mut self, calls: usize) {
        self.next_call = calls;
    }

    /// For a new row.
    #[inline]
    pub fn clear(&mut self) {
        if self.next_call > 0 || self.suspended.is_some() {
            *self = Self::default();
        }
    }

    pub fn heap_bytes(&self) -> usize {
        let results = self.finished.iter().filter_map(|(_, result)| result.as_ref().ok());
        let search = self
            .suspended
            .iter()
            .map(|(_, search)| search.matcher.heap_bytes() + search.replaced.text.capacity());
        results.map(Value::heap_bytes).chain(search).sum()
    }
}

/// A pattern or flags of `None` are not known yet. `replacement` is `None` for `REGEX`. An error has the position
/// of the argument at fault.
pub fn check(
    pattern: Option<&str>,
    (flags_position, flags): (usize, Option<&str>),
    replacement: Option<&str>,
) -> Result<(), (usize, String)> {
    let fault = |position: usize, message: &str| Err((position, message.to_owned()));
    let Some(flags) = flags else { return Ok(()) };
    let Some(flags) = Flags::parse(flags) else {
        return fault(flags_position, "The flags of a regular expression are i, s, m, x and q.");
    };
    if replacement.is_some_and(|replacement| Replacement::parse(replacement, flags, 0).is_none()) {
        return fault(2, "In a replacement, $1 is a group, \\$ a dollar sign and \\\\ a backslash.");
    }
    match pattern.map(|pattern| Program::compile(pattern, flags)) {
        Some(Err(reason)) => fault(1, &format!("This regular expression cannot be used: {reason}.")),
        Some(Ok(program)) if replacement.is_some() && program.matches_empty_text() => {
            fault(1, "The pattern of REPLACE must not match the empty string.")
        }
        _ => Ok(()),
    }
}
