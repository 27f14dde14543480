//! `ORDER BY`. Under a `LIMIT` it keeps only the rows that may still come first: whenever it holds twice as many
//! as are wanted, it sorts them and drops the worse half.

use std::cmp::Ordering;

use super::Layouts;
use crate::algebra::SortKey;
use crate::error::Result;
use crate::exec::batch::{Batch, Source};
use crate::exec::context::Context;
use crate::exec::dictionary::QueryDictionary;
use crate::exec::merge_sort::MergeSort;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::exec::row_buffer::RowBuffer;
use crate::memory::Buffer;
use crate::value::Order;

pub struct Sort {
    comparator: Comparator,
    /// How many of the first rows are wanted.
    top: usize,
    rows: RowBuffer,
    /// Where the best rows are copied to, before the two buffers trade places.
    spare: RowBuffer,
    /// Whether the first `top` rows are in order, so that the last of them is the one to beat.
    has_threshold: bool,
    sort: Option<MergeSort>,
    emitted: usize,
    carried: Projection,
}

struct Comparator {
    /// Each with whether it is descending.
    keys: Vec<(Source, bool)>,
    order: Order,
}

/// Held beyond twice the limit, so that a tiny limit does not lead to a sort for every few rows.
const SPARE_ROWS: usize = 64;

impl Sort {
    pub fn new(cx: &Context, keys: &[SortKey], top: Option<u64>, layouts: Layouts) -> Self {
        let keys = keys.iter().map(|key| (Source::of(key.var, layouts.input), key.descending)).collect();
        let top = top.and_then(|top| usize::try_from(top).ok()).unwrap_or(usize::MAX);
        Self {
            comparator: Comparator { keys, order: cx.semantics.order },
            top: top.max(1),
            rows: RowBuffer::new(layouts.input, &cx.account),
            spare: RowBuffer::new(layouts.input, &cx.account),
            has_threshold: false,
            sort: None,
            emitted: 0,
            carried: layouts.carried(),
        }
    }

    /// Takes rows until the input is used up, or it is time to drop some. Returns whether it is time to sort.
    fn consume(&mut self, cx: &mut Context, input: &mut Input) -> Result<bool> {
        let capacity = self.top.saturating_mul(2).saturating_add(SPARE_ROWS);
        let first = input.position;
        if !self.has_threshold {
            let rows = input.take(capacity - self.rows.len);
            self.rows.append(&input.batch, rows)?;
        }
        while !input.is_consumed() && self.rows.len < capacity {
            let row = input.take(1);
            let order =
                self.comparator.compare(&cx.dictionary, &input.batch, row.start, &self.rows, self.top - 1);
            if order.is_lt() {
                self.rows.append(&input.batch, row)?;
            }
        }
        cx.budget.spend(input.position - first);
        Ok(self.rows.len == capacity || input.is_consumed() && input.is_last)
    }
}

impl<'g> PhysicalOperator<'g> for Sort {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        if self.sort.is_none() && self.consume(cx, input)? {
            let mut row_numbers = Buffer::new(&cx.account);
            row_numbers.extend(0..self.rows.len as u32)?;
            self.sort = Some(MergeSort::new(row_numbers, &cx.account)?);
        }
        let Some(sort) = &mut self.sort else { return Ok(Progress::NeedsInput) };
        let rows = &*self.rows;
        let is_in_order = |a: u32, b: u32| {
            self.comparator.compare(&cx.dictionary, rows, a as usize, rows, b as usize).is_le()
        };
        if !sort.advance(&mut cx.budget, is_in_order) {
            return Ok(Progress::HasMoreOutput);
        }
        let best = &sort.sorted()[..rows.len.min(self.top)];

        if input.is_consumed() && input.is_last {
            let end = best.len().min(self.emitted + cx.room());
            cx.selection.rows.extend(&best[self.emitted..end]);
            self.carried.apply(rows, &cx.selection, output);
            self.emitted = end;
            return Ok(Progress::unless_more(end < best.len()));
        }

        for &row in best {
            self.spare.append(rows, row as usize..row as usize + 1)?;
        }
        std::mem::swap(&mut self.rows, &mut self.spare);
        self.spare.clear();
        self.has_threshold = true;
        self.sort = None;
        Ok(input.progress())
    }

    fn reset(&mut self) {
        self.rows.clear();
        self.has_threshold = false;
        self.sort = None;
        self.emitted = 0;
    }
}

impl Comparator {
    #[inline(always)]
    fn compare(
        &self,
        dictionary: &QueryDictionary,
        a: &Batch,
        a_row: usize,
        b: &Batch,
        b_row: usize,
    ) -> Ordering {
        for &(source, is_descending) in &self.keys {
            let order = match source {
                Source::Terms(ref terms) => dictionary.compare_terms(
                    self.order,
                    a.term_column(terms).get(a_row),
                    b.term_column(terms).get(b_row),
                ),
                Source::Values(column) => {
                    dictionary.compare(self.order, &a.values[column][a_row], &b.values[column][b_row])
                }
            };
            if order.is_ne() {
                return if is_descending { order.reverse() } else { order };
            }
        }
        Ordering::Equal
    }
}
