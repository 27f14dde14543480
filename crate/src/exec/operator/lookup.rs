//! Joins each row with the rows of an index: the work of every attribute and edge pattern.

use std::ops::Range;

use super::Layouts;
use crate::algebra::{Operand, Var};
use crate::error::Result;
use crate::exec::batch::{Batch, Selection, Source, TermSource};
use crate::exec::context::Context;
use crate::exec::dictionary::QueryDictionary;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::physical::{self, Binding, Unmatched};
use crate::store::{Column, Condition, Index, Term};
use crate::value::Comparison;

pub struct Lookup<'g> {
    index: &'g Index,
    /// With no key the whole index is read. A value is given only together with a key.
    key: Option<TermSource>,
    value: Option<TermSource>,
    /// Limits on the keys of a scan.
    key_range: [Option<(Comparison, Source)>; 2],
    /// The columns of the index to bind, each with its place in the output. With none, matches are only counted.
    bound: Vec<(Column<'g>, usize)>,
    binds_only_keys: bool,
    /// If not, one match is as good as many.
    counts_matter: bool,
    unmatched: Unmatched,
    carried: Projection,
    /// How many matches of the current row have been passed on.
    emitted: usize,
}

impl<'g> Lookup<'g> {
    pub fn new(cx: &Context<'g>, lookup: &physical::Lookup, layouts: Layouts) -> Self {
        let (index, payload) =
            lookup.index.resolve(cx.graph()).unwrap_or((Index::EMPTY, Index::EMPTY.value_column()));
        let source = |binding: Binding| {
            binding.given().map(|operand| match operand {
                Operand::Var(var) => TermSource::of(var, layouts.input),
                Operand::Constant(id) => TermSource::Constant(cx.constant_term(id)),
            })
        };
        let column = |var: Option<Var>| layouts.output.term_column(var?);
        let columns = [column(lookup.key.free()), column(lookup.value.free()), column(lookup.payload)];
        let bound = [index.key_column(), index.value_column(), payload].into_iter().zip(columns);
        Self {
            index,
            key: source(lookup.key),
            value: source(lookup.value),
            key_range: lookup
                .key_range
                .map(|limit| limit.map(|(comparison, var)| (comparison, Source::of(var, layouts.input)))),
            bound: bound.filter_map(|(terms, column)| Some((terms, column?))).collect(),
            binds_only_keys: matches!(columns, [Some(_), None, None]),
            counts_matter: lookup.counts_matter,
            unmatched: lookup.unmatched,
            carried: layouts.carried(),
            emitted: 0,
        }
    }

    /// Selects the matches of some rows, and returns the first row that is not finished.
    #[inline(always)]
    fn select(
        &mut self,
        rows: Range<usize>,
        room: usize,
        selection: &mut Selection,
        matches_of: impl Fn(usize) -> Range<usize>,
    ) -> usize {
        if self.lists_at_most_one() {
            self.select_once_each(rows.clone(), selection, matches_of);
            return rows.end;
        }
        selection.fill_with_zeros(room);
        let selected = &mut selection.rows[..];
        let found = &mut selection.matches[..];
        let mut len = 0;
        let mut skipped = std::mem::take(&mut self.emitted);
        let mut unfinished = rows.end;
        for row in rows {
            let matches = matches_of(row);
            let first = matches.start + skipped;
            let count = (matches.end - first).min(room - len);
            list_matches(row as u32, first as u32, count, &mut selected[len..], &mut found[len..]);
            len += count;
            if first + count < matches.end {
                self.emitted = skipped + count;
                unfinished = row;
                break;
            }
            skipped = 0;
        }
        selection.rows.truncate(len);
        selection.matches.truncate(len);
        unfinished
    }

    fn lists_at_most_one(&self) -> bool {
        self.bound.is_empty() || self.index.is_unique() && self.key.is_some()
    }

    /// Turns the selection of the rows that have a match into what an outer join or an anti-join gives.
    fn select_unmatched(&self, rows: Range<usize>, selection: &mut Selection, output: &mut Batch) {
        let matched = std::mem::take(&mut selection.rows);
        let place = |&row: &u32| row as usize - rows.start;
        selection.select_range(rows.clone());
        if self.unmatched == Unmatched::OnlyKept {
            matched.iter().for_each(|row| selection.rows[place(row)] = u32::MAX);
            return selection.rows.retain(|&row| row != u32::MAX);
        }
        if !selection.factors.is_empty() {
            let counts = std::mem::replace(&mut selection.factors, vec![1; rows.len()]);
            matched.iter().zip(counts).for_each(|(row, count)| selection.factors[place(row)] = count);
        }
        for &(terms, column) in &self.bound {
            let column = &mut output.terms[column];
            column.resize(rows.len(), Term::UNBOUND);
            matched
                .iter()
                .zip(&selection.matches)
                .for_each(|(row, &at)| column[place(row)] = terms.get(at as usize));
        }
    }

