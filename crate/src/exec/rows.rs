//! A batch of results, as callers see it.

use super::batch::{Batch, Source};
use super::dictionary::{Codes, ComputedTerms, QueryDictionary};
use crate::algebra::{Plan, Role};
use crate::error::Result;
use crate::memory::Account;
use crate::physical::{Layout, Slot};
use crate::store::{Owner, Term};
use crate::value::Value;

/// A batch of results. The terms of its computed values and paths are sure to last only until the next step.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub(super) batch: &'a Batch,
    pub(super) dictionary: &'a QueryDictionary<'a>,
    pub(super) columns: &'a ResultColumns,
}

/// One column of a batch, as the executor holds it.
#[cfg(feature = "js")]
#[derive(Clone, Copy)]
pub(crate) enum ColumnData<'a> {
    Terms(&'a [Term]),
    Values(&'a [super::datum::Datum]),
}

/// Where the columns of the result lie in the last operator's batches.
pub struct ResultColumns {
    layout: Layout,
    columns: Vec<ResultColumn>,
    /// Each value column of the present batch as terms, for the callers of [`Rows::column`].
    encoded: Vec<Vec<Term>>,
    computed: ComputedTerms,
}

struct ResultColumn {
    slot: Slot,
    /// The attribute that gives its paths a cost.
    cost_attribute: Option<String>,
}

impl ResultColumns {
    pub fn new(plan: &Plan, layout: &Layout, account: &Account) -> Self {
        let column = |var| ResultColumn {
            slot: layout.slot(var).expect("the last node has every column of the result"),
            cost_attribute: match &plan.variable(var).role {
                Role::Path { cost, .. } => cost.clone(),
                _ => None,
            },
        };
        Self {
            layout: layout.clone(),
            columns: plan.output_variables().into_iter().map(column).collect(),
            encoded: vec![Vec::new(); layout.values.len()],
            // The profile's samples have the lower codes.
            computed: ComputedTerms::new(Codes::Upper, account),
        }
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Gives terms to the batch's computed values. Those of earlier batches are forgotten once they take up a
    /// good part of the query's memory, so that a stream holds no more as it goes.
    pub fn encode(&mut self, batch: &Batch, dictionary: &QueryDictionary, account: &Account) -> Result<()> {
        if self.computed.heap_bytes() > account.limit() / 8 {
            self.computed.clear();
        }
        for (terms, values) in self.encoded.iter_mut().zip(&batch.values) {
            terms.clear();
            for datum in values {
                terms.push(self.computed.intern(dictionary, datum)?);
            }
        }
        Ok(())
    }

    /// `None` unless the term came from [`Self::encode`].
    #[inline]
    pub fn computed_value(&self, term: Term) -> Option<Value<'_>> {
        self.computed.value(term)
    }
}

impl<'a> Rows<'a> {
    pub fn len(&self) -> usize {
        self.batch.len
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn width(&self) -> usize {
        self.columns.columns.len()
    }

    pub fn column(&self, column: usize) -> &'a [Term] {
        match self.columns.columns[column].slot {
            Slot::Term(at) => &self.batch.terms[at],
            Slot::Value(at) => &self.columns.encoded[at],
        }
    }

    #[inline]
    pub fn value(&self, term: Term) -> Value<'a> {
        self.columns.computed_value(term).unwrap_or_else(|| self.dictionary.value(term))
    }

    /// Node, edge, node and so on.
    #[inline]
    pub fn path(&self, term: Term) -> &'a [Term] {
        self.dictionary.path(term)
    }

    /// For a column of cheapest paths.
    pub fn path_cost(&self, column: usize, term: Term) -> Option<Value<'static>> {
        let name = self.columns.columns[column].cost_attribute.as_deref()?;
        let attribute = self.dictionary.graph.attribute(Owner::Edge, name)?;
        Some(self.dictionary.path_cost(term, attribute)).filter(|cost| cost.kind().is_some())
    }

    /// Whether the term has a meaning in this execution only, as a computed string or a path has.
    #[inline]
    pub fn is_local(&self, term: Term) -> bool {
        self.dictionary.is_local(term)
    }

    /// Unlike [`Self::column`], this needs no terms for computed values.
    #[inline]
    pub(crate) fn cell(&self, column: usize, row: usize) -> Value<'a> {
        self.dictionary.value_at(self.batch, Source::at(self.columns.columns[column].slot), row)
    }

    #[cfg(feature = "js")]
    pub(crate) fn column_data(&self, column: usize) -> ColumnData<'a> {
        match self.columns.columns[column].slot {
            Slot::Term(at) => ColumnData::Terms(&self.batch.terms[at]),
            Slot::Value(at) => ColumnData::Values(&self.batch.values[at]),
        }
    }
}

#[cfg(feature = "js")]
impl ColumnData<'_> {
    /// `None` for a computed value that is no term.
    #[inline]
    pub fn term(self, row: usize) -> Option<Term> {
        match self {
            Self::Terms(terms) => Some(terms[row]),
            Self::Values(values) => values[row].as_term(),
        }
    }
}
