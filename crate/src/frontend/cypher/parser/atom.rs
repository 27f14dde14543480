//! The expressions that no operator joins: names, calls, and all that stands in brackets.

use super::Parser;
use crate::error::Result;
use crate::frontend::cypher::ast::{
    ClauseKind, Expr, ExprKind, Located, Loop, LoopKind, Name, Query, SubqueryKind,
};
use crate::frontend::cypher::scan::Kind;
use crate::value::Value;

/// An entry of a map projection, or `.*`.
type Entry = Option<(Name, Option<Expr>)>;

impl Parser<'_> {
    pub(super) fn atom(&mut self) -> Result<Expr> {
        let token = self.peek();
        let kind = match token.kind {
            Kind::Number => ExprKind::Literal(self.number(false)?),
            Kind::String => ExprKind::Literal(self.string()?),
            Kind::Parameter => ExprKind::Parameter(self.next().name()),
            Kind::Word | Kind::QuotedName => self.named_atom()?,
            _ if self.starts_pattern(self.at) => ExprKind::Pattern(Box::new(self.pattern()?)),
            _ if self.eat("(") => {
                let inner = self.expression()?;
                self.expect(")")?;
                return Ok(inner);
            }
            _ if token.is("[") => self.square_bracket()?,
            _ if self.eat("{") => ExprKind::Map(self.commas_until("}", Self::map_entry)?),
            _ => return Err(self.expected("an expression")),
        };
        self.node_of(token.span, kind)
    }

    fn named_atom(&mut self) -> Result<ExprKind> {
        let word = self.peek();
        let next = self.ahead(1);
        let constants =
            [("null", Value::Unbound), ("true", Value::Bool(true)), ("false", Value::Bool(false))];
        if let Some((_, value)) = constants.into_iter().find(|(name, _)| self.eat(name)) {
            return Ok(ExprKind::Literal(value));
        }
        let subqueries = [
            ("EXISTS", SubqueryKind::Exists),
            ("COUNT", SubqueryKind::Count),
            ("COLLECT", SubqueryKind::Collect),
        ];
        if let Some((_, kind)) = subqueries.into_iter().find(|(name, _)| next.is("{") && word.is(name)) {
            self.at += 2;
            return Ok(ExprKind::Subquery(kind, self.subquery()?));
        }
        match () {
            () if self.eat("CASE") => self.case(),
            () if ["MATCH", "RETURN", "WHERE"].iter().any(|keyword| word.is(keyword)) => {
                Err(self.expected("an expression"))
            }
            () if next.is("(") && (word.is("shortestPath") || word.is("allShortestPaths")) => {
                Ok(ExprKind::Pattern(Box::new(self.pattern()?)))
            }
            () if self.starts_call() => self.call(),
            () if next.is("{") => self.map_projection(),
            () => Ok(ExprKind::Variable(self.next().name())),
        }
    }

    /// A function's name may have points in it, as a property's path has.
    fn starts_call(&self) -> bool {
        let mut after_name = 1;
        while self.ahead(after_name).is(".") && self.ahead(after_name + 1).is_name() {
            after_name += 2;
        }
        self.ahead(after_name).is("(")
    }

    #[inline(never)]
    fn call(&mut self) -> Result<ExprKind> {
        let mut name = self.dotted_name()?;
        name.value.make_ascii_lowercase();
        let opener = self.at;
        self.expect("(")?;
        let kind = match &*name.value {
            "all" => LoopKind::All,
            "any" => LoopKind::Any,
            "none" => LoopKind::None,
            "single" => LoopKind::Single,
            "reduce" => {
                let accumulator = self.name("the accumulator's name")?;
                self.expect("=")?;
                let initial = self.expression()?;
                self.expect(",")?;
                LoopKind::Reduce(accumulator, initial)
            }
            "count" if self.eat_all(&["*", ")"]) => {
                return Ok(ExprKind::Call { name, is_distinct: false, arguments: Vec::new() });
            }
            "count" if self.peek().is(")") => return Err(self.expected("`*` or an expression")),
            "trim" if self.has_trim_keywords(opener) => return self.trim_from(name),
            _ => {
                let is_distinct = self.eat("DISTINCT");
                return Ok(ExprKind::Call {
                    name,
                    is_distinct,
                    arguments: self.commas_until(")", Self::expression)?,
                });
            }
        };
        self.each(kind, opener)
    }

    /// A `from` that comes first or last, or after a point, is a name.
    fn has_trim_keywords(&self, opener: usize) -> bool {
        self.directly_within(opener).any(|at| {
            let next = self.token(at + 1);
            let starts_operand = next.kind != Kind::Symbol || next.is("(");
            self.token(at).is("FROM") && starts_operand && !self.token(at - 1).is(".")
        })
    }

    /// `trim(LEADING 'x' FROM text)` is `lTrim(text, 'x')`.
    fn trim_from(&mut self, mut name: Name) -> Result<ExprKind> {
        let sides = [("LEADING", "ltrim"), ("TRAILING", "rtrim"), ("BOTH", "trim")];
        if let Some((_, function)) = sides.into_iter().find(|(side, _)| self.eat(side)) {
            name.value = function.into();
        }
        let characters = if self.peek().is("FROM") { None } else { Some(self.expression()?) };
        self.expect("FROM")?;
        let mut arguments = vec![self.expression()?];
        arguments.extend(characters);
        self.expect(")")?;
        Ok(ExprKind::Call { name, is_distinct: false, arguments })
    }

    /// A list, or a comprehension of a list or of a pattern.
    #[inline(never)]
    fn square_bracket(&mut self) -> Result<ExprKind> {
        let opener = self.at;
        self.at += 1;
        let is_named = self.peek().is_name();
        let pattern_at = if is_named && self.ahead(1).is("=") { self.at + 2 } else { self.at };
        let has = |text| self.directly_within(opener).any(|at| self.token(at).is(text));
        if is_named
            && self.ahead(1).is("IN")
            && !has(",")
            && !["null", "true", "false"].iter().any(|word| self.peek().is(word))
        {
            return self.each(LoopKind::Comprehension, opener);
        }
        if !(self.starts_pattern(pattern_at) && has("|")) {
            return Ok(ExprKind::Operator("[]", self.commas_until("]", Self::expression)?));
        }

        let mut pattern = self.pattern()?;
        pattern.path.filter = self.filter_before_bar(opener)?;
        self.expect("|")?;
        let value = self.expression()?;
        self.expect("]")?;
        Ok(ExprKind::PatternComprehension(Box::new(pattern), Box::new(value)))
    }

    /// `x IN list WHERE filter | body`, and the bracket that closes the one at `opener`.
    fn each(&mut self, kind: LoopKind, opener: usize) -> Result<ExprKind> {
        let name = self.name("a variable")?;
        self.expect("IN")?;
        let list = self.expression()?;
        let (filter, body) = match kind {
            LoopKind::Comprehension => (self.filter_before_bar(opener)?, self.expression_after(&["|"])?),
            LoopKind::Reduce(..) => (None, Some(self.expect("|").and_then(|()| self.expression())?)),
            _ => (Some(self.expect("WHERE").and_then(|()| self.expression())?), None),
        };
        self.expect(self.tokens[self.partners[opener]].text)?;
        Ok(ExprKind::Loop(Box::new(Loop { kind, name, list, filter, body })))
    }

    /// In `[x IN xs WHERE x:A|B | x.name]` only the last bar is the comprehension's.
    fn filter_before_bar(&mut self, opener: usize) -> Result<Option<Expr>> {
        let bar = self.directly_within(opener).filter(|&at| self.token(at).is("|")).last();
        let outer = std::mem::replace(&mut self.bar, bar);
        let filter = self.filter();
        self.bar = outer;
        filter
    }

    fn map_entry(&mut self) -> Result<(Name, Expr)> {
        let key = self.name("a key")?;
        self.expect(":")?;
        Ok((key, self.expression()?))
    }

    #[inline(never)]
    fn map_projection(&mut self) -> Result<ExprKind> {
        let base = self.name("a variable")?;
        let variable =
            |name: &Name| Located { value: ExprKind::Variable(name.value.clone()), span: name.span };
        self.expect("{")?;
        let mut has_all = false;
        let mut entries = Vec::new();
        for entry in self.commas_until("}", Self::projected_entry)? {
            let Some((key, value)) = entry else {
                has_all = true;
                continue;
            };
            let property = || Located {
                value: ExprKind::Property(Box::new(variable(&base)), key.clone()),
                span: key.span,
            };
            let value = value.unwrap_or_else(property);
            entries.push((key, value));
        }
        Ok(ExprKind::MapProjection { base: Box::new(variable(&base)), has_all, entries })
    }

    /// One with no value is a property.
    fn projected_entry(&mut self) -> Result<Entry> {
        if self.eat(".") {
            return Ok(if self.eat("*") { None } else { Some((self.name("a property's name")?, None)) });
        }
        let key = self.name("`.property`, `.*`, a variable or a key")?;
        let variable = Located { value: ExprKind::Variable(key.value.clone()), span: key.span };
        Ok(Some((key, Some(self.expression_after(&[":"])?.unwrap_or(variable)))))
    }

    /// After the `{`. Patterns alone stand for a `MATCH` of them.
    #[inline(never)]
    fn subquery(&mut self) -> Result<Query> {
        let start = self.peek().span;
        let query = if self.peek().is("(") || self.ahead(1).is("=") {
            let patterns = self.commas(Self::pattern)?;
            let clause = ClauseKind::Match { is_optional: false, patterns, filter: self.filter()? };
            Query { branches: vec![vec![self.located(start, clause)]], removes_duplicates: false }
        } else {
            self.query()?
        };
        self.close_block("}")?;
        Ok(query)
    }
}
