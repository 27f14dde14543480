//! Comprehensions, quantifiers and `reduce`.

use super::Lowerer;
use super::expression::negation;
use super::types::{Type, Typed};
use crate::algebra::{Chain, Expr, Loop, LoopKind, Op, Role, Scope, Var, VarSet, mentioned};
use crate::builtin::kinds;
use crate::error::{Error, Result, Span};
use crate::frontend::cypher::ast;
use crate::value::AggregateFunction;

impl<'q> Lowerer<'q> {
    #[inline(never)]
    pub(super) fn list_loop(&mut self, each: &'q ast::Loop, span: Span) -> Result<Typed> {
        let list = self.expr(&each.list)?;
        list.ty.check(kinds::LIST, "IN", each.list.span)?;
        let initial = match &each.kind {
            ast::LoopKind::Reduce(name, initial) => Some((name, self.expr(initial)?.expr)),
            _ => None,
        };

        // The loop's variable may hide one that a known expression reads.
        let outer = self.context.clone();
        if self.find(&each.name.value).is_some() || self.dropped_names.contains(&&*each.name.value) {
            self.context.known.clear();
        }
        self.context.guard = None;
        let member = self.declare(&each.name, list.ty.member());
        let reduction = initial
            .map(|(name, initial)| LoopKind::Reduce { accumulator: self.declare(name, Type::ANY), initial });
        let lowered = self.capture(&mut |this| {
            let filter = each.filter.as_ref().map(|filter| this.condition(filter, "WHERE")).transpose()?;
            Ok((filter, each.body.as_ref().map(|body| this.expr(body)).transpose()?))
        });
        self.context = outer;
        let (setup, (filter, body)) = lowered?;

        let body = body.unwrap_or(Typed { expr: Expr::Var(member), ty: list.ty.member() });
        let quantifier = |kind, filter: Option<Expr>| {
            (kind, filter.expect("a quantifier has a test"), Type::of(kinds::BOOL))
        };
        let (kind, body, ty) = match (reduction, &each.kind) {
            (Some(reduction), _) => (reduction, body.expr, Type::ANY),
            (_, ast::LoopKind::All) => quantifier(LoopKind::All, filter),
            (_, ast::LoopKind::None) => quantifier(LoopKind::All, filter.map(negation)),
            (_, ast::LoopKind::Any) => quantifier(LoopKind::Any, filter),
            (_, ast::LoopKind::Single) => quantifier(LoopKind::Single, filter),
            _ => (LoopKind::Collect { filter }, body.expr, Type::list_of(body.ty)),
        };
        let each = Loop { kind, variables: vec![member], list: list.expr, body, span };
        Ok(Typed { expr: self.close_loop(each, setup)?, ty })
    }

    /// Makes the loop's variables its own. `setup` has the operators that its body needs for each member.
    pub(super) fn close_loop(&mut self, mut each: Loop, setup: Chain) -> Result<Expr> {
        let accumulator =
            if let LoopKind::Reduce { accumulator, .. } = each.kind { Some(accumulator) } else { None };
        if accumulator.is_some_and(|accumulator| mentioned(&setup).contains(accumulator)) {
            return Err(Error::semantic(
                "A pattern or a subquery within `reduce` cannot read the accumulator.",
                each.span,
            ));
        }
        if !setup.is_empty() {
            self.run_setup_first(&mut each, setup)?;
        }
        let locals: VarSet = each.variables.iter().copied().chain(accumulator).collect();
        if let LoopKind::Collect { filter: Some(filter) } = &mut each.kind {
            make_local(filter, &locals);
        }
        make_local(&mut each.body, &locals);
        Ok(Expr::Loop(Box::new(each)))
    }

    /// Operators work on rows, and not within an expression. So the list becomes rows, the operators run on those,
    /// and the rows are collected again: each as a tuple of the member and of what the operators have bound.
    fn run_setup_first(&mut self, each: &mut Loop, mut setup: Chain) -> Result<()> {
        let span = each.span;
        let list = Typed { expr: std::mem::replace(&mut each.list, Expr::And(Vec::new())), ty: Type::ANY };
        let list = Self::value_of(self.variable_for(list, "list", span), kinds::ANY);

        let mut read = each.body.variables();
        if let LoopKind::Collect { filter: Some(filter) } = &each.kind {
            read = read.union(&filter.variables());
        }
        let inputs = each.variables.clone();
        each.variables.extend(Scope::of(&setup).possible.intersection(&read).iter());

        let (chain, tuples) = self.capture(&mut |this| {
            let members = this.operand(list.clone(), span);
            let member = if let [only] = inputs[..] { only } else { this.hidden("tuple", Role::Value) };
            this.push(Op::Unwind(member, members), span);
            for (position, &var) in inputs.iter().enumerate().filter(|_| inputs.len() > 1) {
                let arguments = vec![Self::value_of(member, kinds::LIST), this.integer(position)];
                let part = this.apply("list member", arguments, span)?;
                this.push(Op::Extend(var, part.expr), span);
            }
            this.chain.append(&mut setup);

            let mut parts: Vec<Typed> =
                each.variables.iter().map(|&var| Self::value_of(var, kinds::ANY)).collect();
            let tuple = if parts.len() == 1 { parts.remove(0) } else { this.apply("[]", parts, span)? };
            Ok(this.aggregate_all(AggregateFunction::Collect, Some(tuple), span))
        })?;
        self.push(Op::KeepOrder(chain), span);

        let is_null = self.apply("IS NULL", vec![list], span)?;
        each.list = self.choice(negation(is_null.expr), tuples.expr, None);
        Ok(())
    }
}

fn make_local(expr: &mut Expr, locals: &VarSet) {
    match *expr {
        Expr::Var(var) if locals.contains(var) => *expr = Expr::Local(var),
        _ => expr.for_each_operand_mut(&mut |operand| make_local(operand, locals)),
    }
}

/// The inverse, for a loop with this one variable.
pub fn make_column(expr: &mut Expr, local: Var) {
    match *expr {
        Expr::Local(var) if var == local => *expr = Expr::Var(var),
        _ => expr.for_each_operand_mut(&mut |operand| make_column(operand, local)),
    }
}
