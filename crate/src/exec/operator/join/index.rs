//! One index over a join's build rows. It is built a bounded piece at a time.
//!
//! The rows are grouped by their hash key. If the condition bounds a value, each group is also sorted by that, so
//! a band is found by binary search. The two bounds may be on different values, as in `?from <= ?t && ?t < ?to`.
//! Then the order serves the upper bound, and the running maximum of the other value serves the lower: no row
//! before the one where that passes the bound can match.

use std::cmp::Ordering;
use std::ops::Range;

use crate::error::Result;
use crate::exec::batch::{Batch, Source};
use crate::exec::context::{BATCH_ROWS, Context};
use crate::exec::dictionary::QueryDictionary;
use crate::exec::key_table::KeyTable;
use crate::exec::merge_sort::MergeSort;
use crate::memory::Buffer;
use crate::store::Term;
use crate::value::Order;

pub struct IndexSpec {
    /// The key columns in which a null matches nothing.
    pub required: Vec<usize>,
    /// Those in which it matches anything, each with its bit in a pattern of nulls.
    pub nullable: Vec<(usize, u8)>,
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
}

/// A limit that a value of the probe row sets on a value of the build row.
#[derive(Clone, Copy)]
pub struct Bound {
    pub probe: Source,
    pub build: Source,
    pub is_inclusive: bool,
}

pub struct JoinIndex {
    spec: IndexSpec,
    phase: Phase,
    groups: KeyTable,
    /// While it is built: the group of each build row, or [`NO_GROUP`].
    group_of: Buffer<u32>,
    null_patterns: Vec<u8>,
    /// The build rows, group after group, and where each group starts.
    rows: Buffer<u32>,
    starts: Buffer<u32>,
    /// For each position in `rows`: the row up to there in its group with the greatest lower-bounded value.
    maxima: Buffer<u32>,
}

enum Phase {
    Hash,
    Sort(MergeSort),
    FindMaxima,
    Ready,
}

/// For a row that can match nothing.
const NO_GROUP: u32 = u32::MAX;

/// Any total order that agrees with `<` will do, since the join's filter checks each candidate again.
const ORDER: Order = Order::NullsFirst;

impl JoinIndex {
    #[cold]
    pub fn new(cx: &Context, spec: IndexSpec) -> Box<Self> {
        Box::new(Self {
            spec,
            phase: Phase::Hash,
            groups: KeyTable::new(cx),
            group_of: Buffer::new(&cx.account),
            null_patterns: Vec::new(),
            rows: Buffer::new(&cx.account),
            starts: Buffer::new(&cx.account),
            maxima: Buffer::new(&cx.account),
        })
    }

    /// Builds until the budget is spent. Returns whether the index is ready.
    #[inline]
    pub fn build(&mut self, cx: &mut Context, build: &Batch, keys: &[Buffer<Term>]) -> Result<bool> {
        while !matches!(self.phase, Phase::Ready) {
            if cx.budget.is_spent() {
                return Ok(false);
            }
            self.build_step(cx, build, keys)?;
        }
        Ok(true)
    }

    #[inline]
    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    /// The distinct patterns of nulls that the build rows have in the nullable key columns.
    #[inline]
    pub fn null_patterns(&self) -> &[u8] {
        &self.null_patterns
    }

    /// The hash key under which a probe row's matches with this pattern of nulls are found.
    #[inline]
    pub fn write_key(&self, keys: &[Vec<Term>], row: usize, build_nulls: u8, key: &mut Vec<Term>) {
        key.clear();
        key.extend(self.spec.required.iter().map(|&column| keys[column][row]));
        for &(column, bit) in &self.spec.nullable {
            key.push(if build_nulls & bit == 0 { keys[column][row] } else { Term::UNBOUND });
        }
    }

    /// Whether the matches of a row are exactly its key's group.
    pub fn is_ready_for_equality(&self) -> bool {
        matches!(self.phase, Phase::Ready) && self.sort_key().is_none()
    }

    /// The positions in [`Self::rows`] of the rows with this hash key.
    #[inline(always)]
    pub fn group(&self, key: &[Term]) -> Range<usize> {
        let Some(group) = self.groups.find(key) else { return 0..0 };
        self.starts[group as usize] as usize..self.starts[group as usize + 1] as usize
    }

    /// Positions in [`Self::rows`] that hold every match of a probe row under this key.
    #[inline]
    pub fn candidates(
        &self,
        dictionary: &QueryDictionary,
        key: &[Term],
        probe: &Batch,
        row: usize,
        build: &Batch,
    ) -> Range<usize> {
        let positions = self.group(key);
        if self.sort_key().is_none() {
            positions
        } else {
            self.within_bounds(dictionary, positions, probe, row, build)
        }
    }

    #[inline(never)]
    fn within_bounds(
        &self,
        dictionary: &QueryDictionary,
        mut positions: Range<usize>,
        probe: &Batch,
        row: usize,
        build: &Batch,
    ) -> Range<usize> {
        if self.bounds().any(|bound| probe.is_null(bound.probe, row)) {
            return 0..0;
        }
        // How many of some ascending rows are below a bound's value, or also equal to it.
        let count_below = |rows: &[u32], bound: Bound, or_equal: bool| {
            let limit = probe.datum(bound.probe, row);
            rows.partition_point(|&other| {
                let order = dictionary.compare(ORDER, &build.datum(bound.build, other as usize), &limit);
                order.is_lt() || or_equal && order.is_eq()
            })
        };
        if let Some(upper) = self.spec.upper {
            positions.end =
                positions.start + count_below(&self.rows[positions.clone()], upper, upper.is_inclusive);
        }
        if let Some(lower) = self.spec.lower {
            positions.start += count_below(&self.maxima[positions.clone()], lower, !lower.is_inclusive);
        }
        positions
    }

