//! Joins with rows that do not depend on the input.
//!
//! Shared variables are a join's keys. So is any comparison between the two sides in the filters that follow it,
//! which keeps the product of the sides from ever being listed.

use std::borrow::Cow;

use super::{PipelineBuilder, Planner, Required};
use crate::algebra::join_condition::{Bound, JoinCondition, Key, Sides};
use crate::algebra::{AttributePattern, Expr, Op, Operand, Operator, Role, Scope, Values, Var, VarSet};
use crate::error::Result;
use crate::physical::{
    Algorithm, Binding, HashJoin, IndexName, JoinKind, Layout, Lookup, PairBound, PairCondition, RemoteInput,
    Unmatched,
};
use crate::store::AttributeTable;
use crate::value::Comparison;

/// Sorting a table for a range join costs about as much as this many scans of it.
const SCANS_PER_SORT: f64 = 8.0;

impl<'p> Planner<'p> {
    /// `rest` are the operators that follow it.
    #[inline(never)]
    pub(super) fn join(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        kind: JoinKind,
        chain: &'p [Operator],
        rest: &'p [Operator],
        required: &Required,
    ) -> Result<()> {
        let shared = rows.layout().variables().collect();
        let of_build = match kind {
            JoinKind::Inner => required.with(&shared),
            JoinKind::Minus => Required::set(shared),
        };
        let build = self.independent(chain, of_build)?;
        let conditions = conditions_in(rest, &rows.scope, &build.scope);
        self.hash_join(rows, kind, build, None, &conditions, required);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn values(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        operator: &Operator,
        values: &'p Values,
        rest: &'p [Operator],
        required: &Required,
    ) {
        let mut layout = Layout::default();
        for (column, &var) in values.variables.iter().enumerate() {
            let mut constants = values.rows.iter().filter_map(|row| row[column]);
            layout.include(var, constants.any(|id| self.plan.constant(id).is_compound()));
        }
        if rows.is_unit {
            return self.push(rows, Algorithm::Values(values), layout);
        }
        let mut build = PipelineBuilder::independent();
        self.push(&mut build, Algorithm::Values(values), layout);
        build.scope.apply(&operator.op);
        let conditions = conditions_in(rest, &rows.scope, &build.scope);
        self.inner_join(rows, build, &conditions, required);
    }

    /// A join whose chain runs in a database.
    #[inline(never)]
    pub(super) fn remote_join(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        operator: &Operator,
        chain: &[Operator],
        rest: &'p [Operator],
        required: &Required,
    ) {
        let scope = Scope::of(chain);
        let is_value = |var| matches!(self.role(var), Some(Role::Value | Role::Scalar));
        let needed = scope.possible.iter().filter(|&var| required.reads(var) || rows.has(var));
        let columns = Layout { terms: Vec::new(), values: needed.collect() };

        // Nodes and edges narrow a statement down more than values do.
        let shared = scope.certain.intersection(&rows.scope.certain);
        let bindings = shared.iter().min_by_key(|&var| is_value(var)).filter(|&var| rows.has(var));
        let remote = RemoteInput { operator: operator.id, bindings };

        let conditions = conditions_in(rest, &rows.scope, &scope);
        let build = PipelineBuilder::continuing(columns, scope);
        self.hash_join(rows, JoinKind::Inner, build, Some(remote), &conditions, required);
    }

    /// A pattern that shares no variable with its input would be scanned once for each row. If the filters after it
    /// compare the two, this plans a join on that comparison, and returns true.
    #[inline(never)]
    pub(super) fn join_pattern_by_filters(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        operator: &'p Operator,
        rest: &'p [Operator],
        required: &Required,
    ) -> bool {
        let is_filtered = rest.first().is_some_and(|next| next.op.is_filter());
        if rows.is_unit || !is_filtered || operator.op.own_variables().intersects(&rows.scope.possible) {
            return false;
        }
        let scope = Scope::of(std::slice::from_ref(operator));
        let conditions = conditions_in(rest, &rows.scope, &scope);
        if conditions.is_empty() {
            return false;
        }

        // An equality on an attribute's value can use its value index, and then nothing need be held.
        if let (Op::Attribute(pattern), [condition]) = (&operator.op, &conditions[..])
            && let Operand::Var(value) = pattern.value
            && value != pattern.subject
            && let Some(key) = condition.key_for(value)
        {
            let key = self.compute_key(rows, Cow::Borrowed(key));
            self.encode(rows, key);
            self.look_up_by_value(rows, pattern, Operand::Var(key), value, required);
            return true;
        }

        if let (Op::Attribute(pattern), [condition]) = (&operator.op, &conditions[..])
            && self.look_up_range(rows, pattern, condition, required)
        {
            return true;
        }

        let is_hashed = conditions.iter().any(|condition| !condition.equalities.is_empty());
        if !is_hashed && self.has_few_probes(operator) {
            return false;
        }
        let mut build = PipelineBuilder::independent();
        self.look_up_pattern(
            &mut build,
            &operator.op,
            &Required { is_aggregated: false, ..required.clone() },
        );
        build.scope = scope;
        self.inner_join(rows, build, &conditions, required);
        true
    }

    /// A band on an attribute's value reads a stretch of its value index, if that is in order.
    fn look_up_range(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        pattern: &'p AttributePattern,
        condition: &JoinCondition<'p>,
        required: &Required,
    ) -> bool {
        let Operand::Var(value) = pattern.value else { return false };
        let is_ordered = self
            .graph
            .attribute(pattern.owner, &pattern.name)
            .is_some_and(AttributeTable::is_ordered_by_value);
        if !is_ordered || value == pattern.subject || !condition.only_bounds(value) {
            return false;
        }
        let mut limit = |bound: Bound<'p>, strict, inclusive| {
            (if bound.is_inclusive { inclusive } else { strict }, self.column_of(rows, bound.left))
        };
        let key_range = [
            condition.lower.map(|lower| limit(lower, Comparison::Greater, Comparison::GreaterOrEqual)),
            condition.upper.map(|upper| limit(upper, Comparison::Less, Comparison::LessOrEqual)),
        ];
        let mut output = rows.layout().keeping(&required.vars);
        output.terms.extend([value, pattern.subject].into_iter().filter(|&var| required.reads(var)));
        let lookup = Lookup {
            index: IndexName::ByValue(pattern.owner, &pattern.name),
            key: Binding::Free(value),
            value: Binding::Free(pattern.subject),
            payload: None,
            counts_matter: required.counts_matter,
            key_range,
            unmatched: Unmatched::Dropped,
            is_first: false,
        };
        self.push(rows, Algorithm::Lookup(lookup), output);
        true
    }

