//! One attribute's `(ID, Value)` table.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::{Dictionary, Index, Lists, Tag, Term};
use crate::value::Kinds;

#[derive(Debug, Default)]
pub struct AttributeTable {
    by_id: Index,
    /// Built when first asked for: most attributes are never searched by value.
    by_value: OnceLock<Index>,
    lists: Lists,
    kinds: Kinds,
    has_negatives: bool,
    remote: Option<Box<RemoteStatistics>>,
}

/// What the compiler is told of a table whose rows are in a database.
#[derive(Debug, Clone, Default)]
pub struct RemoteStatistics {
    pub kinds: Kinds,
    pub counts: Counts,
    /// Those of the elements that have a value, unless they are too many to list.
    pub labels: Option<Vec<String>>,
}

/// Rows, and the distinct elements and values among them.
#[derive(Debug, Clone, Copy, Default)]
pub struct Counts {
    pub rows: usize,
    pub ids: usize,
    pub values: usize,
}

impl AttributeTable {
    /// Rows may come in any order. An element's values are a set, so repeats are dropped.
    pub fn new(mut ids: Vec<Term>, mut values: Vec<Term>, dictionary: &Dictionary) -> Self {
        let is_ready = ids.is_sorted_by(|a, b| a < b);
        if !is_ready {
            let (sorted, _) = Index::sorting(&ids, &values);
            let mut rows: Vec<_> = sorted.keys().iter().zip(sorted.values()).collect();
            rows.dedup_by_key(|(id, value)| (**id, value.key()));
            (ids, values) = rows.into_iter().unzip();
        }
        ids.shrink_to_fit();
        values.shrink_to_fit();

        let (mut kinds, mut has_negatives) = (Kinds::default(), false);
        for block in values.chunks(256) {
            // Other than for scalars the tag gives the kind, and the least term with a tag is its least number.
            let (least, most) = block
                .iter()
                .fold((block[0], block[0]), |(least, most), &term| (least.min(term), most.max(term)));
            let is_uniform =
                least.tag() == most.tag() && !matches!(least.tag(), Tag::Scalar | Tag::ScalarTwin);
            for &term in if is_uniform { std::slice::from_ref(&least) } else { block } {
                let value = dictionary.value(term);
                kinds = value.kind().map_or(kinds, |kind| kinds.union(Kinds::of(kind)));
                has_negatives |= value.as_f64().is_some_and(|number| number < 0.0);
            }
        }
        Self {
            by_id: if is_ready { Index::from_unique(ids, values) } else { Index::from_sorted(ids, values) },
            by_value: OnceLock::new(),
            lists: Lists::default(),
            kinds,
            has_negatives,
            remote: None,
        }
    }

    /// The members of each list must be the values of its element's rows.
    pub(crate) fn with_lists(self, lists: Lists) -> Self {
        Self { lists, ..self }
    }

    /// The element's values in their order and with their repeats, if they were given as a list.
    pub(crate) fn list(&self, element: Term) -> Option<&[Term]> {
        self.lists.get(element)
    }

    /// Every element that holds a list, in order, with the list's members.
    pub(crate) fn lists(&self) -> impl Iterator<Item = (Term, &[Term])> {
        self.lists.iter()
    }

    pub(crate) fn has_lists(&self) -> bool {
        !self.lists.is_empty()
    }

    /// One element's set of values.
    pub(crate) fn values_of(&self, element: Term) -> Cow<'_, [Term]> {
        self.by_id.get(element).into()
    }

    /// A table with no rows.
    pub fn standing_in_for(remote: RemoteStatistics) -> Self {
        Self { kinds: remote.kinds, remote: Some(remote.into()), ..Self::default() }
    }

    pub fn remote(&self) -> Option<&RemoteStatistics> {
        self.remote.as_deref()
    }

    #[doc(hidden)]
    #[deprecated(note = "renamed to `remote`")]
    pub fn elsewhere(&self) -> Option<&RemoteStatistics> {
        self.remote()
    }

    pub fn by_id(&self) -> &Index {
        &self.by_id
    }

    /// From a value's [key](Term::key) to the elements that hold it.
    pub fn by_value(&self) -> &Index {
        self.by_value.get_or_init(|| {
            let keys: Vec<Term> = self.by_id.values().iter().map(|value| value.key()).collect();
            Index::sorting(&keys, self.by_id.keys()).0
        })
    }

    pub fn row_count(&self) -> usize {
        self.remote().map_or(self.by_id.len(), |remote| remote.counts.rows)
    }

    pub fn distinct_ids(&self) -> usize {
        self.remote().map_or(self.by_id.distinct_keys(), |remote| remote.counts.ids)
    }

    pub fn distinct_values(&self) -> usize {
        self.remote().map_or_else(|| self.by_value().distinct_keys(), |remote| remote.counts.values)
    }

    /// How many rows have this value. `None` is one that the dictionary lacks.
    pub fn rows_holding(&self, value: Option<Term>) -> f64 {
        if let Some(RemoteStatistics { counts, .. }) = self.remote() {
            return counts.rows as f64 / counts.values.max(1) as f64;
        }
        value.map_or(0, |value| self.by_value().rows(value.key()).len()) as f64
    }

    pub fn kinds(&self) -> Kinds {
        self.kinds
    }

    /// Whether every value can be the cost of an edge.
    pub fn holds_only_costs(&self) -> bool {
        self.kinds.is_within(Kinds::NUMBER) && !self.has_negatives
    }

    pub fn heap_bytes(&self) -> usize {
        self.by_id.heap_bytes() + self.lists.heap_bytes() + self.by_value.get().map_or(0, Index::heap_bytes)
    }
}
