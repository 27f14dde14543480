//! "At least n" and "at most n" filters, as counts that travel with a partial path.

use super::Mask;
use crate::store::{Owner, Term};

/// Each counter is a bit field of one word.
pub type Counts = u64;

/// A set of values of the low bits of [`Counts`], one bit each. Distance tables tell these apart, and leave
/// out the counters above them, which only makes their bounds less tight.
pub type CountsSet = u64;

#[derive(Debug, Clone, Default)]
pub struct Counters<'g> {
    counters: Vec<Counter<'g>>,
    bits: u32,
    tracked_bits: u32,
}

#[derive(Debug, Clone)]
struct Counter<'g> {
    owner: Owner,
    mask: Mask<'g>,
    is_minimum: bool,
    bound: u64,
    shift: u32,
    field: u64,
    /// If tracked: the counts in which this one is below its bound, and those in which it has reached it.
    tracked: Option<(CountsSet, CountsSet)>,
}

/// The size of a distance table, in entries, past which further counters are not tracked.
const TABLE_ENTRIES: u64 = 1 << 24;

impl<'g> Counters<'g> {
    /// `None` if the counts no longer fit in a word.
    pub fn add(
        &mut self,
        owner: Owner,
        mask: Mask<'g>,
        is_minimum: bool,
        bound: u32,
        nodes: usize,
    ) -> Option<()> {
        let shift = self.bits;
        let width = bound.max(1).ilog2() + 1;
        self.bits = Some(shift + width).filter(|&bits| bits <= Counts::BITS)?;
        let bound = u64::from(bound);
        let field = (1 << width) - 1;
        let fits = self.bits <= CountsSet::BITS.ilog2() && (nodes as u64) << self.bits <= TABLE_ENTRIES;
        let those = |wanted: &dyn Fn(u64) -> bool| {
            (0..64).filter(|counts| wanted(counts >> shift & field)).map(|counts| 1 << counts).sum()
        };
        let tracked = fits.then(|| (those(&|count| count < bound), those(&|count| count == bound)));
        if fits {
            self.tracked_bits = self.bits;
        }
        self.counters.push(Counter { owner, mask, is_minimum, bound, shift, field, tracked });
        Some(())
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.counters.is_empty()
    }

    pub fn has_minimum(&self) -> bool {
        self.counters.iter().any(|counter| counter.is_minimum)
    }

    #[inline]
    pub fn tracked_bits(&self) -> u32 {
        self.tracked_bits
    }

    /// The counts once an edge or an inner node is added, unless that exceeds a maximum.
    #[inline(always)]
    pub fn after(&self, mut counts: Counts, owner: Owner, element: Term) -> Option<Counts> {
        for counter in &self.counters {
            if counter.owner != owner || !counter.mask.passes(element) {
                continue;
            }
            if counter.count(counts) < counter.bound {
                counts += 1 << counter.shift;
            } else if !counter.is_minimum {
                return None;
            }
        }
        Some(counts)
    }

    #[inline]
    pub fn accept(&self, counts: Counts) -> bool {
        self.counters.iter().all(|counter| !counter.is_minimum || counter.count(counts) == counter.bound)
    }

    /// The tracked counts with which a path may end.
    pub fn accepted(&self) -> CountsSet {
        let all = CountsSet::MAX >> (CountsSet::BITS - (1 << self.tracked_bits));
        self.counters.iter().fold(all, |set, counter| match counter.tracked {
            Some((_, reached)) if counter.is_minimum => set & reached,
            Some((below, reached)) => set & (below | reached),
            None => set,
        })
    }

    /// The inverse of [`Self::after`], for a whole set at once: the counts that the element takes into `set`.
    #[inline(always)]
    pub fn before(&self, mut set: CountsSet, owner: Owner, element: Term) -> CountsSet {
        for counter in &self.counters {
            let Some((below, reached)) = counter.tracked else { break };
            if counter.owner == owner && counter.mask.passes(element) {
                let saturated = if counter.is_minimum { set & reached } else { 0 };
                set = set >> (1 << counter.shift) & below | saturated;
            }
        }
        set
    }
}

impl Counter<'_> {
    #[inline]
    fn count(&self, counts: Counts) -> u64 {
        counts >> self.shift & self.field
    }
}
