//! What share of rows a filter lets pass.

use super::JoinOrderer;
use super::statistics::TableStats;
use crate::algebra::join_condition::Sides;
use crate::algebra::{ConstantId, Expr, Op, Operand, Operator, Var, VarSet};
use crate::store::{AttributeTable, Condition};
use crate::value::{Comparison, Function};

pub struct FilterStats {
    pub reads: VarSet,
    pub selectivity: f64,
    /// For each row that it tests.
    pub cost: f64,
    /// Its test, if that reads several variables and so may join two tables.
    pub comparison: Option<Expr>,
    pub subtraction: Option<Subtraction>,
}

/// A filter whose failures can be counted, and taken from a number of matches that were never listed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subtraction {
    OneElement,
    Neighbours,
}

/// The usual guesses, for where the data does not say.
const EQUAL_SHARE: f64 = 0.05;
const NOT_EQUAL_SHARE: f64 = 0.95;
const OTHER_SHARE: f64 = 0.4;
const TEXT_SEARCH_SHARE: f64 = 0.02;
const EXISTS_SHARE: f64 = 0.5;
/// A band is taken to be as wide as this many values.
const BAND_WIDTH: f64 = 8.0;
/// The two halves of a band are looked for among this many filters in a row.
const BAND_DISTANCE: usize = 4;

const TEST_COST: f64 = 0.5;
const EXISTS_COST: f64 = 8.0;

/// How many values of an attribute are tried against a filter.
const SAMPLE_SIZE: usize = 48;

