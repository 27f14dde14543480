//! Filters and computed columns.

use std::borrow::Cow;

use super::{PipelineBuilder, Planner, Required};
use crate::algebra::{ConstantId, Expr, OnFailure, Op, Operand, Role, Var};
use crate::physical::{Algorithm, Predicate};
use crate::value::{Comparison, Equality, Value};

impl<'p> Planner<'p> {
    #[inline(never)]
    pub(super) fn select(&mut self, rows: &mut PipelineBuilder<'p>, test: &'p Expr, required: &Required) {
        let test = self.fetch_properties(rows, test);
        let predicate = self.term_predicate(rows, &test).unwrap_or(Predicate::Expression(test));
        self.push_carrying(rows, Algorithm::Filter(predicate), &required.vars);
    }

    #[inline(never)]
    pub(super) fn extend(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        var: Var,
        expr: &'p Expr,
        required: &Required,
    ) {
        if !required.reads(var) {
            return;
        }
        if let Some(fetch) = self.as_fetch(rows, expr, var) {
            return self.push_binding(rows, fetch, var, required);
        }
        self.note_copied_paths(expr);
        let (algorithm, is_computed) = match *expr {
            Expr::Var(other) => {
                (Algorithm::Project(Some((var, Operand::Var(other)))), rows.layout().is_computed(other))
            }
            Expr::Constant(id) if !self.plan.constant(id).is_compound() => {
                (Algorithm::Project(Some((var, Operand::Constant(id)))), false)
            }
            _ => {
                (Algorithm::Compute(var, self.fetch_properties(rows, expr), self.semantics.on_failure), true)
            }
        };
        let mut carried = required.vars.clone();
        carried.remove(var);
        let mut output = rows.layout().keeping(&carried);
        output.include(var, is_computed);
        self.push(rows, algorithm, output);
    }

    fn as_fetch(&self, rows: &PipelineBuilder, expr: &'p Expr, var: Var) -> Option<Algorithm<'p>> {
        let (element, name) = expr.as_property()?;
        let owner = self.role(element)?.owner()?;
        let is_plain = self.graph.is_scalar_property(owner, name) && !rows.layout().is_computed(element);
        is_plain.then_some(Algorithm::Fetch { var, element, owner, name })
    }

    /// For many rows, reads the properties of an expression into columns, and gives the expression over those.
    fn fetch_properties(&mut self, rows: &mut PipelineBuilder<'p>, expr: &'p Expr) -> Cow<'p, Expr> {
        const MANY_ROWS: f64 = 256.0;
        const MOST_PROPERTIES: usize = 8;
        // After a write, fetching from a deleted element is an error, though the expression may not get that far.
        let has_written =
            || self.plan.chain.iter().any(|operator| matches!(operator.op, Op::Write(_) | Op::Resume(_)));
        let mut properties: Vec<&'p Expr> = Vec::new();
        if rows.estimated_rows >= MANY_ROWS {
            expr.visit(&mut |part| {
                if properties.len() < MOST_PROPERTIES && part.as_property().is_some() {
                    properties.push(part);
                }
            });
        }
        let mut rewritten = Cow::Borrowed(expr);
        if properties.is_empty() || has_written() {
            return rewritten;
        }
        for (at, property) in properties.iter().enumerate() {
            let var = self.fresh_var();
            let is_first = properties[..at].iter().all(|other| other.as_property() != property.as_property());
            if let Some(fetch) = self.as_fetch(rows, property, var).filter(|_| is_first) {
                let mut output = rows.layout().clone();
                output.terms.push(var);
                self.push(rows, fetch, output);
                rewritten
                    .to_mut()
                    .replace_property(property.as_property().expect("it was chosen as one"), var);
            }
        }
        rewritten
    }

    /// Adds a column for a join's key, and keeps all others. A key that cannot be computed matches nothing.
    pub(super) fn compute_key(&mut self, rows: &mut PipelineBuilder<'p>, expr: Cow<'p, Expr>) -> Var {
        self.note_copied_paths(&expr);
        let var = self.fresh_var();
        let mut output = rows.layout().clone();
        output.values.push(var);
        self.push(rows, Algorithm::Compute(var, expr, OnFailure::Null), output);
        var
    }

    /// Indexes and searches take terms, so a computed variable is encoded before one of them reads it.
    pub(super) fn encode(&mut self, rows: &mut PipelineBuilder<'p>, var: Var) {
        let Some(column) = rows.layout().value_column(var) else { return };
        let mut output = rows.layout().clone();
        output.values.remove(column);
        output.terms.push(var);
        self.push(rows, Algorithm::Encode(var), output);
    }

    /// Whether the constant equals exactly the values that have its term's key.
    pub(super) fn compares_by_key(&self, id: ConstantId) -> bool {
        match self.plan.constant(id) {
            Value::Date(_) | Value::DateTime(_) => self.semantics.equality == Equality::ByValue,
            Value::Moment(_) => false,
            constant => !constant.is_compound(),
        }
    }

    /// The test as one that needs no dictionary, if it has such a form.
    fn term_predicate(&self, rows: &PipelineBuilder, test: &Expr) -> Option<Predicate<'p>> {
        let is_term = |var| !rows.layout().is_computed(var);
        if let Some((var, comparison, id)) = test.as_condition() {
            return (is_term(var) && self.compares_by_key(id))
                .then_some(Predicate::Compare(var, comparison, id));
        }
        if let Some((var, constants)) = test.as_membership() {
            let applies = is_term(var) && constants.iter().all(|&id| self.compares_by_key(id));
            return applies.then_some(Predicate::Among(var, constants));
        }

        let Expr::Compare(left, comparison, right) = test else { return None };
        let (&Expr::Var(left), &Expr::Var(right)) = (&**left, &**right) else { return None };
        let may_be_times = [left, right]
            .iter()
            .all(|&var| matches!(self.role(var), None | Some(Role::Value | Role::Scalar)));
        let keys_decide = self.semantics.equality == Equality::ByValue || !may_be_times;
        match comparison {
            _ if !(is_term(left) && is_term(right) && keys_decide) => None,
            Comparison::Equal => Some(Predicate::Equal(left, right)),
            Comparison::NotEqual => Some(Predicate::NotEqual(left, right)),
            _ => None,
        }
    }

    /// A path in another variable could be held anywhere, without the planner seeing it.
    fn note_copied_paths(&mut self, expr: &Expr) {
        expr.visit(&mut |part| self.holds_paths |= matches!(part, Expr::Var(var) if self.is_path(*var)));
    }
}
