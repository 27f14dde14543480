//! An attribute that is read whole at the start of a pipeline, where the order of its values can spare rows.

use super::{PipelineBuilder, Planner, Required};
use crate::algebra::{AttributePattern, Expr, Operand, Operator, SortKey, TextPlace, Var};
use crate::physical::{Algorithm, Binding, IndexName, Layout, Limit, Lookup, OrderedScan, ScanOrder};
use crate::store::AttributeTable;
use crate::value::Comparison;

/// A smaller table is read whole in no time.
const LARGE_TABLE: usize = 512;
/// The order is of use where it leaves out all but one row in this many.
const LEAST_SAVING: f64 = 8.0;

impl<'p> Planner<'p> {
    /// Returns false, and plans nothing, where a plain scan is best. `rest` are the operators that follow.
    #[inline(never)]
    pub(super) fn scan_attribute(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        pattern: &'p AttributePattern,
        operator: &Operator,
        rest: &'p [Operator],
        required: &Required,
    ) -> bool {
        let &AttributePattern { owner, subject: element, ref name, value: Operand::Var(value) } = pattern
        else {
            return false;
        };
        let table = self.graph.attribute(owner, name).filter(|table| table.by_id().len() >= LARGE_TABLE);
        let Some(table) = table.filter(|_| value != element && required.reads(value)) else { return false };

        // The value index gives each value once, with the number of its rows.
        if required.allows_folding()
            && !required.reads(element)
            && table.values_are_keys()
            && table.repeats_values()
        {
            let columns = [Binding::Free(value), Binding::Free(element)];
            self.lookup(rows, IndexName::ByValue(owner, name), columns, None, required);
            return true;
        }

        let filters = &rest[..rest.iter().take_while(|next| next.op.is_filter()).count()];
        let limits: Vec<Limit> =
            filters.iter().filter_map(|filter| as_limit(filter.op.as_select()?, value)).collect();
        let is_selective =
            filters.last().is_some_and(|last| LEAST_SAVING * last.estimated_rows <= operator.estimated_rows);
        let is_narrow = LEAST_SAVING * share_within_limits(operator, filters, value) <= 1.0;
        if limits.is_empty() || !(is_selective || is_narrow) || !table.has_value_order() {
            return false;
        }
        let output = Layout {
            terms: [element, value].into_iter().filter(|&var| required.reads(var)).collect(),
            values: Vec::new(),
        };
        let scan = OrderedScan { owner, name, element, value, limits, order: None };
        self.push(rows, Algorithm::OrderedScan(Box::new(scan)), output);
        true
    }

    /// If the pipeline starts by scanning the attribute that it is to be sorted by, makes that scan go in order.
    #[inline(never)]
    pub(super) fn scan_in_order(&self, rows: &mut PipelineBuilder<'p>, key: SortKey, top: u64) -> Option<()> {
        let (first, rest) = rows.pipeline.nodes.split_first_mut()?;
        let mut sorted_by = key.var;
        for node in rest.iter().rev() {
            match node.algorithm {
                Algorithm::Project(Some((copy, Operand::Var(original)))) if copy == sorted_by => {
                    sorted_by = original
                }
                Algorithm::Lookup(_)
                | Algorithm::EdgeEnds { .. }
                | Algorithm::Intersect(_)
                | Algorithm::CountBranch(..)
                | Algorithm::Filter(_)
                | Algorithm::Exists(..)
                | Algorithm::CountMatches(..)
                | Algorithm::Compute(..)
                | Algorithm::Fetch { .. }
                | Algorithm::Project(_) => {}
                _ => return None,
            }
        }
        let (owner, name, element, value, limits) = match &first.algorithm {
            Algorithm::OrderedScan(scan) => {
                (scan.owner, scan.name, scan.element, scan.value, scan.limits.clone())
            }
            &Algorithm::Lookup(Lookup {
                index: IndexName::ById(owner, name),
                key: Binding::Free(element),
                value: Binding::Free(value),
                is_first: true,
                ..
            }) => (owner, name, element, value, Vec::new()),
            _ => return None,
        };
        let table_rows = self
            .graph
            .attribute(owner, name)
            .filter(|table| table.has_value_order())
            .map(AttributeTable::row_count)?;
        let expected_rows =
            usize::try_from(top).ok()?.checked_mul(2 * LEAST_SAVING as usize)?.saturating_add(32);
        // Behind a selective filter, the first rows of the result could lie anywhere.
        let passes_enough = !limits.is_empty() || LEAST_SAVING * rows.estimated_rows >= table_rows as f64;
        if value != sorted_by
            || !passes_enough
            || table_rows < LARGE_TABLE.max(expected_rows.saturating_mul(2))
        {
            return None;
        }
        let order = Some(ScanOrder { is_descending: key.descending, expected_rows });
        first.algorithm =
            Algorithm::OrderedScan(Box::new(OrderedScan { owner, name, element, value, limits, order }));
        Some(())
    }
}

/// The estimates take filters as independent, but the two ends of a range drop different rows.
fn share_within_limits(scan: &Operator, filters: &[Operator], value: Var) -> f64 {
    let mut share = 1.0;
    let mut rows = scan.estimated_rows;
    for filter in filters {
        if rows > 0.0 && filter.op.as_select().and_then(|test| as_limit(test, value)).is_some() {
            share -= 1.0 - filter.estimated_rows / rows;
        }
        rows = filter.estimated_rows;
    }
    share
}

fn as_limit(test: &Expr, value: Var) -> Option<Limit> {
    if let Some((text, TextPlace::Start, prefix)) = test.as_text_search() {
        return (*text == Expr::Var(value)).then_some(Limit::Prefix(prefix));
    }
    let (var, comparison, bound) = test.as_condition()?;
    let is_order = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
    (var == value && is_order).then_some(Limit::Compare(comparison, bound))
}
