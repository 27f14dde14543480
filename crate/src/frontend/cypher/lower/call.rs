//! Functions and operators. Those whose arguments are constants are worked out here, once.

use super::Lowerer;
use super::aggregate::is_aggregate;
use super::expression::negation;
use super::types::{Type, Typed};
use crate::algebra::{ConstantId, Expr, Role};
use crate::builtin::{Ambient, Builtin, Environment, Stability, kinds};
use crate::error::{Error, Result, Span};
use crate::frontend::cypher::ast::{self, Name};
use crate::frontend::names::nearest;
use crate::frontend::parsing::wrong_argument_count;
use crate::graph::Journal;
use crate::memory::Account;
use crate::store::Interner;
use crate::value::{Kinds, Value};

/// A larger result is left to the execution, which has a limit that the caller sets.
const MOST_FOLDED_BYTES: usize = 16 << 20;
/// A longer list stays one constant, which `IN` reads through.
const MOST_LISTED_CONSTANTS: usize = 100_000;

impl<'q> Lowerer<'q> {
    #[inline(never)]
    pub(super) fn operator(&mut self, name: &str, operands: &'q [ast::Expr], span: Span) -> Result<Typed> {
        let mut arguments = Vec::with_capacity(operands.len());
        for operand in operands {
            arguments.push(match name {
                "XOR" => Typed::boolean(self.condition(operand, name)?),
                _ => self.expr(operand)?,
            });
        }
        match (name, &arguments[..]) {
            ("IN", _) => self.membership(arguments, span),
            ("member of", [list, _]) if list.ty.kinds == kinds::LIST => {
                self.apply("list member", arguments, span)
            }
            _ => self.apply(name, arguments, span),
        }
    }

    #[inline(never)]
    pub(super) fn call(
        &mut self,
        name: &Name,
        is_distinct: bool,
        arguments: &'q [ast::Expr],
        span: Span,
    ) -> Result<Typed> {
        if is_aggregate(&name.value) {
            return Err(Error::semantic(format!("The aggregate `{}` cannot stand here.", name.value), span)
                .hint(
                    "It belongs among the columns of WITH or RETURN, outside other aggregates and loops.",
                ));
        }
        if is_distinct {
            return Err(Error::syntax("DISTINCT is only for aggregates.", span));
        }
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            values.push(self.expr(argument)?);
        }

