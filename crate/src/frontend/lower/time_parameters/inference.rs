//! Infers whether each variable may hold text, a time, or the value of a text parameter.

use super::result_time;
use crate::algebra::{ConstantId, Expr, Op, Operand, Operator, Var};
use crate::frontend::lower::builder::PlanBuilder;
use crate::store::Owner;
use crate::value::{AggregateFunction, Function, Kind, Kinds};

/// What a variable or an expression may hold. The default is neither text nor a time.
#[derive(Clone, Copy, Default)]
pub struct ValueType {
    pub text: bool,
    pub time: bool,
    pub parameter: Parameter,
}

/// Which text parameters reach a value unchanged. Each level includes the one before.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Parameter {
    #[default]
    None,
    /// Some do, but none of them holds a time at present.
    Text,
    Time,
}

pub struct Inference {
    variables: Vec<VariableType>,
    /// The text parameters that are assigned to some variable.
    pub assigned_parameters: Vec<ConstantId>,
}

/// Operators that bind the same variable are joined on it, so the two sorts are kept apart.
#[derive(Clone, Copy, Default)]
struct VariableType {
    /// From the operators that may bind it to a parameter.
    with_parameters: ValueType,
    /// From all the others.
    without_parameters: ValueType,
}

impl ValueType {
    pub fn union(self, other: Self) -> Self {
        Self {
            text: self.text || other.text,
            time: self.time || other.time,
            parameter: self.parameter.max(other.parameter),
        }
    }

    fn of_kinds(kinds: Kinds) -> Self {
        Self { text: kinds.contains(Kind::Text), time: kinds.intersects(Kinds::TIME), ..Self::default() }
    }
}

impl Inference {
    pub fn of(plan: &PlanBuilder, chain: &[Operator]) -> Self {
        let variables = vec![VariableType::default(); plan.variables().len()];
        let mut inference = Self { variables, assigned_parameters: Vec::new() };
        inference.visit(plan, chain);
        inference
    }

    pub fn is_joined_with_times_only(&self, var: Var) -> bool {
        let others = self.variables[var.index()].without_parameters;
        others.time && !others.text
    }

    pub fn of_variable(&self, var: Var) -> ValueType {
        let VariableType { with_parameters, without_parameters } = self.variables[var.index()];
        let all = with_parameters.union(without_parameters);
        if self.is_joined_with_times_only(var) {
            // Its parameters are read as times where they are assigned.
            return ValueType { parameter: Parameter::None, ..all };
        }
        all
    }

    pub fn of_expression(&self, plan: &PlanBuilder, expr: &Expr) -> ValueType {
        match expr {
            Expr::Var(var) => self.of_variable(*var),
            Expr::Constant(id) => of_constant(plan, *id),
            Expr::Call(Function::ToDate | Function::ToDateTime, _) => ValueType::of_kinds(Kinds::TIME),
            // No other function gives a time. To suspect text in a number only costs a needless comparison.
            Expr::Call(..) => ValueType::of_kinds(Kinds::of(Kind::Text)),
            _ => self.of_any(plan, choices(expr)),
        }
    }

    pub fn of_any(&self, plan: &PlanBuilder, exprs: &[Expr]) -> ValueType {
        exprs.iter().fold(ValueType::default(), |all, expr| all.union(self.of_expression(plan, expr)))
    }

    pub fn assign(&mut self, plan: &PlanBuilder, var: Var, expr: &Expr) {
        self.list_parameters(plan, expr);
        self.bind(var, self.of_expression(plan, expr));
    }

    /// An expression reads only what is bound before it, so one pass in the order of execution is enough.
    fn visit(&mut self, plan: &PlanBuilder, chain: &[Operator]) {
        for Operator { op, .. } in chain {
            for inner in op.chains() {
                self.visit(plan, inner);
            }
            match op {
                Op::Attribute(pattern) => {
                    if let Operand::Var(var) = pattern.value {
                        self.bind(var, of_attribute(plan, pattern.owner, &pattern.name));
                    }
                }
                Op::Extend(var, expr) => self.assign(plan, *var, expr),
                Op::Values(values) => {
                    for (column, &var) in values.variables.iter().enumerate() {
                        let mut held = ValueType::default();
                        for id in values.rows.iter().filter_map(|row| row[column]) {
                            self.list_parameters(plan, &Expr::Constant(id));
                            held = held.union(of_constant(plan, id));
                        }
                        self.bind(var, held);
                    }
                }
                Op::Group { aggregates, .. } => {
                    for aggregate in aggregates {
                        match aggregate.argument {
                            Some(argument) if passes_argument_on(aggregate.function) => {
                                self.bind(aggregate.output, self.of_variable(argument));
                            }
                            _ => self.bind(aggregate.output, ValueType::of_kinds(Kinds::of(Kind::Text))),
                        }
                    }
                }
                _ => {}
            }
        }
    }

    fn bind(&mut self, var: Var, held: ValueType) {
        if self.variables.len() <= var.index() {
            self.variables.resize(var.index() + 1, VariableType::default());
        }
        let variable = &mut self.variables[var.index()];
        let known = match held.parameter {
            Parameter::None => &mut variable.without_parameters,
            Parameter::Text | Parameter::Time => &mut variable.with_parameters,
        };
        *known = known.union(held);
    }

    fn list_parameters(&mut self, plan: &PlanBuilder, expr: &Expr) {
        if let Expr::Constant(id) = *expr
            && plan.text_parameter(id).is_some()
        {
            self.assigned_parameters.push(id);
        }
        for choice in choices(expr) {
            self.list_parameters(plan, choice);
        }
    }
}

pub fn of_attribute(plan: &PlanBuilder, owner: Owner, name: &str) -> ValueType {
    ValueType::of_kinds(plan.catalog.attribute(owner, name).unwrap_or_default())
}

/// Whether the aggregate's result is one of its argument's values.
pub fn passes_argument_on(function: AggregateFunction) -> bool {
    matches!(function, AggregateFunction::Min | AggregateFunction::Max | AggregateFunction::Sample)
}

fn of_constant(plan: &PlanBuilder, id: ConstantId) -> ValueType {
    let parameter = match plan.text_parameter(id).map(result_time) {
        None => Parameter::None,
        Some(None) => Parameter::Text,
        Some(Some(_)) => Parameter::Time,
    };
    let kinds = plan.value(id).kind().map(Kinds::of).unwrap_or_default();
    ValueType { parameter, ..ValueType::of_kinds(kinds) }
}

/// The operands of which the expression gives one unchanged.
fn choices(expr: &Expr) -> &[Expr] {
    match expr {
        Expr::If(parts) => &parts[1..],
        Expr::Coalesce(options) => options,
        _ => &[],
    }
}
