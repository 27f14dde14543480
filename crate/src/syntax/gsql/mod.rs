//! G-SQL: SQL with a `MATCH` clause, after Ma et al. (VLDB 2016). This file reads the clauses.

pub mod ast;
mod call;
mod diagnose;
mod expression;
pub(super) mod scan;

use super::ast::{Constant, ConstantKind, Name, Spelling};
use super::parts::{Pair, Parts, Rule, span};
use super::read::term::number;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::value::Value;
use ast::{Column, Expr, ExprKind, Link, OrderKey, Query, Repeat, Table};

/// Parses a G-SQL query. An error has a span, but no line and column yet.
#[inline(never)]
pub fn parse(text: &str, limits: &Limits) -> Result<Query> {
    super::check_length(text, limits)?;
    let text = scan::blank(text, limits)?;
    let nodes = gsparql_grammar::parse(Rule::sql_start, &text)
        .map_err(|failure| diagnose::explain(&text, &failure))?;
    let mut reader = Reader { limits, depth: 0, open_expressions: 0, query: Query::default() };
    for clause in Parts::new(&text, &nodes) {
        reader.clause(clause)?;
    }
    Ok(Query { text, ..reader.query })
}

struct Reader<'l> {
    limits: &'l Limits,
    /// Of prefix operators, which nest without brackets.
    depth: usize,
    /// One more than the brackets and `CASE`s that are open.
    open_expressions: usize,
    query: Query,
}

impl Reader<'_> {
    fn clause(&mut self, pair: Pair) -> Result<()> {
        let (rule, at) = (pair.as_rule(), span(&pair));
        if rule == Rule::sql_select {
            self.query.span = at;
        }
        for part in Parts::of(pair) {
            match (rule, part.as_rule()) {
                (_, Rule::select_keyword) => {}
                (_, Rule::distinct) => self.query.distinct = true,
                (_, Rule::sql_top | Rule::sql_on) => self.clause(part)?,
                (_, Rule::sql_column) => self.column(part)?,
                (_, Rule::sql_table) => self.table(part)?,
                (_, Rule::sql_chain) => self.chain(part)?,
                (_, Rule::sql_key) => self.order_key(part)?,
                (_, Rule::sql_expression) => {
                    let expr = self.expression(part)?;
                    match rule {
                        Rule::sql_group_by => self.query.group_by.push(expr),
                        Rule::sql_having => self.query.having = Some(expr),
                        _ => self.query.conditions.push(expr),
                    }
                }
                _ => {
                    let Query { limit, offset, .. } = &mut self.query;
                    if (if rule == Rule::sql_offset { offset } else { limit })
                        .replace(constant(&part))
                        .is_some()
                    {
                        return Err(Error::syntax("The query has already said this.", at)
                            .hint("It takes one `TOP` or `LIMIT`, and one `OFFSET`."));
                    }
                }
            }
        }
        Ok(())
    }

    fn column(&mut self, pair: Pair) -> Result<()> {
        let mut parts = Parts::of(pair);
        let expr = match parts.take_if(Rule::star) {
            Some(star) => Expr { kind: ExprKind::Star(None), span: span(&star) },
            None => self.expression(parts.required()?)?,
        };
        self.query.columns.push(Column { expr, alias: parts.next().map(name) });
        Ok(())
    }

    fn table(&mut self, pair: Pair) -> Result<()> {
        let span = span(&pair);
        let mut parts = Parts::of(pair);
        let label = Some(parts.required()?).filter(|label| label.as_rule() != Rule::star).map(name);
        let Some(alias) = parts.next().map(name).or_else(|| label.clone()) else {
            return Err(
                Error::syntax("`*` stands for every node, and needs a name.", span).hint("Write `FROM * n`.")
            );
        };
        self.query.tables.push(Table { label, alias, span });
        Ok(())
    }

    fn chain(&mut self, pair: Pair) -> Result<()> {
        let mut parts = Parts::of(pair);
        let mut left = name(parts.required()?);
        while let Some(edge) = parts.next() {
            let right = name(parts.required()?);
            let (backward, forward) = (edge.as_str().starts_with('<'), edge.as_str().ends_with('>'));
            let (span, either_way) = (left.span.to(right.span), backward == forward);
            let (source, target) = if backward { (right.clone(), left) } else { (left, right.clone()) };
            let mut link = Link {
                source,
                target,
                either_way,
                alias: None,
                labels: Vec::new(),
                repeat: Repeat::Once,
                span,
            };
            for part in Parts::of(edge) {
                match (part.as_rule(), part.as_str()) {
                    (Rule::sql_edge_alias, _) => link.alias = Parts::of(part).next().map(name),
                    (Rule::repeat, "+") => link.repeat = Repeat::OneOrMore,
                    (Rule::repeat, "*") => link.repeat = Repeat::ZeroOrMore,
                    (Rule::repeat, _) => link.repeat = Repeat::ZeroOrOne,
                    _ => link.labels.push(name(part)),
                }
            }
            if let Some(alias) = link.alias.as_ref().filter(|_| link.repeat != Repeat::Once) {
                return Err(Error::syntax("Only a single edge can have a name.", alias.span)
                    .hint("To see the edges of a path, ask in G-SPARQL: `?a ??p(knows) ?b`."));
            }
            self.query.links.push(link);
            left = right;
        }
        Ok(())
    }

    fn order_key(&mut self, pair: Pair) -> Result<()> {
        let mut parts = Parts::of(pair);
        let expr = self.expression(parts.required()?)?;
        let descending = parts.take_if(Rule::sql_direction).is_some_and(|word| is(word.as_str(), "DESC"));
        let nulls_first = parts.next().map(|word| is(word.as_str(), "FIRST"));
        self.query.order_by.push(OrderKey { expr, descending, nulls_first });
        Ok(())
    }
}

fn name(pair: Pair) -> Name {
    match pair.as_str() {
        quoted if quoted.starts_with('"') => {
            Name { text: unquote(quoted), spelling: Spelling::Quoted, span: span(&pair) }
        }
        word => Name { text: word.to_owned(), spelling: Spelling::Bare, span: span(&pair) },
    }
}

fn constant(pair: &Pair) -> Constant {
    let kind = match pair.as_rule() {
        Rule::parameter => ConstantKind::Parameter(pair.as_str()[1..].to_owned()),
        Rule::sql_string => ConstantKind::Literal(Value::text(unquote(pair.as_str()))),
        _ => ConstantKind::Literal(number(pair.as_str())),
    };
    Constant { kind, span: span(pair) }
}

fn unquote(quoted: &str) -> String {
    let quote = &quoted[..1];
    quoted[1..quoted.len() - 1].replace(&quote.repeat(2), quote)
}

fn is(word: &str, keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword)
}
