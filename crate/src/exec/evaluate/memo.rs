//! The results of an expression of one variable, by that variable's term. Most columns repeat a few values.

use crate::exec::datum::Datum;
use crate::store::Term;

/// A direct-mapped cache.
pub struct Memo {
    pub column: usize,
    /// Empty until enough rows have come to repay it.
    entries: Vec<(Term, Datum)>,
    lookups: usize,
    misses: usize,
}

const SLOT_BITS: u32 = 10;
const ROWS_BEFORE_USE: usize = 64;
/// No row has this term.
const VACANT: Term = Term::edge(Term::CAPACITY);

impl Memo {
    pub fn new(column: usize) -> Self {
        Self { column, entries: Vec::new(), lookups: 0, misses: 0 }
    }

    #[inline(always)]
    pub fn get(&mut self, term: Term) -> Option<&Datum> {
        self.lookups += 1;
        self.entries.get(slot(term)).filter(|(key, _)| *key == term).map(|(_, result)| result)
    }

    /// Returns false once the values have proved too varied for it to be of use.
    pub fn insert(&mut self, term: Term, result: &Datum) -> bool {
        self.misses += 1;
        if self.misses == ROWS_BEFORE_USE {
            self.entries = vec![(VACANT, Datum::NULL); 1 << SLOT_BITS];
        }
        // A path's term is used again for other paths, and a long result would be held past its batch.
        if let Some(entry) =
            self.entries.get_mut(slot(term)).filter(|_| !term.is_path() && result.heap_bytes() == 0)
        {
            *entry = (term, result.clone());
        }
        self.misses < 4 << SLOT_BITS || self.misses < self.lookups / 4 * 3
    }
}

#[inline(always)]
fn slot(term: Term) -> usize {
    (term.bits().wrapping_mul(0x9E37_79B9) >> (u32::BITS - SLOT_BITS)) as usize
}
