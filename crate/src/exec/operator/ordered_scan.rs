//! Reads an attribute through the order of its values: only those within some limits, or the least of them first.
//!
//! The order is built only for questions that keep coming. Without it, this gives the same rows in the same order,
//! apart from those that the filters after it would drop.

use std::cmp::Ordering;
use std::ops::Range;

use super::Layouts;
use crate::error::Result;
use crate::exec::batch::Batch;
use crate::exec::context::Context;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::memory::Buffer;
use crate::physical::{self, Limit, ScanOrder};
use crate::store::{AttributeTable, Column, Dictionary, Tag, Term};
use crate::value::{Comparison, Value, text_digit};

pub struct OrderedScan<'g> {
    values: Values<'g>,
    order: Option<ScanOrder>,
    /// The table's columns, each with its place in the output.
    columns: Vec<(Column<'g>, usize)>,
    stage: Stage<'g>,
    /// How many rows have been passed on.
    emitted: usize,
}

enum Stage<'g> {
    Starting,
    /// Every row, as it is stored.
    Whole,
    /// Looking for the best rows, which are kept in order. With the next row to read.
    Choosing(Buffer<u32>, usize),
    /// With whether no other row is wanted.
    Listed(Buffer<u32>, bool),
    Sorting,
    /// A part of the order. Going down, `run` has the equal values that are being passed on.
    Sorted {
        rows: &'g [u32],
        run: &'g [u32],
    },
}

/// The table's values, and the limits on them.
struct Values<'g> {
    table: &'g AttributeTable,
    column: Column<'g>,
    dictionary: &'g Dictionary,
    limits: Vec<(Option<Comparison>, Value<'static>)>,
}

/// Each batch has as many rows as all before it, so that a query that wants few waits for few.
const FIRST_BATCH_ROWS: usize = 16;
/// More rows than this within the limits are found about as fast by a scan.
const MOST_LISTED_ROWS: usize = 1 << 15;
/// The best rows are kept in order by insertion, which suits only so many.
const MOST_CHOSEN_ROWS: usize = 1 << 11;

impl<'g> OrderedScan<'g> {
    pub fn new(cx: &Context<'g>, scan: &physical::OrderedScan, layouts: Layouts) -> Self {
        let table = cx.graph().attribute(scan.owner, scan.name).expect("the planner has read its values");
        let limit = |limit: &Limit| {
            let (comparison, id) = match *limit {
                Limit::Compare(comparison, id) => (Some(comparison), id),
                Limit::Prefix(id) => (None, id),
            };
            (comparison, cx.dictionary.value_of(&cx.constants[id.0 as usize]).into_owned())
        };
        let column = table.by_id().value_column();
        let limits = scan.limits.iter().map(limit).collect();
        let columns = [(table.by_id().key_column(), scan.element), (column, scan.value)];
        Self {
            values: Values { table, column, dictionary: cx.graph().dictionary(), limits },
            order: scan.order,
            columns: columns
                .iter()
                .filter_map(|&(terms, var)| Some((terms, layouts.output.term_column(var)?)))
                .collect(),
            stage: Stage::Starting,
            emitted: 0,
        }
    }

    /// Selects the next rows, or does some of the work before those. Returns whether more may follow.
    fn advance(&mut self, cx: &mut Context<'g>) -> Result<bool> {
        let table = self.values.table;
        let len = table.by_id().len();
        let room =
            if self.order.is_some() { cx.room().min(self.emitted.max(FIRST_BATCH_ROWS)) } else { cx.room() };
        match &mut self.stage {
            Stage::Starting => {
                self.stage = match self.order {
                    _ if table.wants_value_order() => Stage::Sorting,
                    Some(order) if order.expected_rows > MOST_CHOSEN_ROWS => Stage::Sorting,
                    Some(_) => Stage::Choosing(Buffer::new(&cx.account), 0),
                    None => Stage::Whole,
                }
            }
            Stage::Whole => {
                cx.selection.select_range(self.emitted..len.min(self.emitted + room));
                return Ok(self.emitted + room < len);
            }
            Stage::Choosing(best, next_row) => {
                let order = self.order.expect("only an ordered scan chooses");
                let rows = *next_row..len.min(next_row.saturating_add(cx.budget.remaining().min(1 << 13)));
                *next_row = rows.end;
                cx.budget.spend(rows.len());
                self.values.choose(rows, order, best)?;
                if *next_row == len {
                    let is_all = best.len() < order.expected_rows;
                    self.stage = Stage::Listed(std::mem::replace(best, Buffer::new(&cx.account)), is_all);
                }
            }
            Stage::Listed(rows, _) if self.emitted < rows.len() => {
                cx.selection.rows.extend(rows[self.emitted..].iter().take(room))
            }
            Stage::Listed(_, true) => return Ok(false),
            Stage::Listed(_, false) => self.stage = Stage::Sorting,
            Stage::Sorting => {
                if let Some(rows) = table.prepare_value_order(self.values.dictionary, &mut cx.budget)? {
                    self.stage = self.stage_with(self.values.within_limits(rows), cx)?;
                }
            }
            Stage::Sorted { .. } => return Ok(self.take_sorted(room, &mut cx.selection.rows)),
        }
        Ok(true)
    }

