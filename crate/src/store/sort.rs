//! Sorting rows of three terms, in linear time.

use std::collections::TryReserveError;

use super::{Row, Term};
use crate::budget::Budget;

/// Up to this many rows, counting costs more than comparing.
const FEW_ROWS: usize = 24;
/// A digit's counters should stay in the processor's cache.
const WIDEST_DIGIT: u32 = 17;
/// Rows are worked on in chunks, so that a sort can pause, and since a browser swaps in optimised code only
/// between calls.
pub(super) const CHUNK: usize = 4096;
/// One pass over this many rows takes about as long as one row of a query.
const ROWS_PER_UNIT: usize = 4;

/// Rows that carry their other columns with them, so that no pass looks anything up at random.
#[derive(Debug)]
pub struct Sorter {
    rows: Vec<Row>,
    /// Where a pass writes.
    spare: Vec<Row>,
}

/// A stable sort by one column, least significant digit first, that can pause after any chunk of rows.
#[derive(Debug)]
pub(super) struct RadixSort {
    pass: Pass,
    /// The first row that the pass has not read.
    next_row: usize,
    digit: Digit,
    /// The column's greatest term.
    most: u32,
    /// By digit: how many rows have it, and then the place for the next of them.
    counters: Vec<u32>,
}

#[derive(Debug, Clone, Copy)]
enum Pass {
    CheckOrder,
    FindRange,
    Count,
    Scatter,
}

/// Some bits of one column's distance from its least term.
#[derive(Debug, Clone, Copy)]
struct Digit {
    column: usize,
    least: u32,
    shift: u32,
    mask: u32,
}

impl Sorter {
    pub fn new(rows: Vec<[Term; 3]>) -> Self {
        Self { rows, spare: Vec::new() }
    }

    pub fn is_sorted_by(&self, column: usize) -> bool {
        is_sorted_by(&self.rows, column)
    }

    /// Whether the rows are in the order of one column, and of another within its runs.
    pub fn is_in_order_of(&self, major: usize, minor: usize) -> bool {
        let with_next_row = |start: usize| &self.rows[start..self.rows.len().min(start + CHUNK + 1)];
        (0..self.rows.len()).step_by(CHUNK).all(|start| is_in_order_of(with_next_row(start), major, minor))
    }

    pub fn rows(&self) -> &[[Term; 3]] {
        &self.rows
    }

    pub fn columns(&self) -> [Vec<Term>; 3] {
        let mut columns = [(); 3].map(|()| Vec::with_capacity(self.rows.len()));
        self.rows.chunks(CHUNK).for_each(|rows| append_columns(rows, &mut columns));
        columns
    }

    /// Rows that are equal in this column keep their order.
    pub fn sort_by(&mut self, column: usize) {
        let mut sort = RadixSort::new(column);
        let mut unlimited = Budget::new(u32::MAX);
        while !sort.step(self, &mut unlimited) {}
    }

    pub(super) fn rows_mut(&mut self) -> &mut Vec<Row> {
        &mut self.rows
    }

    /// After this, sorting the present rows allocates only its counters.
    pub(super) fn reserve_spare(&mut self) -> Result<(), TryReserveError> {
        self.spare.try_reserve_exact(self.rows.len() - self.spare.len())
    }

    pub(super) fn free_spare(&mut self) {
        self.spare = Vec::new();
    }
}

impl RadixSort {
    pub fn new(column: usize) -> Self {
        let digit = Digit { column: in_bounds(column), least: u32::MAX, shift: 0, mask: 0 };
        Self { pass: Pass::CheckOrder, next_row: 0, digit, most: 0, counters: Vec::new() }
    }

    /// Works on one chunk of rows. Returns whether they are all sorted.
    pub fn step(&mut self, sorter: &mut Sorter, budget: &mut Budget) -> bool {
        let Sorter { rows, spare } = sorter;
        let column = self.digit.column;
        if rows.len() <= FEW_ROWS {
            insertion_sort(rows, column);
            return true;
        }

        let start = self.next_row;
        let end = rows.len().min(start + CHUNK);
        let chunk = &rows[start..end];
        self.next_row = end;
        spend_on_rows(budget, chunk.len());
        match self.pass {
            Pass::CheckOrder if is_sorted_by(&rows[start.saturating_sub(1)..end], column) => {}
            Pass::CheckOrder => {
                spare.reserve_exact(rows.len() - spare.len());
                self.begin(Pass::FindRange);
                return false;
            }
            Pass::FindRange => {
                self.widen_range(chunk);
                // Any rows will do as filling, and a copy is faster than a loop.
                spare.extend_from_slice(&rows[spare.len().min(end)..end]);
            }
            Pass::Count => self.digit.count(chunk, &mut self.counters),
            Pass::Scatter => self.digit.scatter(chunk, &mut self.counters, spare),
        }
        end == rows.len() && self.end_pass(sorter)
    }

