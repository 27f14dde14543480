//! Which attributes and edge labels occur together on a node. That tells the optimiser that authors have names and
//! papers titles, with no schema.
//!
//! These are the characteristic sets of Neumann and Moerkotte (ICDE 2011), for a sample of the nodes. They are kept
//! as a bitmap for each index, which is made when a plan first asks for it.

use std::sync::{Mutex, PoisonError};

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::{Index, Term, sample_positions};

#[derive(Debug, Default)]
pub struct CharacteristicSets {
    sample: Vec<Term>,
    /// How many nodes each sampled one stands for.
    weight: f64,
    /// By the id of an index, which its later versions keep.
    members: Mutex<HashMap<usize, Option<Membership>, FixedState>>,
}

/// The sampled nodes that are keys of one index, a bit each.
#[derive(Debug, Clone, Copy, Default)]
pub struct Membership([u64; WORDS]);

const WORDS: usize = 8;
const SAMPLE_SIZE: usize = 64 * WORDS;
/// A sample says too little of an index that it meets less often than this.
const LEAST_SAMPLED_KEYS: u32 = 8;

impl CharacteristicSets {
    /// The bitmaps of these indexes are made at once.
    pub fn new(node_slots: usize, indexes: &[&Index]) -> Self {
        let sample: Vec<Term> =
            sample_positions(node_slots, SAMPLE_SIZE).map(|slot| Term::node(slot as u32)).collect();
        let weight = node_slots as f64 / sample.len().max(1) as f64;
        let sets = Self { sample, weight, members: Mutex::default() };
        for index in indexes {
            sets.membership(index);
        }
        sets
    }

    /// `None` if too few of its keys are in the sample.
    pub fn membership(&self, index: &Index) -> Option<Membership> {
        let mut members = self.members.lock().unwrap_or_else(PoisonError::into_inner);
        *members.entry(index.id()).or_insert_with(|| {
            let mut membership = Membership::default();
            for (position, &node) in self.sample.iter().enumerate() {
                membership.0[position / 64] |= u64::from(!index.rows(node).is_empty()) << (position % 64);
            }
            let least = if self.weight > 1.0 { LEAST_SAMPLED_KEYS } else { 1 };
            (membership.len() >= least).then_some(membership)
        })
    }

    /// Nodes that the sample missed may still be there.
    pub fn count(&self, membership: Membership) -> f64 {
        match membership.len() {
            0 => (self.weight - 1.0) / 4.0,
            sampled => f64::from(sampled) * self.weight,
        }
    }
}

impl Membership {
    /// Only to be narrowed: it names nodes that a graph may not have.
    pub const ALL: Self = Self([u64::MAX; WORDS]);

    /// The nodes in both.
    #[inline]
    pub fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    fn len(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_measures_periodic_classes_and_says_nothing_of_rare_ones() {
        let nodes = 1024 * SAMPLE_SIZE as u32;
        let every = |step: usize| {
            let keys: Vec<Term> = (0..nodes).step_by(step).map(Term::node).collect();
            Index::from_unique(keys.clone(), keys)
        };
        let [halves, thirds, rare] = [2, 3, 100_001].map(every);
        let sets = CharacteristicSets::new(nodes as usize, &[]);
        let in_both = sets.membership(&halves).unwrap().and(sets.membership(&thirds).unwrap());
        assert!((sets.count(in_both) / f64::from(nodes / 6) - 1.0).abs() < 0.25);
        assert!(sets.membership(&rare).is_none());
    }
}
