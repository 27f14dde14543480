//! Numbers the distinct combinations of some columns, for joins, groups and `DISTINCT`.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::batch::{Batch, Source};
use crate::graph::Graph;
use crate::store::{Interner, ScratchArray, Tag, Term};

pub struct Keys {
    slots: Slots,
    /// For a key that is one term with a slot: one more than its number.
    dense: Option<ScratchArray<u32>>,
    /// For other keys of up to two terms.
    short: HashMap<u64, u32, FixedState>,
    long: Interner<Term>,
    len: usize,
    key: Vec<Term>,
}

/// The graph's nodes and strings are numbered without gaps, so they need no hashing.
#[derive(Clone, Copy)]
struct Slots {
    nodes: usize,
    strings: usize,
}

/// Past this, the array would cost more memory than the time is worth.
const MOST_STRING_SLOTS: usize = 1 << 21;

impl Keys {
    pub fn new(graph: &Graph) -> Self {
        let strings = graph.dictionary().string_count().min(MOST_STRING_SLOTS);
        Self {
            slots: Slots { nodes: graph.topology().node_slots(), strings },
            dense: None,
            short: HashMap::default(),
            long: Interner::default(),
            len: 0,
            key: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Appends the number of each row's key to `numbers`. New keys count up from [`Self::len`].
    pub fn number(&mut self, batch: &Batch, sources: &[Source], numbers: &mut Vec<u32>) {
        let mut len = self.len as u32;
        let mut next = || {
            len += 1;
            len - 1
        };
        match sources {
            [] => numbers
                .resize(numbers.len() + batch.len, if self.len == 0 && batch.len > 0 { next() } else { 0 }),
            [only] => {
                let (terms, slots) = (batch.reader(only), self.slots);
                let dense = self.dense.get_or_insert_with(|| ScratchArray::new(slots.nodes + slots.strings));
                numbers.extend((0..batch.len).map(|row| {
                    let term = terms.get(row);
                    let Some(slot) = slots.of(term) else {
                        return *self.short.entry(pack(term, term)).or_insert_with(&mut next);
                    };
                    if dense.get(slot) == 0 {
                        *dense.touch(slot) = next() + 1;
                    }
                    dense.get(slot) - 1
                }));
            }
            [first, second] => {
                let (first, second) = (batch.reader(first), batch.reader(second));
                let keys = (0..batch.len).map(|row| pack(first.get(row), second.get(row)));
                numbers.extend(keys.map(|key| *self.short.entry(key).or_insert_with(&mut next)));
            }
            _ => {
                for row in 0..batch.len {
                    self.read_key(batch, sources, row);
                    numbers.push(self.long.intern(&self.key));
                }
                len = self.long.len() as u32;
            }
        }
        self.len = len as usize;
    }

    #[inline]
    pub fn find(&mut self, batch: &Batch, sources: &[Source], row: usize) -> Option<u32> {
        self.read_key(batch, sources, row);
        match self.key[..] {
            [] => (self.len > 0).then_some(0),
            [term] => match self.slots.of(term) {
                Some(slot) => self.dense.as_ref()?.get(slot).checked_sub(1),
                None => self.short.get(&pack(term, term)).copied(),
            },
            [first, second] => self.short.get(&pack(first, second)).copied(),
            _ => self.long.find(&self.key),
        }
    }

    pub fn clear(&mut self) {
        self.dense.iter_mut().for_each(ScratchArray::clear);
        self.short.clear();
        self.long.clear();
        self.len = 0;
    }

    pub fn heap_bytes(&self) -> usize {
        self.short.allocation_size() + self.long.heap_bytes()
    }

    #[inline]
    fn read_key(&mut self, batch: &Batch, sources: &[Source], row: usize) {
        self.key.clear();
        self.key.extend(sources.iter().map(|source| batch.reader(source).get(row).key()));
    }
}

impl Slots {
    #[inline(always)]
    fn of(self, term: Term) -> Option<usize> {
        if term.is_node() {
            return Some(term.index());
        }
        (term.tag() == Tag::Text && term.index() < self.strings).then(|| self.nodes + term.index())
    }
}

#[inline]
fn pack(first: Term, second: Term) -> u64 {
    u64::from(first.key().bits()) << 32 | u64::from(second.key().bits())
}
