//! Rewrites the comparisons and the date functions that a text parameter reaches.

use super::inference::{Parameter, ValueType};
use super::{DATE_LENGTH, Rewriter};
use crate::algebra::{Expr, Var};
use crate::value::{Comparison, Function, Value};

impl Rewriter<'_, '_> {
    /// Rewrites the operands, and then the expression itself.
    pub(super) fn expression(&mut self, expr: &mut Expr) {
        for_each_operand(expr, &mut |operand| self.expression(operand));

        let one = |operand| self.inference.of_expression(self.plan, operand);
        let (left, right) = match &*expr {
            Expr::Compare(left, _, right) => (one(left), one(right)),
            Expr::In(first, list) => (one(first), self.inference.of_any(self.plan, list)),
            Expr::Call(Function::SameTerm, arguments) => (one(&arguments[0]), one(&arguments[1])),
            Expr::Call(function, _) if takes_time(*function) => {
                return for_each_operand(expr, &mut |argument| self.read_as_time(argument));
            }
            _ => return,
        };
        self.comparison(expr, left, right);
    }

    /// Makes the expression give a time wherever it gave a parameter that holds one.
    pub(super) fn read_as_time(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Constant(id) => *id = self.time_constant(*id).unwrap_or(*id),
            Expr::Var(var) => {
                let parameter = self.inference.of_variable(*var).parameter;
                self.variable_met_times |= parameter != Parameter::None;
                if parameter == Parameter::Time {
                    *expr = self.cast_to_time(*var);
                }
            }
            Expr::If(parts) => parts[1..].iter_mut().for_each(|choice| self.read_as_time(choice)),
            Expr::Coalesce(options) => options.iter_mut().for_each(|choice| self.read_as_time(choice)),
            _ => {}
        }
    }

    fn comparison(&mut self, expr: &mut Expr, left: ValueType, right: ValueType) {
        // What matters is a parameter on one side that faces a time on the other.
        let facing =
            |side: ValueType, other: ValueType| if other.time { side.parameter } else { Parameter::None };
        let parameter = facing(left, right).max(facing(right, left));
        if parameter == Parameter::None {
            return;
        }
        let may_compare_text = left.text && right.text;
        if !may_compare_text || parameter == Parameter::Text {
            return for_each_operand(expr, &mut |operand| self.read_as_time(operand));
        }

        // Both readings are tested. The operands are computed first, or nested comparisons would double at each level.
        for_each_operand(expr, &mut |operand| {
            if !matches!(operand, Expr::Var(_) | Expr::Constant(_)) {
                *operand = Expr::Var(self.materialize(operand.clone()));
            }
        });
        let mut on_times = expr.clone();
        for_each_operand(&mut on_times, &mut |operand| self.read_as_time(operand));
        let both = vec![expr.clone(), on_times];
        *expr = match expr {
            Expr::Compare(_, Comparison::Equal, _) | Expr::In(..) | Expr::Call(..) => Expr::Or(both),
            Expr::Compare(_, Comparison::NotEqual, _) => Expr::And(both),
            // To order values of two kinds is an error, which `COALESCE` passes over.
            _ => Expr::Coalesce(both),
        };
    }

    /// `COALESCE(IF(STRLEN(?v) = 10, xsd:date(?v), xsd:dateTime(?v)), ?v)`, which leaves all other values as they are.
    fn cast_to_time(&mut self, var: Var) -> Expr {
        let call = |function| Expr::Call(function, vec![Expr::Var(var)]);
        let date_length = Expr::Constant(self.plan.literal(Value::Int(DATE_LENGTH as i64)));
        let is_date =
            Expr::Compare(Box::new(call(Function::StrLen)), Comparison::Equal, Box::new(date_length));
        let time = Expr::If(Box::new([is_date, call(Function::ToDate), call(Function::ToDateTime)]));
        Expr::Coalesce(vec![time, Expr::Var(var)])
    }
}

fn takes_time(function: Function) -> bool {
    use Function::*;
    matches!(function, Year | Month | Day | Hours | Minutes | Seconds | Timezone | Tz)
}

fn for_each_operand(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    match expr {
        Expr::Or(list) | Expr::And(list) | Expr::Call(_, list) | Expr::Coalesce(list) => {
            list.iter_mut().for_each(visit);
        }
        Expr::Not(inner) => visit(inner),
        Expr::Compare(left, _, right) => {
            visit(left);
            visit(right);
        }
        Expr::In(first, list) => {
            visit(first);
            list.iter_mut().for_each(visit);
        }
        Expr::Arithmetic(first, rest) => {
            visit(first);
            rest.iter_mut().for_each(|(_, operand)| visit(operand));
        }
        Expr::If(parts) => parts.iter_mut().for_each(visit),
        // The rest have no operands.
        _ => {}
    }
}
