//! Which values each group has had, for aggregates with `DISTINCT`.

use super::batch::{Batch, Source};
use super::context::Context;
use super::key_table::{KeyTable, RowKeys, first_occurrences};
use crate::error::Result;
use crate::memory::Reservation;
use crate::store::{Tag, Term};

/// The values are numbered first. A pair of a group and a value is then a bit, while that takes little memory.
pub struct DistinctValues {
    values: RowKeys,
    /// Set unless a value's number already tells its group.
    pairs: Option<Pairs>,
}

struct Pairs {
    /// By group, a bit for each of the first values.
    bitmaps: Vec<Vec<u64>>,
    /// A group's bitmap has at most this many bits, over the group's number.
    most_bits: usize,
    others: KeyTable,
    memory: Reservation,
}

const MOST_BITMAPS: usize = 1 << 12;

impl DistinctValues {
    /// `has_groups` unless all rows, or all of one cluster, are one group.
    pub fn new(cx: &Context, sources: Vec<Source>, clustered_by: Option<Source>, has_groups: bool) -> Self {
        let pairs = has_groups.then(|| Pairs {
            bitmaps: Vec::new(),
            most_bits: (cx.account.limit() / 32).min(1 << 23),
            others: KeyTable::new(cx),
            memory: cx.account.reservation(),
        });
        Self { values: RowKeys::new(cx, sources, clustered_by.filter(|_| !has_groups)), pairs }
    }

    /// The rows whose value is new in its group, in no particular order.
    pub fn new_rows(&mut self, cx: &Context, batch: &Batch, groups: &[u32]) -> Result<Vec<u32>> {
        let known = self.values.len();
        let mut values = Vec::with_capacity(batch.len);
        self.values.insert(&cx.dictionary, batch, &mut values)?;
        let mut new_rows = Vec::new();
        match &mut self.pairs {
            None => first_occurrences(&values, known, &mut new_rows),
            Some(pairs) => pairs.insert(groups, &values, &mut new_rows)?,
        }
        Ok(new_rows)
    }

    pub fn clear(&mut self) {
        self.values.clear();
        if let Some(pairs) = &mut self.pairs {
            pairs.bitmaps = Vec::new();
            pairs.others.clear();
            pairs.memory.release();
        }
    }
}

impl Pairs {
    fn insert(&mut self, groups: &[u32], values: &[u32], new_rows: &mut Vec<u32>) -> Result<()> {
        let mut other_rows = Vec::new();
        for (row, (&group, &value)) in (0..).zip(groups.iter().zip(values)) {
            let group = group as usize;
            if group >= MOST_BITMAPS || (group as u64 + 1) * u64::from(value) >= self.most_bits as u64 {
                other_rows.push(row);
                continue;
            }
            let word = value as usize / 64;
            if self.bitmaps.get(group).is_none_or(|bitmap| bitmap.len() <= word) {
                self.grow(group, word)?;
            }
            let bits = &mut self.bitmaps[group][word];
            if *bits >> (value % 64) & 1 == 0 {
                *bits |= 1 << (value % 64);
                new_rows.push(row);
            }
        }

        let column = |numbers: &[u32]| {
            other_rows.iter().map(|&row| Term::new(Tag::SmallInt, numbers[row as usize])).collect()
        };
        let known = self.others.len();
        let mut pairs = Vec::new();
        self.others.insert(&[column(groups), column(values)], other_rows.len(), &mut pairs)?;
        let mut new_pairs = Vec::new();
        first_occurrences(&pairs, known, &mut new_pairs);
        new_rows.extend(new_pairs.iter().map(|&at| other_rows[at as usize]));
        Ok(())
    }

    #[cold]
    fn grow(&mut self, group: usize, word: usize) -> Result<()> {
        let missing = (group + 1).saturating_sub(self.bitmaps.len());
        self.memory.reserve(&mut self.bitmaps, missing)?;
        self.bitmaps.resize_with(self.bitmaps.len() + missing, Vec::new);
        let bitmap = &mut self.bitmaps[group];
        let missing = word + 1 - bitmap.len();
        self.memory.reserve(bitmap, missing)?;
        bitmap.resize(bitmap.capacity(), 0);
        Ok(())
    }
}
