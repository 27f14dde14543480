//! Expressions, and the filters made of them.

use super::Lowerer;
use super::types::{Type, Typed};
use crate::algebra::{Case, ExistsMode, Expr, Op, Role};
use crate::builtin::kinds;
use crate::error::{Error, Result, Span};
use crate::frontend::cypher::ast::{self, ExprKind, LabelExpr, Name, SubqueryKind};
use crate::value::{Comparison, Function, Value};

/// A comparison in a chain is an operand of two tests, so nested chains would double in size with each level.
const MOST_COPIED_SIZE: usize = 100_000;

impl<'q> Lowerer<'q> {
    pub(super) fn expr(&mut self, expr: &'q ast::Expr) -> Result<Typed> {
        if let Some(value) = self.known_value(expr) {
            return Ok(value);
        }
        let span = expr.span;
        match &expr.value {
            ExprKind::Literal(value) => Ok(self.literal(value.clone())),
            ExprKind::Parameter(name) => self.parameter(name, span),
            ExprKind::Variable(name) => self.resolve(name, span).map(|binding| binding.value()),
            ExprKind::Operator(name, operands) => self.operator(name, operands, span),
            ExprKind::Call { name, is_distinct, arguments } => self.call(name, *is_distinct, arguments, span),
            ExprKind::And(parts) => self.conditions(parts, "AND").map(Expr::And).map(Typed::boolean),
            ExprKind::Or(parts) => self.conditions(parts, "OR").map(Expr::Or).map(Typed::boolean),
            ExprKind::Not(inner) => self.condition(inner, "NOT").map(negation).map(Typed::boolean),
            ExprKind::Compare(operands, comparisons) => self.comparison(operands, comparisons),
            ExprKind::Regex(operands) => self.regex(operands, span),
            ExprKind::Property(holder, name) => {
                self.expr(holder).and_then(|holder| self.property(holder, name, span))
            }
            ExprKind::HasLabels(holder, labels) => self.label_predicate(holder, labels),
            ExprKind::Map(entries) => self.map("{}", None, entries, span),
            ExprKind::MapProjection { base, has_all, entries } => {
                self.map_projection(base, *has_all, entries, span)
            }
            ExprKind::Case { subject, branches, otherwise } => {
                self.case(subject.as_deref(), branches, otherwise.as_deref())
            }
            ExprKind::Loop(each) => self.list_loop(each, span),
            ExprKind::Pattern(pattern) => self.pattern_as_value(pattern, span),
            ExprKind::PatternComprehension(pattern, value) => {
                self.pattern_comprehension(pattern, value, span)
            }
            ExprKind::Subquery(SubqueryKind::Exists, _) => self.condition(expr, "EXISTS").map(Typed::boolean),
            ExprKind::Subquery(kind, query) => self.aggregating_subquery(*kind, query, span),
        }
    }

    fn known_value(&self, expr: &ast::Expr) -> Option<Typed> {
        let known = &self.context.known;
        // Two calls of `rand()` are equal as trees, so the very same tree goes first.
        let same = known.iter().find(|(other, _)| std::ptr::eq(*other, expr));
        same.or_else(|| known.iter().find(|(other, _)| *other == expr)).map(|(_, value)| value.clone())
    }

    /// Keeps the rows for which it is true.
    pub(super) fn filter(&mut self, test: &'q ast::Expr) -> Result<()> {
        for conjunct in test.conjuncts() {
            let (operand, mode) = match &conjunct.value {
                ExprKind::Not(inner) => (&**inner, ExistsMode::Anti),
                _ => (conjunct, ExistsMode::Semi),
            };
            if let Some(chain) = self.existence_test(operand)? {
                self.push(Op::Exists(chain, mode), conjunct.span);
                continue;
            }
            match self.condition(conjunct, "WHERE")? {
                // A chain of comparisons.
                Expr::And(parts) => parts.into_iter().for_each(|part| self.select(part, conjunct.span)),
                test => self.select(test, conjunct.span),
            }
        }
        Ok(())
    }

    pub(super) fn select(&mut self, mut test: Expr, span: Span) {
        // A filter may be moved, and then be tried on other rows. An extension with such a test stays where it is.
        if test.is_volatile() {
            test = Expr::Var(self.variable_for(Typed::boolean(test), "test", span));
        }
        self.push(Op::Select(test), span);
    }

