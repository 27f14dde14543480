//! Characteristic sets (Neumann and Moerkotte, ICDE 2011): which attributes and edge labels occur together on
//! a node. They tell the optimiser that authors have names and papers titles, with no schema.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::{Index, Term, sample_positions};

/// The nodes, sorted into classes by the indexes that have them as a key.
#[derive(Debug, Default)]
pub struct CharacteristicSets {
    /// The sizes of the largest classes.
    sizes: Vec<f64>,
    /// The number of nodes in all other classes.
    rest: f64,
    /// By the id of an index, which its later versions keep.
    members: HashMap<usize, Membership, FixedState>,
}

/// The nodes that are keys of one index.
#[derive(Debug, Clone, Copy, Default)]
pub struct Membership {
    /// A bit for each of the largest classes.
    classes: u64,
    share_of_rest: f64,
}

/// The classes of a graph with more nodes than this are estimated from a sample of this many.
const SAMPLE_SIZE: usize = 1 << 15;
/// A sample would say too little of an index that it is expected to meet less often than this.
const LEAST_SAMPLED_KEYS: usize = 128;

/// Some nodes, each standing for a number of nodes.
struct Sample {
    /// The nodes are its keys, so a node's row is its position in the sample.
    nodes: Index,
    weights: Vec<f64>,
}

impl CharacteristicSets {
    pub fn new(node_slots: usize, indexes: &[&Index]) -> Self {
        let sample = Sample::new(node_slots, indexes);
        let positions: Vec<Vec<u32>> = indexes.iter().map(|index| sample.positions_in(index)).collect();

        // A node's signature is a hash of the set of indexes that have it.
        let mut signatures = vec![0_u64; sample.weights.len()];
        for (number, positions) in positions.iter().enumerate() {
            let feature = FixedState::default().hash_one(number);
            positions.iter().for_each(|&position| signatures[position as usize] ^= feature);
        }

        // Each of the most frequent signatures is a class with a bit of its own. Other nodes get no bit.
        let largest = most_frequent(&signatures, &sample.weights);
        let class_bits: HashMap<u64, u64, FixedState> =
            largest.iter().zip(0..).map(|(&(_, signature), class)| (signature, 1 << class)).collect();
        let bit_of = |signature| class_bits.get(signature).copied().unwrap_or(0);
        let node_bits: Vec<u64> = signatures.iter().map(bit_of).collect();
        let sizes: Vec<f64> = largest.iter().map(|&(size, _)| size).collect();
        let rest = (sample.weights.iter().sum::<f64>() - sizes.iter().sum::<f64>()).max(0.0);

        let mut members = HashMap::default();
        for (index, positions) in indexes.iter().zip(positions).filter(|(index, _)| !index.is_empty()) {
            let mut classes = 0;
            let mut in_rest = 0.0;
            for position in positions {
                match node_bits[position as usize] {
                    0 => in_rest += sample.weights[position as usize],
                    bit => classes |= bit,
                }
            }
            members.insert(index.id(), Membership { classes, share_of_rest: in_rest / rest.max(1.0) });
        }
        Self { sizes, rest, members }
    }

    pub fn membership(&self, index: &Index) -> Option<Membership> {
        self.members.get(&index.id()).copied()
    }

    pub fn count(&self, membership: Membership) -> f64 {
        let mut count = self.rest * membership.share_of_rest;
        let mut classes = membership.classes;
        while classes != 0 {
            count += self.sizes[classes.trailing_zeros() as usize];
            classes &= classes - 1;
        }
        count
    }
}

/// The total weights of as many signatures as a [`Membership`] has bits, heaviest first.
fn most_frequent(signatures: &[u64], weights: &[f64]) -> Vec<(f64, u64)> {
    let mut totals: HashMap<u64, f64, FixedState> = HashMap::default();
    for (&signature, weight) in signatures.iter().zip(weights) {
        *totals.entry(signature).or_default() += weight;
    }
    let mut largest = Vec::new();
    for (signature, total) in totals {
        let place = largest.partition_point(|&other| other > (total, signature));
        largest.insert(place, (total, signature));
        largest.truncate(u64::BITS as usize);
    }
    largest
}

impl Sample {
    /// Every key of the rare indexes, so that a small class is not missed, and an even sample of all other nodes.
    fn new(node_slots: usize, indexes: &[&Index]) -> Self {
        let stride = (node_slots as f64 / SAMPLE_SIZE as f64).max(1.0);
        let mut nodes = Vec::new();
        if node_slots > SAMPLE_SIZE {
            for index in indexes {
                let is_rare = (index.distinct_keys() as f64) < stride * LEAST_SAMPLED_KEYS as f64;
                if is_rare && nodes.len() + index.distinct_keys() <= SAMPLE_SIZE {
                    nodes.extend(index.each_key());
                }
            }
        }
        let rare_nodes = nodes.len();
        nodes.extend(sample_positions(node_slots, SAMPLE_SIZE).map(|slot| Term::node(slot as u32)));

        // The sort is stable, so a node that was taken both ways comes first as a rare one.
        let (sorted, origins) = Index::sorting(&nodes, &nodes);
        let mut weights = Vec::new();
        nodes.clear();
        for (&node, origin) in sorted.keys().iter().zip(origins) {
            if nodes.last() != Some(&node) {
                nodes.push(node);
                weights.push(if (origin as usize) < rare_nodes { 1.0 } else { stride });
            }
        }
        Self { nodes: Index::from_unique(nodes.clone(), nodes), weights }
    }

    /// The positions of the sampled nodes that are keys of the index. It walks the smaller side.
    fn positions_in(&self, index: &Index) -> Vec<u32> {
        if index.distinct_keys() <= self.nodes.len() {
            let positions = index.each_key().filter_map(|node| self.nodes.rows(node).next());
            return positions.map(|position| position as u32).collect();
        }
        let sampled = self.nodes.keys().iter().zip(0..);
        sampled.filter(|&(&node, _)| !index.rows(node).is_empty()).map(|(_, position)| position).collect()
    }
}

impl Membership {
    /// Only to be narrowed: it names classes that a graph may not have.
    pub const ALL: Self = Self { classes: u64::MAX, share_of_rest: 1.0 };

    /// The nodes in both. Within the small classes, the two are taken to be independent.
    pub fn and(self, other: Self) -> Self {
        Self {
            classes: self.classes & other.classes,
            share_of_rest: self.share_of_rest * other.share_of_rest,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_measures_periodic_classes_and_keeps_rare_ones_exact() {
        let nodes = 32 * SAMPLE_SIZE as u32;
        let every = |step: usize| {
            let keys: Vec<Term> = (0..nodes).step_by(step).map(Term::node).collect();
            Index::from_unique(keys.clone(), keys)
        };
        let [halves, thirds, rare] = [2, 3, 100_001].map(every);
        let sets = CharacteristicSets::new(nodes as usize, &[&halves, &thirds, &rare]);
        let in_both = |a, b| sets.count(sets.membership(a).unwrap().and(sets.membership(b).unwrap()));
        assert!((in_both(&halves, &thirds) / f64::from(nodes / 6) - 1.0).abs() < 0.05);
        assert_eq!(in_both(&rare, &halves), 6.0);
    }
}