    fn stage_with(&mut self, rows: &'g [u32], cx: &mut Context) -> Result<Stage<'g>> {
        if self.order.is_some() {
            // The rows that were chosen without the order are the first of it.
            self.stage = Stage::Sorted { rows, run: &[] };
            self.take_sorted(self.emitted, &mut Vec::new());
            return Ok(std::mem::replace(&mut self.stage, Stage::Sorting));
        }
        if rows.len()
            > MOST_LISTED_ROWS.min(self.values.table.by_id().len() / 4).min(cx.account.available() / 64)
        {
            return Ok(Stage::Whole);
        }
        let mut listed = Buffer::new(&cx.account);
        listed.extend(rows.iter().copied())?;
        listed.sort_unstable();
        cx.budget.spend(rows.len());
        Ok(Stage::Listed(listed, true))
    }

    /// Equal values come in the order of their rows, in either direction. Returns whether any are left.
    fn take_sorted(&mut self, count: usize, into: &mut Vec<u32>) -> bool {
        let Stage::Sorted { rows, run } = &mut self.stage else { unreachable!("the order is at hand") };
        let is_descending = self.order.is_some_and(|order| order.is_descending);
        let key = |&row: &u32| self.values.column.get(row as usize).key();
        while into.len() < count && !(run.is_empty() && rows.is_empty()) {
            if run.is_empty() {
                let start = match **rows {
                    _ if !is_descending => 0,
                    [.., before, last] if key(&before) == key(&last) => {
                        rows.partition_point(|row| key(row) != key(&last))
                    }
                    _ => rows.len() - 1,
                };
                (*rows, *run) = rows.split_at(start);
            }
            let (taken, rest) = run.split_at(run.len().min(count - into.len()));
            into.extend_from_slice(taken);
            *run = rest;
        }
        !(run.is_empty() && rows.is_empty())
    }
}

impl<'g> Values<'g> {
    fn get(&self, row: u32) -> Value<'g> {
        self.dictionary.value(self.column.get(row as usize))
    }

    /// Whether a value lies below the limits, within or above. One that it cannot be compared with rules nothing out.
    fn place(&self, value: &Value) -> Ordering {
        let against = |(comparison, bound): &(Option<Comparison>, Value)| {
            let order = value.compare(bound)?;
            let (is_within, side) = match comparison {
                None => (value.as_str()?.starts_with(bound.as_str()?), order),
                Some(comparison @ (Comparison::Less | Comparison::LessOrEqual)) => {
                    (comparison.accepts(order), Ordering::Greater)
                }
                Some(comparison) => (comparison.accepts(order), Ordering::Less),
            };
            (!is_within).then_some(side)
        };
        // Where the limits leave nothing, a value may be both below and above. Below counts first, for the search.
        self.limits.iter().filter_map(against).min().unwrap_or(Ordering::Equal)
    }

    fn within_limits(&self, rows: &'g [u32]) -> &'g [u32] {
        let rows = &rows[rows.partition_point(|&row| self.place(&self.get(row)).is_lt())..];
        &rows[..rows.partition_point(|&row| self.place(&self.get(row)).is_eq())]
    }

    /// Lets each of these rows take its place among the best, if it has one.
    #[inline(never)]
    fn choose(&self, rows: Range<usize>, order: ScanOrder, best: &mut Buffer<u32>) -> Result<()> {
        let flip = if order.is_descending { u64::MAX } else { 0 };
        // Most rows lose to the worst of the best on a number that is quick to get.
        let hint = |term: Term| match term.key().tag() {
            Tag::Text => Some(text_digit(self.dictionary.text(term).as_bytes(), 0).bits ^ flip),
            Tag::SmallInt => Some(u64::from(term.key().bits()) ^ flip),
            _ => None,
        };
        let precedes = |value: &Value, other: u32| {
            let wanted = if order.is_descending { Ordering::Greater } else { Ordering::Less };
            value.compare(&self.get(other)) == Some(wanted)
        };
        let worst = |best: &[u32]| best.get(order.expected_rows - 1).copied();
        let mut worst_hint = worst(best).and_then(|row| hint(self.column.get(row as usize)));
        for row in rows {
            let term = self.column.get(row);
            if hint(term).zip(worst_hint).is_some_and(|(own, worst)| own > worst) {
                continue;
            }
            let value = self.dictionary.value(term);
            if worst(best).is_some_and(|worst| !precedes(&value, worst)) || self.place(&value).is_ne() {
                continue;
            }
            let place = best.partition_point(|&other| !precedes(&value, other));
            if worst(best).is_none() {
                best.push(0)?;
            }
            let last = best.len() - 1;
            best.copy_within(place..last, place + 1);
            best[place] = row as u32;
            worst_hint = worst(best).and_then(|row| hint(self.column.get(row as usize)));
        }
        Ok(())
    }
}

impl<'g> PhysicalOperator<'g> for OrderedScan<'g> {
    fn next(&mut self, cx: &mut Context<'g>, _: &mut Input, output: &mut Batch) -> Result<Progress> {
        let has_more = self.advance(cx)?;
        let rows = &cx.selection.rows;
        self.columns.iter().for_each(|&(terms, column)| terms.gather(rows, &mut output.terms[column]));
        output.len = rows.len();
        self.emitted += rows.len();
        Ok(Progress::unless_more(has_more))
    }

    fn reset(&mut self) {
        self.stage = Stage::Starting;
        self.emitted = 0;
    }
}
