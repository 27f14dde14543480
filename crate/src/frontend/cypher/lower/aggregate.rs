//! Aggregates. Each is one or two of the algebra's, and an expression over their results.

use super::Lowerer;
use super::expression::compare;
use super::types::{Type, Typed};
use crate::algebra::{Aggregate, Expr, Op, Var};
use crate::builtin::kinds;
use crate::error::{Error, Result, Span};
use crate::frontend::cypher::ast::{self, ExprKind};
use crate::frontend::lower::builder::AggregateCall;
use crate::frontend::parsing::wrong_argument_count;
use crate::value::{AggregateFunction, Comparison, Value};

pub const NAMES: [&str; 10] =
    ["count", "sum", "avg", "min", "max", "collect", "stDev", "stDevP", "percentileCont", "percentileDisc"];

pub fn is_aggregate(name: &str) -> bool {
    NAMES.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// The outermost calls of aggregates in an expression.
pub fn aggregates_in(expr: &ast::Expr) -> Vec<&ast::Expr> {
    match &expr.value {
        ExprKind::Call { name, .. } if is_aggregate(&name.value) => vec![expr],
        _ => expr.operands().into_iter().flat_map(aggregates_in).collect(),
    }
}

impl<'q> Lowerer<'q> {
    /// Adds what a call needs to the aggregates of a grouping, and gives its value after that grouping.
    pub(super) fn aggregate(&mut self, call: &'q ast::Expr, list: &mut Vec<Aggregate>) -> Result<Typed> {
        use AggregateFunction::*;
        let ExprKind::Call { name, is_distinct, arguments } = &call.value else {
            unreachable!("an aggregate is a call")
        };
        let name = name.value.as_str();
        let span = call.span;
        let arity = if name.starts_with("percentile") { 2 } else { 1 };
        if arguments.len() != arity && !(name == "count" && arguments.is_empty()) {
            return Err(wrong_argument_count(name, arity..=arity, span));
        }

        let mut vars = Vec::new();
        let mut first = Type::ANY;
        for argument in arguments.iter().rev() {
            let value = self.expr(argument)?;
            if value.expr.is_volatile() {
                return Err(Error::semantic("An aggregate cannot take a random value.", argument.span)
                    .hint("Name it in a WITH first."));
            }
            if !matches!(name, "count" | "min" | "max" | "collect") {
                value.ty.check(kinds::NUMBER, name, argument.span)?;
            }
            first = value.ty;
            vars.insert(0, self.variable_for(value, "argument", argument.span));
        }

        let mut result_of = |this: &mut Self, function, position: usize, ty: Type| {
            let argument = vars.get(position).copied();
            let distinct = argument.filter(|_| *is_distinct).map(|argument| vec![argument]);
            let call = AggregateCall { function, argument, is_strict: false, distinct, separator: "" };
            let output = this.plan.aggregate(list, call);
            this.plan.set_role(output, ty.role());
            Typed { expr: Expr::Var(output), ty }
        };
        let number = Type::of(kinds::NUMBER);
        match name {
            "count" => Ok(result_of(self, Count, 0, Type::of(kinds::INT))),
            "sum" => Ok(result_of(self, Sum, 0, number)),
            "min" => Ok(result_of(self, Min, 0, first)),
            "max" => Ok(result_of(self, Max, 0, first)),
            "collect" => Ok(result_of(self, Collect, 0, Type::list_of(first))),
            // The algebra's average of nothing is zero.
            "avg" => {
                let has_values = compare(
                    result_of(self, Count, 0, number).expr,
                    Comparison::Greater,
                    self.integer(0).expr,
                );
                let parts =
                    [has_values, result_of(self, Avg, 0, number).expr, self.literal(Value::Unbound).expr];
                Ok(Typed { expr: Expr::If(Box::new(parts)), ty: number })
            }
            "stdev" | "stdevp" => {
                let arguments = vec![
                    result_of(self, Collect, 0, Type::STORED),
                    self.literal(Value::Bool(name == "stdev")),
                ];
                self.apply("deviation of", arguments, span)
            }
            _ => {
                let values = result_of(self, Collect, 0, Type::STORED);
                let share = result_of(self, Sample, 1, number);
                let interpolates = self.literal(Value::Bool(name == "percentilecont"));
                self.apply("percentile of", vec![values, share, interpolates], span)
            }
        }
    }

    /// Ends a lateral chain with one row that holds an aggregate of all its rows. Nulls are collected too.
    pub(super) fn aggregate_all(
        &mut self,
        function: AggregateFunction,
        argument: Option<Typed>,
        span: Span,
    ) -> Typed {
        let ty = argument.as_ref().map_or(Type::of(kinds::INT), |argument| Type::list_of(argument.ty));
        let argument: Option<Var> = argument.map(|argument| self.variable_for(argument, "member", span));
        let output = self.hidden("aggregate", ty.role());
        let aggregate = Aggregate {
            output,
            function,
            argument,
            is_strict: true,
            distinct: None,
            separator: String::new(),
        };
        self.push(Op::Group { keys: Vec::new(), aggregates: vec![aggregate] }, span);
        Typed { expr: Expr::Var(output), ty }
    }
}