    /// `what` is the keyword that it follows. Here a pattern asks whether it has a match.
    pub(super) fn condition(&mut self, test: &'q ast::Expr, what: &str) -> Result<Expr> {
        if let Some(chain) = self.existence_test(test)? {
            let answer = self.hidden("exists", Role::Scalar);
            self.push(Op::Exists(chain, ExistsMode::Mark(answer)), test.span);
            return Ok(Expr::Var(answer));
        }
        let value = self.expr(test)?;
        value.ty.check(kinds::BOOL, what, test.span)?;
        Ok(value.expr)
    }

    fn conditions(&mut self, tests: &'q [ast::Expr], what: &str) -> Result<Vec<Expr>> {
        let mut conditions = Vec::with_capacity(tests.len());
        for test in tests {
            conditions.push(self.condition(test, what)?);
        }
        Ok(conditions)
    }

    /// Whether an expression has a value at hand, which an existence test in it must then not be run for.
    pub(super) fn is_known(&self, expr: &ast::Expr) -> bool {
        self.known_value(expr).is_some()
    }

    fn parameter(&mut self, name: &str, span: Span) -> Result<Typed> {
        let value = self.plan.any_parameter(name, span)?;
        Ok(Typed {
            ty: Type::of_value(value),
            expr: Expr::Constant(self.plan.push_constant(value.clone(), Some(name))),
        })
    }

    #[inline(never)]
    fn comparison(&mut self, operands: &'q [ast::Expr], comparisons: &[Comparison]) -> Result<Typed> {
        let mut tests = Vec::with_capacity(comparisons.len());
        let mut left = Some(self.expr(&operands[0])?.expr);
        for (operand, &comparison) in operands[1..].iter().zip(comparisons) {
            let right = self.expr(operand)?.expr;
            let is_last = tests.len() + 1 == comparisons.len();
            let next_left = if is_last { None } else { Some(self.copy(&right, operand.span)?) };
            let this_left =
                std::mem::replace(&mut left, next_left).expect("each comparison has a left operand");
            tests.push(compare(this_left, comparison, right));
        }
        Ok(Typed::boolean(all_of(tests)))
    }

    pub(super) fn copy(&mut self, expr: &Expr, span: Span) -> Result<Expr> {
        expr.visit(&mut |_| self.copied_size += 1);
        if self.copied_size > MOST_COPIED_SIZE {
            return Err(Error::limit("This expression is too large.")
                .at(span)
                .hint("Name its parts in a WITH."));
        }
        Ok(expr.clone())
    }

    /// A Java pattern must match the whole text.
    #[inline(never)]
    fn regex(&mut self, [text, pattern]: &'q [ast::Expr; 2], span: Span) -> Result<Typed> {
        let mut string =
            |operand| self.expr(operand).and_then(|value| self.apply("if string", vec![value], span));
        let text = string(text)?;
        let source = string(pattern)?;
        let copy = match source.expr {
            // Folding uses its operands up.
            Expr::Constant(id) => self.literal(self.plan.value(id).clone()),
            _ => Typed { expr: self.copy(&source.expr, span)?, ..source },
        };
        let flags = self.apply("flags of", vec![copy], span)?;
        let anchored = self.apply("anchored pattern", vec![source], span)?;
        let arguments = vec![text.expr, anchored.expr, flags.expr];
        self.plan.call(Function::Regex, arguments, &|_| pattern.span).map(Typed::boolean)
    }

    pub(super) fn property(&mut self, holder: Typed, name: &Name, span: Span) -> Result<Typed> {
        if !holder.ty.may_be(kinds::KEYED) {
            holder.ty.check(kinds::KEYED, &format!(".{}", name.value), span)?;
        }
        self.check_property(holder.ty, name);
        let ty = if holder.ty.kinds.intersects(kinds::MAP) { Type::ANY } else { Type::STORED };
        Ok(Typed { expr: Expr::Property(Box::new(holder.expr), name.value.clone(), span), ty })
    }

    #[inline(never)]
    fn label_predicate(&mut self, holder: &'q ast::Expr, labels: &'q LabelExpr) -> Result<Typed> {
        let element = self.expr(holder)?;
        element.ty.check(kinds::ELEMENT, ":", holder.span)?;
        self.check_labels(element.ty, labels);
        self.label_test(&element, labels, holder.span).map(Typed::boolean)
    }

