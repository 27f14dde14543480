//! Reads expressions: the grammar gives a flat list of operands and operators, and precedence is applied here.

use super::{Pair, Pairs, Parser, Rule, term};
use crate::error::{Error, Result, Span};
use crate::frontend::gsparql::ast::{Constant, ConstantKind, Expr, ExprKind};
use crate::frontend::parsing::{comparison, number};
use crate::value::{Arithmetic, Function, Value};

/// By precedence, lowest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Unary,
}

impl<'t> Parser<'t> {
    pub(super) fn expression(&mut self, pair: Pair<'t>) -> Result<Expr> {
        self.climb(&mut pair.children(), Precedence::Or)
    }

    /// An operand without its prefix operators.
    pub(super) fn primary(&mut self, pair: Pair<'t>) -> Result<Expr> {
        let span = pair.span();
        let kind = match pair.rule() {
            Rule::variable => ExprKind::Variable(term::variable(pair)),
            Rule::call => self.call(pair)?,
            Rule::bracket => {
                let named = self.named(pair)?;
                if let Some(alias) = named.alias {
                    return Err(Error::syntax("`AS` cannot name a part of an expression.", alias.span)
                        .hint("It stands in `SELECT`, `BIND` and `GROUP BY`."));
                }
                named.expr.kind
            }
            Rule::exists => {
                let mut parts = pair.children();
                let negated = parts.take_if(Rule::not).is_some();
                negate_if(negated, ExprKind::Exists(self.group(parts.required()?)?), span)
            }
            _ => ExprKind::Constant(self.constant(pair)?),
        };
        Ok(Expr { kind, span })
    }

    /// Reads operands for as long as the operators between them bind at least as tightly as `least`.
    fn climb(&mut self, parts: &mut Pairs<'t>, least: Precedence) -> Result<Expr> {
        let mut left = self.unary(parts)?;
        while let Some(level) = next_precedence(parts).filter(|&level| level >= least) {
            left = match level {
                Precedence::Or => self.connective(left, parts, level, Precedence::And)?,
                Precedence::And => self.connective(left, parts, level, Precedence::Comparison)?,
                Precedence::Comparison => self.comparison(left, parts)?,
                Precedence::Sum => self.arithmetic(left, parts, level, Precedence::Product)?,
                _ => self.arithmetic(left, parts, level, Precedence::Unary)?,
            };
        }
        Ok(left)
    }

    fn connective(
        &mut self,
        first: Expr,
        parts: &mut Pairs<'t>,
        level: Precedence,
        tighter: Precedence,
    ) -> Result<Expr> {
        let mut span = first.span;
        let mut operands = vec![first];
        while next_precedence(parts) == Some(level) {
            parts.next();
            let operand = self.climb(parts, tighter)?;
            span = span.to(operand.span);
            operands.push(operand);
        }
        let kind = if level == Precedence::Or { ExprKind::Or(operands) } else { ExprKind::And(operands) };
        Ok(Expr { kind, span })
    }

    fn arithmetic(
        &mut self,
        first: Expr,
        parts: &mut Pairs<'t>,
        level: Precedence,
        tighter: Precedence,
    ) -> Result<Expr> {
        let mut span = first.span;
        let mut rest = Vec::new();
        while next_precedence(parts) == Some(level) {
            let operator = match parts.required()?.as_str() {
                "+" => Arithmetic::Add,
                "-" => Arithmetic::Subtract,
                "*" => Arithmetic::Multiply,
                _ => Arithmetic::Divide,
            };
            let operand = self.climb(parts, tighter)?;
            span = span.to(operand.span);
            rest.push((operator, operand));
        }
        Ok(Expr { kind: ExprKind::Arithmetic(Box::new(first), rest), span })
    }

    fn comparison(&mut self, left: Expr, parts: &mut Pairs<'t>) -> Result<Expr> {
        let operator = parts.required()?;
        let mut at = left.span.to(operator.span());
        let kind = if operator.rule() == Rule::membership {
            let mut list = operator.children();
            let negated = list.take_if(Rule::not).is_some();
            negate_if(
                negated,
                ExprKind::In(Box::new(left), self.arguments("IN", list.required()?, 0..=usize::MAX)?),
                at,
            )
        } else {
            let right = self.climb(parts, Precedence::Sum)?;
            at = at.to(right.span);
            ExprKind::Compare(Box::new(left), comparison(operator.as_str()), Box::new(right))
        };
        if next_precedence(parts).is_some_and(|level| level >= Precedence::Comparison) {
            return Err(Error::syntax("A comparison cannot be continued.", parts.required()?.span())
                .hint("Join two with `&&`, as in `1 < ?x && ?x < 9`, or put the first in brackets."));
        }
        Ok(Expr { kind, span: at })
    }

    fn unary(&mut self, parts: &mut Pairs<'t>) -> Result<Expr> {
        let pair = parts.required()?;
        if pair.rule() != Rule::unary {
            return self.primary(pair);
        }
        let operator = pair.as_str();
        let start = pair.span();
        let literal = |value, span| Expr {
            kind: ExprKind::Constant(Constant { kind: ConstantKind::Literal(value), span }),
            span,
        };
        // The sign is part of a number, since the least integer has no positive counterpart.
        if operator != "!"
            && let Some(digits) = parts.take_if(Rule::number)
        {
            return Ok(literal(number(&[operator, digits.as_str()].concat()), start.to(digits.span())));
        }
        self.descend(start)?;
        let operand = self.unary(parts)?;
        self.depth -= 1;
        let span = start.to(operand.span);
        let kind = match operator {
            "!" => ExprKind::Not(Box::new(operand)),
            "-" => ExprKind::Call(Function::Negate, vec![operand]),
            _ => ExprKind::Arithmetic(
                Box::new(literal(Value::Int(0), start)),
                vec![(Arithmetic::Add, operand)],
            ),
        };
        Ok(Expr { kind, span })
    }
}

fn next_precedence(parts: &Pairs) -> Option<Precedence> {
    Some(match parts.next_text()? {
        "||" => Precedence::Or,
        "&&" => Precedence::And,
        "+" | "-" => Precedence::Sum,
        "*" | "/" => Precedence::Product,
        _ => Precedence::Comparison,
    })
}

fn negate_if(negated: bool, kind: ExprKind, span: Span) -> ExprKind {
    if negated { ExprKind::Not(Box::new(Expr { kind, span })) } else { kind }
}