    /// Begins the next pass, or returns true if there is none.
    fn end_pass(&mut self, sorter: &mut Sorter) -> bool {
        let Sorter { rows, spare } = sorter;
        match self.pass {
            Pass::CheckOrder => return true,
            Pass::FindRange => {
                // Use as few digits as the rows can pay the counters of, and make them equally wide.
                let widest = (rows.len().ilog2() + 2).min(WIDEST_DIGIT);
                let digits = self.bits().div_ceil(widest);
                self.digit.mask = (1 << self.bits().div_ceil(digits)) - 1;
                self.begin(Pass::Count);
            }
            Pass::Count => {
                let mut start = 0;
                for counter in &mut self.counters {
                    start += std::mem::replace(counter, start);
                }
                self.begin(Pass::Scatter);
            }
            Pass::Scatter => {
                std::mem::swap(rows, spare);
                self.digit.shift += self.digit.mask.count_ones();
                if self.digit.shift >= self.bits() {
                    return true;
                }
                self.begin(Pass::Count);
            }
        }
        false
    }

    fn begin(&mut self, pass: Pass) {
        self.pass = pass;
        self.next_row = 0;
        if matches!(pass, Pass::Count) {
            self.counters = vec![0; self.digit.mask as usize + 1];
        }
    }

    /// How many bits tell the column's terms apart.
    fn bits(&self) -> u32 {
        u32::BITS - (self.most - self.digit.least).leading_zeros()
    }

    #[inline(never)]
    fn widen_range(&mut self, rows: &[Row]) {
        let column = in_bounds(self.digit.column);
        let mut least = self.digit.least;
        let mut most = self.most;
        for row in rows {
            least = least.min(row[column].bits());
            most = most.max(row[column].bits());
        }
        self.digit.least = least;
        self.most = most;
    }
}

impl Digit {
    #[inline(never)]
    fn count(self, rows: &[Row], counts: &mut [u32]) {
        rows.iter().for_each(|row| counts[self.of(row)] += 1);
    }

    /// `next` has the place for each digit's next row.
    #[inline(never)]
    fn scatter(self, rows: &[Row], next: &mut [u32], into: &mut [Row]) {
        for row in rows {
            let place = &mut next[self.of(row)];
            into[*place as usize] = *row;
            *place += 1;
        }
    }

    #[inline(always)]
    fn of(self, row: &Row) -> usize {
        let distance = row[in_bounds(self.column)].bits() - self.least;
        (distance >> self.shift & self.mask) as usize
    }
}

/// Lets the compiler drop the bounds check on each row.
#[inline(always)]
fn in_bounds(column: usize) -> usize {
    column.min(2)
}

#[inline(never)]
fn is_sorted_by(rows: &[Row], column: usize) -> bool {
    let column = in_bounds(column);
    rows.is_sorted_by_key(|row| row[column])
}

#[inline(never)]
fn is_in_order_of(rows: &[Row], major: usize, minor: usize) -> bool {
    let major = in_bounds(major);
    let minor = in_bounds(minor);
    rows.is_sorted_by_key(|row| u64::from(row[major].bits()) << 32 | u64::from(row[minor].bits()))
}

fn insertion_sort(rows: &mut [Row], column: usize) {
    for end in 1..rows.len() {
        let place = rows[..end].partition_point(|row| row[column] <= rows[end][column]);
        rows[place..=end].rotate_right(1);
    }
}

/// Pays for one pass over some rows.
pub(super) fn spend_on_rows(budget: &mut Budget, rows: usize) {
    budget.spend(rows.div_ceil(ROWS_PER_UNIT));
}

#[inline(never)]
pub(super) fn append_columns(rows: &[Row], columns: &mut [Vec<Term>]) {
    for (at, column) in columns.iter_mut().enumerate() {
        let at = in_bounds(at);
        column.extend(rows.iter().map(|row| row[at]));
    }
}
