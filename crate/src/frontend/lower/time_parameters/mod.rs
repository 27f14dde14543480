//! Lets a text parameter that holds a time match stored times.
//!
//! JavaScript gets dates and date-times as ISO 8601 strings, and may pass one back as a parameter. Such a
//! parameter has two readings: it is a time where it meets a time, and stays text where it meets text.
//!
//! This pass runs on a finished plan, so it serves every language. It first infers what each variable may hold,
//! and then rewrites the patterns and expressions in which a parameter meets times. A plan in which none does is
//! left as it is.

mod expression;
mod inference;

use super::builder::{PlanBuilder, attribute};
use crate::algebra::{
    AttributePattern, Chain, ConstantId, Expr, Op, Operand, Operator, PathCondition, Test, Values, Var,
};
use crate::error::{Result, Span};
use crate::store::{Owner, Strings};
use crate::value::{Comparison, Value};
use inference::{Inference, Parameter, passes_argument_on};

struct Rewriter<'a, 'q> {
    plan: &'a mut PlanBuilder<'q>,
    inference: Inference,
    /// Operators to insert before the one being rewritten.
    prelude: Chain,
    /// Of the operator being rewritten.
    span: Span,
    /// Whether a variable that a parameter reaches has met times.
    variable_met_times: bool,
    /// How many rows of `VALUES` the pass has added to the plan.
    added_rows: usize,
}

pub fn rewrite(plan: &mut PlanBuilder, chain: &mut Chain) -> Result<()> {
    if !plan.has_text_parameter() {
        return Ok(());
    }
    let inference = Inference::of(plan, chain);
    let mut rewriter = Rewriter {
        plan,
        inference,
        prelude: Chain::new(),
        span: Span::default(),
        variable_met_times: false,
        added_rows: 0,
    };
    rewriter.chain(chain)?;

    // Which parameter reaches which variable is not tracked, so the plan depends on all that reach any.
    if rewriter.variable_met_times {
        for &id in &rewriter.inference.assigned_parameters {
            rewriter.plan.depend_on(id);
        }
    }
    Ok(())
}

/// The time that a text stands for, if it is written as results write times: `2020-01-31`, or
/// `2020-01-31T10:30:00Z` with any fraction of a second.
pub fn result_time(text: &str) -> Option<Value<'static>> {
    let is_date = text.len() == DATE_LENGTH;
    let is_date_time = text.len() >= "2020-01-31T10:30:00Z".len()
        && text.as_bytes()[DATE_LENGTH] == b'T'
        && text.ends_with('Z');
    if is_date || is_date_time { Value::parse_time(text) } else { None }
}

const DATE_LENGTH: usize = "2020-01-31".len();

impl Rewriter<'_, '_> {
    fn chain(&mut self, chain: &mut Chain) -> Result<()> {
        let mut at = 0;
        while let Some(operator) = chain.get_mut(at) {
            for inner in operator.op.chains_mut() {
                self.chain(inner)?;
            }
            self.operator(operator)?;
            for added in self.prelude.drain(..) {
                chain.insert(at, added);
                at += 1;
            }
            at += 1;
        }
        Ok(())
    }

    fn operator(&mut self, operator: &mut Operator) -> Result<()> {
        self.span = operator.span;
        match &mut operator.op {
            Op::Attribute(pattern) => {
                if let Some(replacement) = self.attribute(pattern)? {
                    operator.op = replacement;
                }
            }
            Op::Path(pattern) => {
                for filter in &mut pattern.filters {
                    if let PathCondition::Count(owner, _, test) = &mut filter.condition {
                        self.path_test(*owner, test);
                    }
                }
            }
            Op::Select(expr) => self.expression(expr),

            // A variable that is joined with times alone is given the time from the start.
            Op::Extend(var, expr) => {
                self.expression(expr);
                if self.inference.is_joined_with_times_only(*var) {
                    self.read_as_time(expr);
                }
            }
            Op::Values(values) => self.values(values),
            Op::Group { aggregates, .. } => {
                for aggregate in aggregates {
                    if let Some(argument) = &mut aggregate.argument
                        && passes_argument_on(aggregate.function)
                        && self.inference.is_joined_with_times_only(aggregate.output)
                    {
                        let mut value = Expr::Var(*argument);
                        self.read_as_time(&mut value);
                        *argument = self.materialize(value);
                    }
                }
            }
            _ => {}
        }
        self.plan.check_size(self.span)
    }

    fn values(&mut self, values: &mut Values) {
        for (column, &var) in values.variables.iter().enumerate() {
            if self.inference.is_joined_with_times_only(var) {
                for id in values.rows.iter_mut().filter_map(|row| row[column].as_mut()) {
                    *id = self.time_constant(*id).unwrap_or(*id);
                }
            }
        }
    }