impl JoinOrderer<'_> {
    /// Also lowers the cost of scanning each table whose rows a filter's constants can find by index.
    pub(super) fn filter_stats(
        &self,
        filters: &[(Operator, VarSet)],
        tables: &[(Operator, VarSet)],
        table_stats: &mut [TableStats],
    ) -> Vec<FilterStats> {
        let mut all = Vec::with_capacity(filters.len());
        for (filter, reads) in filters {
            let mut stats = FilterStats {
                reads: reads.clone(),
                selectivity: EXISTS_SHARE,
                cost: EXISTS_COST,
                comparison: None,
                subtraction: (filter.op.as_inequality().map(|_| Subtraction::OneElement))
                    .or(filter.op.as_absent_link().map(|_| Subtraction::Neighbours)),
            };
            if let Some(test) = filter.op.as_select() {
                let indexed_share = self.share_found_by_index(test, tables);
                stats.selectivity = indexed_share.unwrap_or_else(|| self.selectivity(test, tables));
                stats.cost = if indexed_share.is_some() { 0.0 } else { TEST_COST };
                stats.comparison = reads.iter().nth(1).map(|_| test.clone());

                let is_tested = |table: &&mut TableStats| matches!(table.columns[..], [_, value] if reads.contains(value.var));
                for table in table_stats.iter_mut().filter(is_tested).filter(|_| indexed_share.is_some()) {
                    table.scanned = table.scanned.min(table.rows * stats.selectivity);
                }
            }
            all.push(stats);
        }
        self.correct_for_bands(&mut all);
        all
    }

    /// Each half of `?y > ?x && ?y <= ?x + 2` passes many rows, and yet both together pass few.
    fn correct_for_bands(&self, filters: &mut [FilterStats]) {
        for second in 1..filters.len() {
            for first in second.saturating_sub(BAND_DISTANCE)..second {
                let tests = filters[first].comparison.as_ref().zip(filters[second].comparison.as_ref());
                if let Some(share) = tests.and_then(|(a, b)| self.band_share(a, b)) {
                    filters[first].selectivity = share.sqrt();
                    filters[second].selectivity = share.sqrt();
                }
            }
        }
    }

    /// `None` unless the two bound something from both sides.
    fn band_share(&self, first: &Expr, second: &Expr) -> Option<f64> {
        let Expr::Compare(left, _, right) = first else { return None };
        let all = first.variables().union(&second.variables());
        let is_band = [left, right].into_iter().any(|side| {
            let own = side.variables();
            let conditions = Sides { left: &all.difference(&own), right: &own }.conditions(&[first, second]);
            matches!(&conditions[..], [only] if only.lower.is_some() && only.upper.is_some())
        });
        is_band.then(|| (BAND_WIDTH * self.equal_share(left, right)).min(OTHER_SHARE * OTHER_SHARE))
    }

    fn selectivity(&self, test: &Expr, tables: &[(Operator, VarSet)]) -> f64 {
        if let Some((var, comparison, id)) = test.as_condition()
            && let Some(share) =
                self.table_of(var, tables).and_then(|table| self.sample(table, comparison, id))
        {
            return share;
        }
        let share =
            |part| self.share_found_by_index(part, tables).unwrap_or_else(|| self.selectivity(part, tables));
        match test {
            Expr::And(parts) => parts.iter().map(share).product(),
            Expr::Or(parts) => 1.0 - parts.iter().map(|part| 1.0 - share(part)).product::<f64>(),
            Expr::Not(inner) => 1.0 - share(inner),
            Expr::Compare(_, Comparison::NotEqual, _) => NOT_EQUAL_SHARE,
            Expr::Compare(left, Comparison::Equal, right) => self.equal_share(left, right),
            Expr::In(needle, list) => {
                list.iter().map(|member| self.equal_share(needle, member)).sum::<f64>().min(EQUAL_SHARE)
            }
            Expr::Call(Function::Regex, _) => TEXT_SEARCH_SHARE,
            _ if test.as_text_search().is_some() => TEXT_SEARCH_SHARE,
            _ => OTHER_SHARE,
        }
    }

    /// As for any equi-join, one in as many as the side with more values has. An expression is taken to have as
    /// many as its most varied variable.
    fn equal_share(&self, left: &Expr, right: &Expr) -> f64 {
        let sides = [left.variables(), right.variables()];
        if sides.iter().any(VarSet::is_empty) {
            return EQUAL_SHARE;
        }
        let counts = sides.iter().flat_map(VarSet::iter).map(|var| self.distinct[var.index()]);
        let most = counts.filter(|count| count.is_finite()).fold(0.0, f64::max);
        if most >= 1.0 { 1.0 / most } else { EQUAL_SHARE }
    }

    /// For a test that an attribute's value is one of some constants.
    fn share_found_by_index(&self, test: &Expr, tables: &[(Operator, VarSet)]) -> Option<f64> {
        let (var, constants) = test.as_membership()?;
        let table = self.table_of(var, tables)?;
        let rows: f64 = constants.iter().map(|&id| self.rows_holding(table, id)).sum();
        Some((rows / table.row_count().max(1) as f64).min(1.0))
    }

    /// The attribute whose values the variable takes.
    fn table_of(&self, var: Var, tables: &[(Operator, VarSet)]) -> Option<&AttributeTable> {
        tables.iter().find_map(|(operator, _)| match &operator.op {
            Op::Attribute(pattern) if pattern.value == Operand::Var(var) => {
                self.graph.attribute(pattern.owner, &pattern.name)
            }
            _ => None,
        })
    }

    /// Tries the comparison on evenly spaced rows. `None` if there are no rows.
    fn sample(&self, table: &AttributeTable, comparison: Comparison, id: ConstantId) -> Option<f64> {
        let dictionary = self.graph.dictionary();
        let constant = &self.constants[id.0 as usize].value;
        let condition = Condition::new(comparison, constant.clone(), dictionary.find(constant));
        let sample = table.by_id().value_column().sample(table.by_id().len(), SAMPLE_SIZE);
        let tried = sample.len();
        let passed = sample.filter(|&term| condition.passes(term, |term| dictionary.value(term))).count();
        // A filter that passes none of the sample may still pass some rows.
        (tried > 0).then(|| (passed as f64).max(0.25) / tried as f64)
    }
}