    pub(super) fn label_test(&mut self, element: &Typed, labels: &LabelExpr, span: Span) -> Result<Expr> {
        let mut tests = |parts: &[LabelExpr]| {
            parts.iter().map(|part| self.label_test(element, part, span)).collect::<Result<_>>()
        };
        let name = match labels {
            LabelExpr::And(parts) => return tests(parts).map(Expr::And),
            LabelExpr::Or(parts) => return tests(parts).map(Expr::Or),
            LabelExpr::Not(inner) => return self.label_test(element, inner, span).map(negation),
            LabelExpr::Name(name) => Some(Value::text(name.value.clone())),
            LabelExpr::Any => None,
        };
        let mut arguments = vec![Typed { expr: self.copy(&element.expr, span)?, ..*element }];
        arguments.extend(name.map(|name| self.literal(name)));
        Ok(self.apply("has label", arguments, span)?.expr)
    }

    #[inline(never)]
    fn map(
        &mut self,
        builder: &str,
        base: Option<Typed>,
        entries: &'q [(Name, ast::Expr)],
        span: Span,
    ) -> Result<Typed> {
        let mut arguments = Vec::from_iter(base);
        for (key, value) in entries {
            arguments.push(self.literal(Value::text(key.value.clone())));
            arguments.push(self.expr(value)?);
        }
        self.apply(builder, arguments, span)
    }

    /// Null if its variable is.
    #[inline(never)]
    fn map_projection(
        &mut self,
        base: &'q ast::Expr,
        has_all: bool,
        entries: &'q [(Name, ast::Expr)],
        span: Span,
    ) -> Result<Typed> {
        let holder = self.expr(base)?;
        holder.ty.check(kinds::ELEMENT.union(kinds::MAP), "{}", base.span)?;
        if has_all {
            let properties = self.apply("properties", vec![holder], span)?;
            return self.map("with entries", Some(properties), entries, span);
        }
        let is_null = self.apply("IS NULL", vec![holder], span)?;
        let map = self.map("{}", None, entries, span)?;
        Ok(Typed { expr: self.choice(negation(is_null.expr), map.expr, None), ty: map.ty })
    }

    #[inline(never)]
    fn case(
        &mut self,
        subject: Option<&'q ast::Expr>,
        branches: &'q [[ast::Expr; 2]],
        otherwise: Option<&'q ast::Expr>,
    ) -> Result<Typed> {
        let subject = subject.map(|subject| self.expr(subject)).transpose()?.map(|subject| subject.expr);
        let mut lowered = Vec::with_capacity(branches.len());
        let mut ty = Type::NULL;
        for [test, result] in branches {
            let test = if subject.is_some() { self.expr(test)?.expr } else { self.condition(test, "WHEN")? };
            let result = self.expr(result)?;
            ty = ty.or(result.ty);
            lowered.push([test, result.expr]);
        }
        let otherwise = match otherwise {
            Some(otherwise) => self.expr(otherwise)?,
            None => self.literal(Value::Unbound),
        };
        let case = Case { subject, branches: lowered, otherwise: otherwise.expr };
        Ok(Typed { expr: Expr::Case(Box::new(case)), ty: ty.or(otherwise.ty) })
    }

    /// `then` where the test is true, and elsewhere `otherwise` or null.
    pub(super) fn choice(&mut self, test: Expr, then: Expr, otherwise: Option<Expr>) -> Expr {
        let otherwise = otherwise.unwrap_or_else(|| self.literal(Value::Unbound).expr);
        Expr::Case(Box::new(Case { subject: None, branches: vec![[test, then]], otherwise }))
    }
}

pub fn compare(left: Expr, comparison: Comparison, right: Expr) -> Expr {
    Expr::Compare(Box::new(left), comparison, Box::new(right))
}

/// `NOT a = b` becomes `a <> b`, which the optimiser knows.
pub fn negation(test: Expr) -> Expr {
    match test {
        Expr::Compare(left, comparison @ (Comparison::Equal | Comparison::NotEqual), right) => {
            Expr::Compare(left, comparison.negated(), right)
        }
        test => Expr::Not(Box::new(test)),
    }
}

/// There is at least one.
pub fn all_of(mut tests: Vec<Expr>) -> Expr {
    if tests.len() == 1 { tests.remove(0) } else { Expr::And(tests) }
}