    /// Changes the pattern in place, or gives an operator to replace it.
    fn attribute(&mut self, pattern: &mut AttributePattern) -> Result<Option<Op>> {
        let stored = inference::of_attribute(self.plan, pattern.owner, &pattern.name);
        if !stored.time {
            return Ok(None);
        }
        let text = match pattern.value {
            Operand::Constant(id) => id,
            Operand::Var(var) => return self.join_on_either_reading(pattern, var),
        };
        let Some(time) = self.time_constant(text) else { return Ok(None) };
        if !stored.text {
            pattern.value = Operand::Constant(time);
            return Ok(None);
        }

        // The attribute holds both kinds: read its value, and keep the rows that have either reading.
        let value = self.plan.temporary(&pattern.name);
        let read = attribute(pattern.owner, pattern.subject, &pattern.name, Operand::Var(value));
        self.plan.push(&mut self.prelude, read, self.span);
        Ok(Some(Op::Select(is_among(value, &[text, time]))))
    }

    /// Where a variable that holds parameters is joined with both text and times, it keeps the text, and the
    /// pattern gives each time that is a parameter's reading as that parameter's text. Giving the variable a row for
    /// each reading would be simpler, but `OPTIONAL` and `NOT EXISTS` would then keep the row that did not match.
    fn join_on_either_reading(&mut self, pattern: &AttributePattern, var: Var) -> Result<Option<Op>> {
        let parameter = self.inference.of_variable(var).parameter;
        self.variable_met_times |= parameter != Parameter::None;
        if parameter != Parameter::Time {
            return Ok(None);
        }

        let mut rows = Vec::new();
        let mut times = Vec::new();
        let mut seen = Strings::default();
        for text in self.inference.assigned_parameters.clone() {
            let count = seen.len();
            seen.intern(self.plan.value(text).as_str().expect("only text parameters are listed"));
            if seen.len() > count
                && let Some(time) = self.time_constant(text)
            {
                rows.push(vec![Some(time), Some(text)]);
                times.push(time);
            }
        }
        self.added_rows += rows.len();
        self.plan.check_count(self.added_rows, self.span)?;

        let read = |value| attribute(pattern.owner, pattern.subject, &pattern.name, Operand::Var(value));
        let mut as_stored = self.plan.chain(read(var), self.span);
        let is_another_value = Expr::Not(Box::new(is_among(var, &times)));
        self.plan.push(&mut as_stored, Op::Select(is_another_value), self.span);

        let time = self.plan.temporary(&pattern.name);
        let readings = Values { variables: vec![time, var], rows };
        let mut as_text = self.plan.chain(Op::Values(readings), self.span);
        self.plan.push(&mut as_text, read(time), self.span);
        Ok(Some(Op::Union(vec![as_stored, as_text])))
    }

    fn path_test(&mut self, owner: Owner, test: &mut Test) {
        match test {
            Test::Attribute(name, comparison, text) => {
                let stored = inference::of_attribute(self.plan, owner, name);
                if !stored.time {
                    return;
                }
                let Some(time) = self.time_constant(*text) else { return };
                let on_time = Test::Attribute(name.clone(), *comparison, time);
                *test = if !stored.text {
                    on_time
                } else if *comparison == Comparison::NotEqual {
                    Test::And(vec![test.clone(), on_time])
                } else {
                    Test::Or(vec![test.clone(), on_time])
                };
            }
            Test::Not(inner) => self.path_test(owner, inner),
            Test::And(parts) | Test::Or(parts) => {
                for part in parts {
                    self.path_test(owner, part);
                }
            }
            Test::Neighbour(..) | Test::Holds(..) => {}
        }
    }

    /// The time that a constant stands for, if it is a text parameter that holds one. Any text parameter that gets
    /// here shapes the plan, since its next value may be a time even if this one is not.
    fn time_constant(&mut self, id: ConstantId) -> Option<ConstantId> {
        let time = result_time(self.plan.text_parameter(id)?);
        self.plan.depend_on(id);
        Some(self.plan.literal(time?))
    }

    /// A variable that holds the value: a new one, unless the value is a variable.
    fn materialize(&mut self, value: Expr) -> Var {
        if let Expr::Var(var) = value {
            return var;
        }
        let var = self.plan.temporary("value");
        self.inference.assign(self.plan, var, &value);
        self.plan.push(&mut self.prelude, Op::Extend(var, value), self.span);
        var
    }
}

fn is_among(var: Var, constants: &[ConstantId]) -> Expr {
    Expr::In(Box::new(Expr::Var(var)), constants.iter().copied().map(Expr::Constant).collect())
}
