//! What planning asks of an attribute's values, answered with bounded work.
//!
//! Planning cannot pause, so it does not wait for the value index of a large table. It begins the build, which
//! the query's execution then finishes under its budget, and reads the values themselves in the meantime.

use super::AttributeTable;
use crate::budget::Budget;
use crate::store::{Index, PLANNING_BUDGET, Term};

/// The most values that one count reads. Comparing them takes about a millisecond.
const MOST_SCANNED: usize = 1 << 20;
/// How many values an estimate of the distinct ones is made from.
const SAMPLE_SIZE: usize = 8192;

impl AttributeTable {
    /// [`Self::by_value`], if it is built or little work is left.
    pub(crate) fn by_value_if_cheap(&self) -> Option<&Index> {
        // If memory is short, the execution reports it.
        let is_ready = self.prepare_by_value(&mut Budget::new(PLANNING_BUDGET)).unwrap_or(false);
        is_ready.then(|| self.by_value())
    }

    /// Whether a build of [`Self::by_value`] was begun and is not finished.
    pub(crate) fn is_indexing_values(&self) -> bool {
        self.by_value.get().is_none() && self.by_value.is_under_way()
    }

    /// Whether some element has this value.
    pub(crate) fn holds(&self, value: Term) -> bool {
        match self.by_value_if_cheap() {
            Some(index) => !index.rows(value.key()).is_empty(),
            None => self.by_id().values().iter().any(|other| other.key() == value.key()),
        }
    }

    /// As [`Self::rows_holding`]. It is exact unless the table has millions of rows and no value index yet.
    pub(crate) fn estimate_rows_holding(&self, value: Option<Term>) -> f64 {
        let Some(key) = value.map(Term::key).filter(|_| self.by_value_if_cheap().is_none()) else {
            return self.rows_holding(value);
        };

        // Read whole blocks, evenly spaced.
        const BLOCK: usize = 1024;
        let values = self.by_id().values();
        let stride = values.len().div_ceil(MOST_SCANNED).max(1);
        let count_in = |block: &[Term]| block.iter().filter(|value| value.key() == key).count();
        let found: usize = values.chunks(BLOCK).step_by(stride).map(count_in).sum();

        // A value that the sample missed may still be there.
        (found * stride).max(usize::from(stride > 1)) as f64
    }

    /// As [`Self::distinct_values`]. Without the value index it is the estimator of Haas and Stokes (1998),
    /// which scales up by how many values a sample has only once.
    pub(crate) fn estimate_distinct_values(&self) -> f64 {
        if self.by_value_if_cheap().is_some() {
            return self.distinct_values() as f64;
        }
        let values = self.by_id().values();
        let sample: Vec<Term> =
            crate::store::sample_positions(values.len(), SAMPLE_SIZE).map(|row| values[row].key()).collect();
        let (sorted, _) = Index::sorting(&sample, &sample);
        let singletons = sorted.keys().chunk_by(|a, b| a == b).filter(|same| same.len() == 1).count() as f64;
        let sampled = sample.len().max(1) as f64;
        let sampled_share = sampled / values.len().max(1) as f64;
        sampled * sorted.distinct_keys() as f64 / (sampled - singletons + singletons * sampled_share)
    }
}
