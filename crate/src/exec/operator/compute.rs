//! Operators that give one row for each row of their input.

use super::Layouts;
use crate::algebra::{Expr, OnFailure, Operand, Var};
use crate::error::Result;
use crate::exec::batch::{Batch, Source, TermSource};
use crate::exec::context::Context;
use crate::exec::datum::Datum;
use crate::exec::evaluate::{BoundExpr, Numbers, ROWS_PER_KERNEL};
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::store::Term;
use crate::value::Value;

/// Fills a value column from an expression.
pub struct Compute {
    expr: BoundExpr,
    /// Set if it is arithmetic, which whole columns can go through.
    numbers: Option<Numbers>,
    column: usize,
    carried: Projection,
}

/// Turns a value column into a term column. A value that has no term becomes null, which no index holds.
pub struct Encode {
    from: usize,
    to: usize,
    carried: Projection,
}

/// Drops, copies and reorders columns.
pub struct Project(Projection);

/// A batch of long strings is cut short, so that several such batches fit in the query's memory.
const BATCHES_IN_MEMORY: usize = 32;
const MOST_BATCH_BYTES: usize = 1 << 20;

impl Compute {
    pub fn new(cx: &Context, var: Var, expr: &Expr, on_failure: OnFailure, layouts: Layouts) -> Self {
        Self {
            expr: BoundExpr::new(cx, expr.clone(), layouts.input, on_failure),
            numbers: Numbers::of(cx, expr, layouts.input),
            column: layouts.output.value_column(var).expect("a computed variable has a value column"),
            carried: all_but(var, layouts),
        }
    }
}

impl<'g> PhysicalOperator<'g> for Compute {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let most_bytes = MOST_BATCH_BYTES.min(cx.account.limit() / BATCHES_IN_MEMORY);
        let column = &mut output.values[self.column];
        let first = input.position;
        let end = input.batch.len.min(first + cx.room());
        let mut bytes = 0;
        let mut numbers = Vec::new();
        let mut are_integers = false;
        if let Some(kernel) = self.numbers.as_ref().filter(|_| end - first >= ROWS_PER_KERNEL) {
            let computed = kernel.evaluate(cx, &input.batch, first..end);
            are_integers = computed.kinds.integers;
            // With both kinds, a row's number does not say which it is.
            if computed.kinds.integers != computed.kinds.floats {
                numbers = computed.values;
            } else {
                self.numbers = None;
            }
        }
        while input.position < end && bytes <= most_bytes && !cx.budget.is_spent() {
            if let Some(&number) = numbers.get(input.position - first).filter(|number| !number.is_nan()) {
                let value = if are_integers { Value::Int(number as i64) } else { Value::Float(number) };
                column.push(Datum::new(value, &cx.account)?);
                input.position += 1;
                continue;
            }
            let Some(datum) = self.expr.compute(cx, &input.batch, input.position)? else { break };
            bytes += datum.heap_bytes();
            column.push(datum);
            input.position += 1;
        }
        cx.selection.select_range(first..input.position);
        self.carried.apply_subset(&input.batch, &cx.selection, output);
        Ok(input.progress())
    }

    fn reset(&mut self) {
        self.expr.reset();
    }
}

impl Encode {
    pub fn new(var: Var, layouts: Layouts) -> Self {
        Self {
            from: layouts.input.value_column(var).expect("only a value column is encoded"),
            to: layouts.output.term_column(var).expect("an encoded variable has a term column"),
            carried: all_but(var, layouts),
        }
    }
}

impl<'g> PhysicalOperator<'g> for Encode {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let dictionary = &cx.dictionary;
        let find = |datum: &Datum| datum.as_term().or_else(|| dictionary.find(&dictionary.value_of(datum)));
        let values = &input.batch.values[self.from];
        output.terms[self.to].extend(values.iter().map(|datum| find(datum).unwrap_or(Term::UNBOUND)));

        cx.selection.select_range(input.take_all());
        self.carried.apply_subset(&input.batch, &cx.selection, output);
        Ok(Progress::NeedsInput)
    }
}

impl Project {
    /// `copy` gives a variable the value of another, or of a constant.
    pub fn new(cx: &Context, copy: Option<(Var, Operand)>, layouts: Layouts) -> Self {
        let Some((var, operand)) = copy else { return Self(Projection::new(layouts.input, layouts.output)) };
        let source = match operand {
            Operand::Var(other) => Source::of(other, layouts.input),
            Operand::Constant(id) => Source::Terms(TermSource::Constant(cx.constant_term(id))),
        };
        let mut projection = all_but(var, layouts);
        projection.add(layouts.output.slot(var).expect("a copy has a column"), source);
        Self(projection)
    }
}

impl<'g> PhysicalOperator<'g> for Project {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        cx.selection.select_range(input.take_all());
        self.0.apply_subset(&input.batch, &cx.selection, output);
        Ok(Progress::NeedsInput)
    }
}

fn all_but(var: Var, layouts: Layouts) -> Projection {
    Projection::of_variables(layouts.input, layouts.output, &|other| other != var)
}
