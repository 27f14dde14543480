//! The hash table of joins, groups and `DISTINCT`. It numbers distinct keys in their order of arrival.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::batch::{Batch, Source};
use super::context::Context;
use super::dictionary::QueryDictionary;
use super::key_encoder::KeyEncoder;
use crate::error::Result;
use crate::memory::Reservation;
use crate::store::{Interner, ScratchArray, Tag, Term};

/// A key is a few terms from a [`KeyEncoder`]. All keys of one table have the same number of them.
pub struct KeyTable {
    slots: DenseSlots,
    /// For a key of one term that has a slot: one more than its number.
    dense: Option<ScratchArray<u32>>,
    /// For other keys of up to two terms.
    short: HashMap<u64, u32, FixedState>,
    long: Option<Box<Interner<Term>>>,
    len: u32,
    memory: Reservation,
}

/// The graph's nodes and strings are numbered without gaps, so an array can stand in for a hash table.
#[derive(Clone, Copy, Default)]
struct DenseSlots {
    nodes: usize,
    strings: usize,
}

/// A key table over some columns of each batch, which encodes them itself.
pub struct RowKeys {
    sources: Vec<Source>,
    encoder: KeyEncoder,
    table: KeyTable,
}

/// Past this, the array would cost more memory than the time is worth.
const MOST_STRING_SLOTS: usize = 1 << 21;

impl KeyTable {
    pub fn new(cx: &Context) -> Self {
        let nodes = cx.graph().topology().node_slots();
        let strings = cx.graph().dictionary().string_count().min(MOST_STRING_SLOTS);
        Self {
            slots: DenseSlots { nodes, strings },
            dense: None,
            short: HashMap::default(),
            long: None,
            len: 0,
            memory: cx.account.reservation(),
        }
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Appends the number of each of `rows` keys, which are given as columns. New keys count up from [`Self::len`].
    pub fn insert(&mut self, columns: &[Vec<Term>], rows: usize, numbers: &mut Vec<u32>) -> Result<()> {
        if rows == 0 {
            return Ok(());
        }
        // A table that grows needs its old memory and twice as much new memory at once.
        if self.short.capacity() - self.short.len() < rows {
            self.memory.resize(self.heap_bytes() + 2 * self.short.allocation_size())?;
        }
        match columns {
            [] => {
                self.len = 1;
                numbers.resize(numbers.len() + rows, 0);
            }
            [terms] => self.insert_single(terms, numbers)?,
            [firsts, seconds] => {
                let pairs = firsts.iter().zip(seconds);
                numbers.extend(pairs.map(|(&first, &second)| self.insert_short(pack(first, second))));
            }
            _ => self.insert_long(columns, rows, numbers),
        }
        self.memory.track(self.heap_bytes())
    }

    #[inline(always)]
    pub fn find(&self, key: &[Term]) -> Option<u32> {
        match *key {
            [] => (self.len > 0).then_some(0),
            [term] => match (&self.dense, self.slots.of(term)) {
                (Some(dense), Some(slot)) => dense.get(slot).checked_sub(1),
                _ => self.short.get(&pack(term, term)).copied(),
            },
            [first, second] => self.short.get(&pack(first, second)).copied(),
            _ => self.long.as_ref()?.find(key),
        }
    }

    pub fn clear(&mut self) {
        self.dense.iter_mut().for_each(ScratchArray::clear);
        // Emptying a large table after each of many small uses would be quadratic.
        if self.short.len() < self.short.capacity() / 8 {
            self.short = HashMap::default();
        }
        self.short.clear();
        self.long = None;
        self.len = 0;
        self.memory.shrink_to(self.heap_bytes());
    }

    fn insert_single(&mut self, terms: &[Term], numbers: &mut Vec<u32>) -> Result<()> {
        // The choice of an array is made while the table is empty, so that no key is ever in both.
        if self.len == 0 && self.dense.is_none() && self.slots.of(terms[0]).is_some() {
            self.dense = ScratchArray::if_affordable(self.slots.len(), self.memory.account())?;
        }
        let Some(mut dense) = self.dense.take() else {
            numbers.extend(terms.iter().map(|&term| self.insert_short(pack(term, term))));
            return Ok(());
        };
        let slots = self.slots;
        numbers.extend(terms.iter().map(|&term| {
            let Some(slot) = slots.of(term) else { return self.insert_short(pack(term, term)) };
            if dense.get(slot) == 0 {
                self.len += 1;
                *dense.touch(slot) = self.len;
            }
            dense.get(slot) - 1
        }));
        self.dense = Some(dense);
        Ok(())
    }

    #[inline(always)]
    fn insert_short(&mut self, key: u64) -> u32 {
        *self.short.entry(key).or_insert_with(|| {
            self.len += 1;
            self.len - 1
        })
    }

    fn insert_long(&mut self, columns: &[Vec<Term>], rows: usize, numbers: &mut Vec<u32>) {
        let long = self.long.get_or_insert_default();
        let mut key = Vec::with_capacity(columns.len());
        for row in 0..rows {
            key.clear();
            key.extend(columns.iter().map(|column| column[row]));
            numbers.push(long.intern(&key));
        }
        self.len = long.len() as u32;
    }

    /// The array pays for itself.
    fn heap_bytes(&self) -> usize {
        self.short.allocation_size() + self.long.as_ref().map_or(0, |long| long.heap_bytes())
    }
}

impl DenseSlots {
    fn len(self) -> usize {
        self.nodes + self.strings
    }

    #[inline(always)]
    fn of(self, term: Term) -> Option<usize> {
        match term.tag() {
            Tag::Node if term.index() < self.nodes => Some(term.index()),
            Tag::Text if term.index() < self.strings => Some(self.nodes + term.index()),
            _ => None,
        }
    }
}

impl RowKeys {
    pub fn new(cx: &Context, sources: Vec<Source>) -> Self {
        Self { sources, encoder: KeyEncoder::new(cx), table: KeyTable::new(cx) }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Appends the number of each row's key. With `groups`, a row's group is part of its key.
    pub fn insert(
        &mut self,
        dictionary: &QueryDictionary,
        batch: &Batch,
        groups: Option<&[u32]>,
        numbers: &mut Vec<u32>,
    ) -> Result<()> {
        let mut columns = vec![Vec::new(); self.sources.len()];
        for (&source, keys) in self.sources.iter().zip(&mut columns) {
            self.encoder.encode(dictionary, batch, source, keys)?;
        }
        if let Some(groups) = groups {
            columns.push(groups.iter().map(|&group| Term::new(Tag::SmallInt, group)).collect());
        }
        self.table.insert(&columns, batch.len, numbers)
    }

    pub fn clear(&mut self) {
        self.encoder.clear();
        self.table.clear();
    }
}

/// Appends the rows whose keys were new. `numbers` are from a table that had `known` keys before.
pub fn first_occurrences(numbers: &[u32], known: usize, rows: &mut Vec<u32>) {
    let mut next = known as u32;
    for (row, &number) in (0..).zip(numbers) {
        if number == next {
            rows.push(row);
            next += 1;
        }
    }
}

#[inline]
fn pack(first: Term, second: Term) -> u64 {
    u64::from(first.bits()) << 32 | u64::from(second.bits())
}
