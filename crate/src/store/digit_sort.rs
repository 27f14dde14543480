//! A stable sort of rows by the [digits](Digit) of their keys, which can pause.
//!
//! It sorts all rows by their first digit, and then each run of equal digits by the next. So it decodes a value once
//! for each digit that matters, and not once for each comparison.

use std::ops::Range;

use crate::budget::Budget;
use crate::value::Digit;

#[derive(Debug)]
pub(crate) struct DigitSort {
    entries: Vec<Entry>,
    key_count: usize,
    /// The last is next.
    tasks: Vec<Task>,
}

/// Gives a row's digit. It is told the row, the key and the digit's position in the key.
pub(crate) type Digits<'a> = &'a dyn Fn(usize, usize, usize) -> Digit;

#[derive(Debug, Clone, Copy)]
struct Entry {
    digit: u64,
    row: u32,
    has_more: bool,
}

#[derive(Debug, Clone, Copy)]
struct Level {
    key: usize,
    position: usize,
}

#[derive(Debug)]
enum Task {
    ReadDigits(Range<usize>, Level),
    Sort(Range<usize>),
    /// Settles the ties of a sorted range.
    Refine(Range<usize>, Level),
}

const READ_AT_ONCE: usize = 1 << 12;
/// A longer range is partitioned first, so that no step is long.
const SORTED_AT_ONCE: usize = 1 << 16;

impl DigitSort {
    pub const BYTES_PER_ROW: usize = size_of::<Entry>();

    /// `None` if memory is short.
    pub fn new(row_count: usize, key_count: usize) -> Option<Self> {
        let mut entries = Vec::new();
        entries.try_reserve_exact(row_count).ok()?;
        entries.extend((0..row_count as u32).map(|row| Entry { digit: 0, row, has_more: false }));
        let mut sort = Self { entries, key_count, tasks: Vec::new() };
        sort.schedule(0..row_count, Level { key: 0, position: 0 });
        Some(sort)
    }

    /// Sorts until the budget is spent. Returns whether the rows are in order.
    pub fn advance(&mut self, digits: Digits, budget: &mut Budget) -> bool {
        while !budget.is_spent() {
            let work = match self.tasks.pop() {
                None => return true,
                Some(Task::ReadDigits(range, level)) => self.read_digits(range, level, digits),
                Some(Task::Sort(range)) => self.sort(range),
                Some(Task::Refine(range, level)) => self.refine(range, level),
            };
            budget.spend(work);
        }
        self.tasks.is_empty()
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = u32> {
        debug_assert!(self.tasks.is_empty());
        self.entries.iter().map(|entry| entry.row)
    }

    fn schedule(&mut self, range: Range<usize>, level: Level) {
        if range.len() > 1 && level.key < self.key_count {
            self.tasks.push(Task::Refine(range.clone(), level));
            self.tasks.push(Task::Sort(range.clone()));
            self.tasks.push(Task::ReadDigits(range, level));
        }
    }

    fn read_digits(&mut self, range: Range<usize>, level: Level, digits: Digits) -> usize {
        let end = range.end.min(range.start + READ_AT_ONCE);
        for entry in &mut self.entries[range.start..end] {
            let digit = digits(entry.row as usize, level.key, level.position);
            entry.digit = digit.bits;
            entry.has_more = digit.has_more;
        }
        if end < range.end {
            self.tasks.push(Task::ReadDigits(end..range.end, level));
        }
        end - range.start
    }

    /// Equal digits are put in the order of their rows, which makes the whole sort stable.
    fn sort(&mut self, range: Range<usize>) -> usize {
        let key = |entry: &Entry| (entry.digit, entry.row);
        let entries = &mut self.entries[range.clone()];
        if entries.len() <= SORTED_AT_ONCE {
            entries.sort_unstable_by_key(key);
            return 4 * entries.len();
        }
        // The median of a sample is the pivot.
        let mut sample: Vec<Entry> =
            super::sample_positions(entries.len(), 63).map(|at| entries[at]).collect();
        sample.sort_unstable_by_key(key);
        let pivot = key(&sample[sample.len() / 2]);
        let mut lesser = 0;
        for at in 0..entries.len() {
            let is_lesser = key(&entries[at]) < pivot;
            entries.swap(lesser, at);
            lesser += usize::from(is_lesser);
        }
        self.tasks.push(Task::Sort(range.start + lesser..range.end));
        self.tasks.push(Task::Sort(range.start..range.start + lesser));
        range.len() / 2
    }

    /// Goes up to the first run of equal digits, and leaves the rest for later.
    fn refine(&mut self, range: Range<usize>, level: Level) -> usize {
        let mut start = range.start;
        for run in self.entries[range.clone()].chunk_by(|a, b| a.digit == b.digit) {
            let end = start + run.len();
            if run.len() > 1 {
                let next = match run.iter().any(|entry| entry.has_more) {
                    true => Level { position: level.position + 1, ..level },
                    false => Level { key: level.key + 1, position: 0 },
                };
                self.tasks.extend((end < range.end).then_some(Task::Refine(end..range.end, level)));
                self.schedule(start..end, next);
                return 1 + (end - range.start) / 4;
            }
            start = end;
        }
        1 + range.len() / 4
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::text_digit;

    #[test]
    fn sorts_stably_by_several_keys_under_any_budget() {
        let word = |seed: usize| format!("a long shared start {}", seed.wrapping_mul(2_654_435_761) % 1009);
        let rows: Vec<[String; 2]> = (0..3 * SORTED_AT_ONCE).map(|row| [word(row % 37), word(row)]).collect();
        let mut sort = DigitSort::new(rows.len(), 2).unwrap();
        let digits = |row: usize, key: usize, position| text_digit(rows[row][key].as_bytes(), position);
        while !sort.advance(&digits, &mut Budget::new(100)) {}

        let mut expected: Vec<u32> = (0..rows.len() as u32).collect();
        expected.sort_by_key(|&row| &rows[row as usize]);
        assert!(sort.rows().eq(expected));
    }
}