        match (&*name.value, &values[..]) {
            ("coalesce", [_, ..]) => {
                let ty = values.iter().fold(Type::NULL, |ty, value| ty.or(value.ty));
                return Ok(Typed {
                    expr: Expr::Coalesce(values.into_iter().map(|value| value.expr).collect()),
                    ty,
                });
            }
            ("exists", [_]) => {
                return Ok(Typed::boolean(negation(self.apply("IS NULL", values, span)?.expr)));
            }
            ("length", [Typed { expr: Expr::Var(path), .. }])
                if matches!(self.plan.role(*path), Role::Path { .. }) =>
            {
                return Ok(Typed { expr: Expr::Length(*path), ty: Type::of(kinds::INT) });
            }
            ("coalesce" | "exists", _) => return Err(wrong_argument_count(&name.value, 1..=1, span)),
            _ => {}
        }
        let builtin = Builtin::find(&name.value).filter(|builtin| builtin.is_function());
        let builtin = builtin.ok_or_else(|| unknown_function(name))?;
        if !builtin.arity().contains(&values.len()) {
            return Err(wrong_argument_count(builtin.name(), builtin.arity(), span));
        }
        self.apply_builtin(builtin, values, span)
    }

    pub(super) fn apply(&mut self, name: &str, arguments: Vec<Typed>, span: Span) -> Result<Typed> {
        self.apply_builtin(Builtin::named(name), arguments, span)
    }

    fn apply_builtin(&mut self, builtin: Builtin, arguments: Vec<Typed>, span: Span) -> Result<Typed> {
        for (position, argument) in arguments.iter().enumerate() {
            argument.ty.check(builtin.parameter(position), builtin.name(), span)?;
        }
        let ty = Type::of_call(builtin, &arguments.iter().map(|argument| argument.ty).collect::<Vec<_>>());
        let arguments: Vec<Expr> = arguments.into_iter().map(|argument| argument.expr).collect();
        let expr = match self.fold(builtin, &arguments) {
            Some(value) => Expr::Constant(self.plan.literal(value)),
            None => Expr::Builtin(builtin, arguments, span),
        };
        Ok(Typed { expr, ty })
    }

    /// The value of a call, if it can be known now. One that fails is left to fail when a row meets it.
    fn fold(&mut self, builtin: Builtin, arguments: &[Expr]) -> Option<Value<'static>> {
        let as_constant = |argument: &Expr| if let Expr::Constant(id) = *argument { Some(id) } else { None };
        let constants: Vec<ConstantId> = arguments.iter().map(as_constant).collect::<Option<_>>()?;
        // A plan that has folded a parameter is made again for each new value. Reading a time is worth that.
        let makes_time = builtin.gives().is_within(kinds::MOMENT.union(kinds::DURATION));
        let is_pure = builtin.stability() == Stability::Immutable
            && !constants.iter().any(|&id| self.plan.is_parameter(id));
        if !(is_pure || makes_time && builtin.stability() != Stability::Volatile || self.folds_everything) {
            return None;
        }

        let ambient = Ambient::default();
        let environment = Environment {
            graph: self.graph,
            writer: None,
            journal: &Journal::default(),
            paths: &Interner::default(),
            ambient: &ambient,
            account: &Account::new(MOST_FOLDED_BYTES),
        };
        let values: Vec<Value> = constants.iter().map(|&id| self.plan.value(id).borrowed()).collect();
        let value = builtin
            .call(&values, &environment)
            .ok()
            .filter(|_| self.folds_everything || !ambient.has_read_clock())?;
        constants.iter().for_each(|&id| self.plan.depend_on(id));
        self.plan.discard_if_last(&constants);
        Some(value)
    }

    /// The value of an expression that no row has a say in. `what` is the clause that needs it.
    pub(super) fn constant(&mut self, expr: &'q ast::Expr, what: &str) -> Result<Value<'static>> {
        self.folds_everything = true;
        let lowered = self.capture(&mut |this| this.expr(expr));
        self.folds_everything = false;
        let (_, Typed { expr: Expr::Constant(id), .. }) = lowered? else {
            return Err(Error::semantic(format!("{what} takes a constant or a parameter."), expr.span));
        };
        self.plan.depend_on(id);
        Ok(self.plan.value(id).clone())
    }

    /// A list of constants is written out, so that an index can look them up.
    fn membership(&mut self, mut arguments: Vec<Typed>, span: Span) -> Result<Typed> {
        let Expr::Constant(id) = arguments[1].expr else { return self.apply("IN", arguments, span) };
        self.plan.depend_on(id);
        let list = self.plan.value(id).clone();
        let is_listable = |members: &&[Value]| (1..=MOST_LISTED_CONSTANTS).contains(&members.len());
        let Some(members) = list.as_list().filter(is_listable) else {
            return self.apply("IN", arguments, span);
        };
        self.plan.discard_if_last(&[id]);
        let members = members.iter().map(|member| self.literal(member.clone()).expr).collect();
        Ok(Typed::boolean(Expr::In(Box::new(arguments.swap_remove(0).expr), members)))
    }

    pub(super) fn integer(&mut self, number: usize) -> Typed {
        self.literal(Value::Int(number as i64))
    }

    /// For a variable of the compiler's own.
    pub(super) fn value_of(var: crate::algebra::Var, kinds: Kinds) -> Typed {
        Typed { expr: Expr::Var(var), ty: Type { kinds, ..Type::ANY } }
    }
}

#[cold]
fn unknown_function(name: &Name) -> Error {
    let error = Error::semantic(format!("There is no function `{}`.", name.value), name.span);
    if let Some(reason) = why_missing(&name.value) {
        return error.hint(reason);
    }
    let mut names = Builtin::all().filter(|builtin| builtin.is_function()).map(Builtin::name);
    let others = super::aggregate::NAMES.into_iter().chain(["coalesce"]);
    match nearest(&name.value, &mut names.by_ref().chain(others)) {
        Some(near) => error.hint(format!("Did you mean `{near}`?")),
        None => error,
    }
}

/// For the parts of Neo4j that are left out.
pub fn why_missing(name: &str) -> Option<&'static str> {
    Some(match name.split('.').next()? {
        "apoc" => "APOC is a plugin of Neo4j, and is not part of gsparql.",
        "gds" => {
            "Graph Data Science is a plugin of Neo4j. Here an algorithm is called as in `CALL pageRank()`."
        }
        "point" | "distance" => "gsparql has no spatial values.",
        "vector" => "gsparql has no vector functions.",
        _ => return None,
    })
}