    /// Whether the optimiser expects so few input rows that a scan for each is cheaper than a sort.
    fn has_few_probes(&self, operator: &Operator) -> bool {
        let Op::Attribute(pattern) = &operator.op else { return false };
        let table_rows =
            self.graph.attribute(pattern.owner, &pattern.name).map_or(0, |table| table.row_count());
        let is_estimated = operator.estimated_rows > 0.0;
        is_estimated && operator.estimated_rows < SCANS_PER_SORT * table_rows as f64
    }

    pub(super) fn inner_join(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        build: PipelineBuilder<'p>,
        conditions: &[JoinCondition<'p>],
        required: &Required,
    ) {
        self.hash_join(rows, JoinKind::Inner, build, None, conditions, required);
    }

    fn hash_join(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        kind: JoinKind,
        mut build: PipelineBuilder<'p>,
        remote: Option<RemoteInput>,
        conditions: &[JoinCondition<'p>],
        required: &Required,
    ) {
        let mut output = rows.layout().keeping(&required.vars);
        let mut keys = Vec::new();
        let mut nullable_keys = Vec::new();
        for var in build.layout().variables() {
            let is_always_bound = rows.scope.certain.contains(var);
            if rows.has(var) && is_always_bound && build.scope.certain.contains(var) {
                keys.push(var);
            } else if rows.has(var) {
                nullable_keys.push(var);
            }
            // Where the input has null, the output takes the build row's value.
            if kind == JoinKind::Inner && required.reads(var) && !is_always_bound {
                output.include(var, build.layout().is_computed(var));
            }
        }

        let mut pair_conditions = Vec::with_capacity(conditions.len());
        for condition in conditions {
            pair_conditions.push(self.compute_keys(rows, &mut build, condition));
        }
        let join = HashJoin {
            kind,
            build: build.pipeline,
            remote,
            keys,
            nullable_keys,
            conditions: pair_conditions,
        };
        self.push(rows, Algorithm::HashJoin(Box::new(join)), output);
    }

    /// Gives each expression of the condition a column on its side.
    fn compute_keys(
        &mut self,
        probe: &mut PipelineBuilder<'p>,
        build: &mut PipelineBuilder<'p>,
        condition: &JoinCondition<'p>,
    ) -> PairCondition {
        let mut equalities = Vec::with_capacity(condition.equalities.len());
        for &(left, right) in &condition.equalities {
            equalities.push((self.key_column(probe, left), self.key_column(build, right)));
        }
        let mut bound = |Bound { left, right, is_inclusive }| PairBound {
            probe: self.column_of(probe, left),
            build: self.column_of(build, right),
            is_inclusive,
        };
        PairCondition {
            equalities,
            lower: condition.lower.map(&mut bound),
            upper: condition.upper.map(&mut bound),
        }
    }

    fn key_column(&mut self, rows: &mut PipelineBuilder<'p>, key: Key<'p>) -> Option<Var> {
        match key {
            Key::Value(expr) => Some(self.column_of(rows, expr)),
            // A conjunction of one operand is that operand as a boolean.
            Key::Truth(test) => Some(self.compute_key(rows, Cow::Owned(Expr::And(vec![test.clone()])))),
            Key::True => None,
        }
    }

    fn column_of(&mut self, rows: &mut PipelineBuilder<'p>, expr: &'p Expr) -> Var {
        match *expr {
            Expr::Var(var) => var,
            _ => self.compute_key(rows, Cow::Borrowed(expr)),
        }
    }
}

/// The join conditions in the filters that `operators` start with.
fn conditions_in<'p>(operators: &'p [Operator], probe: &Scope, build: &Scope) -> Vec<JoinCondition<'p>> {
    let filters = operators.iter().take_while(|operator| operator.op.is_filter());
    let tests: Vec<&Expr> = filters.filter_map(|filter| filter.op.as_select()).collect();

    // The join may fill in a nullable variable from the other side, so its value is not known until then.
    let settled = |own: &Scope, other: &Scope| -> VarSet {
        own.possible.difference(&other.possible).union(&own.certain)
    };
    Sides { left: &settled(probe, build), right: &settled(build, probe) }.conditions(&tests)
}