    /// At most one row comes out for each. All are written, and those with no match written over, with no branch.
    #[inline(always)]
    fn select_once_each(
        &self,
        rows: Range<usize>,
        selection: &mut Selection,
        matches_of: impl Fn(usize) -> Range<usize>,
    ) {
        selection.fill_with_zeros(rows.len());
        let selected = &mut selection.rows[..];
        let found = &mut selection.matches[..];

        // Where nothing is bound, the list of matches is free to hold their numbers.
        let is_counting = self.bound.is_empty();
        let mut kept = 0;
        for row in rows {
            let Range { start, end } = matches_of(row);
            selected[kept] = row as u32;
            found[kept] = if is_counting { end - start } else { start } as u32;
            kept += usize::from(start < end);
        }
        selection.rows.truncate(kept);
        selection.matches.truncate(kept);

        if is_counting && self.counts_matter && selection.matches.iter().any(|&count| count > 1) {
            selection.factors.extend(selection.matches.iter().map(|&count| u64::from(count)));
        }
    }

    /// A scan that binds only the key gives each key once, with the number of its rows as its weight.
    fn select_keys(&mut self, rows: Range<usize>, room: usize, selection: &mut Selection) -> usize {
        let keys = self.index.key_column();
        for row in rows.clone() {
            while self.emitted < self.index.len() {
                if selection.rows.len() == room {
                    return row;
                }
                let count = self.index.rows(keys.get(self.emitted)).len();
                selection.rows.push(row as u32);
                selection.matches.push(self.emitted as u32);
                if self.counts_matter {
                    selection.factors.push(count as u64);
                }
                self.emitted += count;
            }
            self.emitted = 0;
        }
        rows.end
    }
}

impl<'g> PhysicalOperator<'g> for Lookup<'g> {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let room = cx.room();
        let index = self.index;
        let batch = &input.batch;
        let rows = input.position..batch.len;
        let selection = &mut cx.selection;
        let unfinished = match (self.key, self.value) {
            (None, _) if self.key_range.iter().any(Option::is_some) => {
                let limits = self.key_range;
                self.select(rows, room, selection, |row| {
                    rows_within(index, limits, &cx.dictionary, batch, row)
                })
            }
            (None, _) if self.binds_only_keys && !index.is_unique() => {
                self.select_keys(rows, room, selection)
            }
            (None, _) => self.select(rows, room, selection, |_| 0..index.len()),
            (Some(TermSource::Column(key)), None)
                if index.rows_by_position(&batch.terms[key][rows.clone()], &mut selection.matches) =>
            {
                selection.select_range(rows.clone());
                rows.end
            }
            (Some(key), None) => {
                let keys = batch.term_column(&key);
                self.select(
                    rows,
                    room,
                    selection,
                    #[inline(always)]
                    |row| index.rows(keys.get(row).key()),
                )
            }
            (Some(key), Some(value)) => {
                let keys = batch.term_column(&key);
                let values = batch.term_column(&value);
                self.select(
                    rows,
                    room,
                    selection,
                    #[inline(always)]
                    |row| index.rows_with(keys.get(row), values.get(row)),
                )
            }
        };
        cx.budget.spend(unfinished - input.position);
        let finished = std::mem::replace(&mut input.position, unfinished)..unfinished;
        // This stands for the pattern within an `OPTIONAL` or an `EXISTS` too.
        cx.profile.intermediate_rows = match selection.factors.is_empty() {
            true => selection.rows.len() as u64,
            false => selection.factors.iter().sum(),
        };
        if self.unmatched == Unmatched::Dropped {
            self.bound
                .iter()
                .for_each(|&(terms, column)| terms.gather(&selection.matches, &mut output.terms[column]));
        } else {
            self.select_unmatched(finished, selection, output);
        }
        if self.lists_at_most_one() {
            self.carried.apply_subset(&input.batch, selection, output);
        } else {
            self.carried.apply(&input.batch, selection, output);
        }
        Ok(input.progress())
    }

    fn reset(&mut self) {
        self.emitted = 0;
    }
}

/// Writes a row with each of its matches. Most rows have few, so four are written at once, and the spare ones are
/// written over by the next row.
#[inline(always)]
fn list_matches(row: u32, first: u32, count: usize, rows: &mut [u32], matches: &mut [u32]) {
    let mut done = 0;
    while let (Some(rows), Some(matches)) =
        (rows[done..].first_chunk_mut(), matches[done..].first_chunk_mut())
    {
        *rows = [row; 4];
        *matches = [0, 1, 2, 3].map(|offset| first + done as u32 + offset);
        done += 4;
        if done >= count {
            return;
        }
    }
    for at in done..count {
        rows[at] = row;
        matches[at] = first + at as u32;
    }
}

/// The rows of an index of small integers whose keys lie within the limits that an input row sets.
#[inline(never)]
fn rows_within(
    index: &Index,
    limits: [Option<(Comparison, Source)>; 2],
    dictionary: &QueryDictionary,
    batch: &Batch,
    row: usize,
) -> Range<usize> {
    let mut keys = 0..u32::MAX;
    for (comparison, source) in limits.into_iter().flatten() {
        let Some(bound) = dictionary.value_at(batch, source, row).as_f64() else { return 0..0 };
        let passing = Condition::small_keys(comparison, bound);
        keys = keys.start.max(passing.start)..keys.end.min(passing.end);
    }
    if keys.is_empty() {
        0..0
    } else {
        index.rank(Term::from_bits(keys.start))..index.rank(Term::from_bits(keys.end))
    }
}
