//! What planning asks of an attribute's values, answered with bounded work.

use super::AttributeTable;
use super::search::count_of;
use crate::store::{Index, Term, sample_positions};

/// The most values that one count reads. Comparing them takes about a millisecond.
const MOST_SCANNED: usize = 1 << 20;
/// How many values an estimate of the distinct ones is made from.
const SAMPLE_SIZE: usize = 1024;

impl AttributeTable {
    /// As [`Self::rows_holding`]. It is exact unless the table has millions of rows and no value index yet.
    pub(crate) fn estimate_rows_holding(&self, value: Option<Term>) -> f64 {
        let Some(value) = value.filter(|_| self.remote.is_none() && self.by_value_if_cheap().is_none())
        else {
            return self.rows_holding(value);
        };
        // Read whole blocks, evenly spaced.
        const BLOCK: usize = 1024;
        let values = self.by_id().values();
        let stride = values.len().div_ceil(MOST_SCANNED).max(1);
        let found: usize = values.chunks(BLOCK).step_by(stride).map(|block| count_of(value, block)).sum();
        // A value that the sample missed may still be there.
        (found * stride).max(usize::from(stride > 1)) as f64
    }

    /// Whether each value seems to have many rows. The answer does not depend on what has been built.
    pub(crate) fn repeats_values(&self) -> bool {
        const SAMPLED: usize = 128;
        let values = self.by_id().value_column();
        let mut sample: Vec<u32> =
            sample_positions(self.by_id().len(), SAMPLED).map(|row| values.get(row).bits()).collect();
        sample.sort_unstable();
        sample.dedup();
        self.by_id().len() >= 8 * SAMPLED && sample.len() <= SAMPLED * 7 / 8
    }

    /// As [`Self::distinct_values`]. Without the value index it is the estimator of Haas and Stokes (1998),
    /// which scales up by how many values a sample has only once.
    pub(crate) fn estimate_distinct_values(&self) -> f64 {
        if self.remote.is_some() || self.by_value_if_cheap().is_some() {
            return self.distinct_values() as f64;
        }
        let values = self.by_id().values();
        let sample: Vec<Term> =
            sample_positions(values.len(), SAMPLE_SIZE).map(|row| values[row].key()).collect();
        let (sorted, _) = Index::sorting(&sample, &sample);
        let singletons = sorted.keys().chunk_by(|a, b| a == b).filter(|same| same.len() == 1).count() as f64;
        let sampled = sample.len().max(1) as f64;
        let sampled_share = sampled / values.len().max(1) as f64;
        sampled * sorted.distinct_keys() as f64 / (sampled - singletons + singletons * sampled_share)
    }
}