    fn bounds(&self) -> impl Iterator<Item = Bound> {
        self.spec.upper.into_iter().chain(self.spec.lower)
    }

    #[inline]
    fn sort_key(&self) -> Option<Source> {
        self.spec.upper.or(self.spec.lower).map(|bound| bound.build)
    }

    #[inline(never)]
    fn build_step(&mut self, cx: &mut Context, build: &Batch, keys: &[Buffer<Term>]) -> Result<()> {
        let sort_key = self.sort_key();
        match &mut self.phase {
            Phase::Hash if self.group_of.len() < build.len => self.hash_some_rows(cx, build, keys)?,
            Phase::Hash => {
                let rows = self.arrange_by_group(cx)?;
                if sort_key.is_some() {
                    self.phase = Phase::Sort(MergeSort::new(rows, &cx.account)?);
                } else {
                    self.rows = rows;
                    self.finish(cx);
                }
            }
            Phase::Sort(sort) => {
                let source = sort_key.expect("only a bounded index is sorted");
                let group_of = &self.group_of;
                let is_in_order = |a: u32, b: u32| {
                    let by_value = || compare_rows(&cx.dictionary, build, source, a, b);
                    group_of[a as usize].cmp(&group_of[b as usize]).then_with(by_value).is_le()
                };
                if sort.advance(&mut cx.budget, is_in_order)
                    && let Phase::Sort(sort) = std::mem::replace(&mut self.phase, Phase::FindMaxima)
                {
                    self.rows = sort.into_sorted();
                }
            }
            Phase::FindMaxima => match self.spec.lower {
                Some(lower) if self.maxima.len() < self.rows.len() => {
                    self.find_some_maxima(cx, build, lower.build)?
                }
                _ => self.finish(cx),
            },
            Phase::Ready => {}
        }
        Ok(())
    }

    fn hash_some_rows(&mut self, cx: &mut Context, build: &Batch, keys: &[Buffer<Term>]) -> Result<()> {
        let start = self.group_of.len();
        let end = build.len.min(start + BATCH_ROWS);
        let can_match = |&row: &usize| {
            self.spec.required.iter().all(|&column| keys[column][row].is_bound())
                && !self.bounds().any(|bound| build.is_null(bound.build, row))
        };
        let rows: Vec<usize> = (start..end).filter(can_match).collect();

        for &row in &rows {
            let nulls = self.spec.nullable.iter().filter(|&&(column, _)| !keys[column][row].is_bound());
            let pattern = nulls.fold(0, |pattern, &(_, bit)| pattern | bit);
            if !self.null_patterns.contains(&pattern) {
                self.null_patterns.push(pattern);
            }
        }

        let columns = self.spec.required.iter().chain(self.spec.nullable.iter().map(|(column, _)| column));
        let columns: Vec<Vec<Term>> =
            columns.map(|&column| rows.iter().map(|&row| keys[column][row]).collect()).collect();
        let mut groups = Vec::with_capacity(rows.len());
        self.groups.insert(&columns, rows.len(), &mut groups)?;
        self.group_of.resize(end, NO_GROUP)?;
        for (row, group) in rows.into_iter().zip(groups) {
            self.group_of[row] = group;
        }
        cx.budget.spend(end - start);
        Ok(())
    }

    /// A counting sort, which keeps each group's rows in their order.
    fn arrange_by_group(&mut self, cx: &mut Context) -> Result<Buffer<u32>> {
        // Count each group two places on. After the running sum, the next place holds where the group starts, and
        // filling it moves that on to where the next group starts.
        self.starts.resize(self.groups.len() + 2, 0)?;
        let grouped = || (0..).zip(self.group_of.iter()).filter(|&(_, &group)| group != NO_GROUP);
        for (_, &group) in grouped() {
            self.starts[group as usize + 2] += 1;
        }
        let mut total = 0;
        for start in self.starts.iter_mut() {
            total += *start;
            *start = total;
        }

        let mut rows = Buffer::new(&cx.account);
        rows.resize(total as usize, 0)?;
        for (row, &group) in grouped() {
            let position = &mut self.starts[group as usize + 1];
            rows[*position as usize] = row;
            *position += 1;
        }
        cx.budget.spend(rows.len() / 4);
        Ok(rows)
    }

    fn find_some_maxima(&mut self, cx: &mut Context, build: &Batch, source: Source) -> Result<()> {
        let positions = self.maxima.len()..self.rows.len().min(self.maxima.len() + BATCH_ROWS);
        cx.budget.spend(positions.len());
        for &row in &self.rows[positions] {
            let stays_greatest = |&greatest: &u32| {
                self.group_of[greatest as usize] == self.group_of[row as usize]
                    && compare_rows(&cx.dictionary, build, source, greatest, row).is_gt()
            };
            let greatest = self.maxima.last().copied().filter(stays_greatest).unwrap_or(row);
            self.maxima.push(greatest)?;
        }
        Ok(())
    }

    fn finish(&mut self, cx: &Context) {
        self.group_of = Buffer::new(&cx.account);
        self.phase = Phase::Ready;
    }
}

fn compare_rows(dictionary: &QueryDictionary, build: &Batch, source: Source, a: u32, b: u32) -> Ordering {
    dictionary.compare(ORDER, &build.datum(source, a as usize), &build.datum(source, b as usize))
}
