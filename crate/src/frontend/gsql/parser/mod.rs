//! Turns the parse tree into the syntax tree. This file reads the clauses.

mod call;
mod expression;

use super::ast::{Column, Expr, ExprKind, Link, OrderKey, Query, Repeat, Table};
use crate::error::{Error, Result};
use crate::frontend::ast::{Constant, ConstantKind, Name, Spelling};
use crate::frontend::parse_tree::{Pair, Pairs, Rule};
use crate::frontend::parsing::{is_keyword, number};
use crate::limits::Limits;
use crate::value::Value;

/// The query, without its text.
pub fn syntax_tree(clauses: Pairs, limits: &Limits) -> Result<Query> {
    let mut parser = Parser { limits, depth: 0, open_expressions: 0, query: Query::default() };
    for clause in clauses {
        parser.clause(clause)?;
    }
    Ok(parser.query)
}

struct Parser<'l> {
    limits: &'l Limits,
    /// Of prefix operators, which nest without brackets.
    depth: usize,
    /// One more than the brackets and `CASE`s that are open.
    open_expressions: usize,
    query: Query,
}

impl Parser<'_> {
    fn clause(&mut self, pair: Pair) -> Result<()> {
        let rule = pair.rule();
        let at = pair.span();
        if rule == Rule::sql_select {
            self.query.span = at;
        }
        for part in pair.children() {
            match (rule, part.rule()) {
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
        let mut parts = pair.children();
        let expr = match parts.take_if(Rule::star) {
            Some(star) => Expr { kind: ExprKind::Star(None), span: star.span() },
            None => self.expression(parts.required()?)?,
        };
        self.query.columns.push(Column { expr, alias: parts.next().map(name) });
        Ok(())
    }

    fn table(&mut self, pair: Pair) -> Result<()> {
        let span = pair.span();
        let mut parts = pair.children();
        let label = Some(parts.required()?).filter(|label| label.rule() != Rule::star).map(name);
        let Some(alias) = parts.next().map(name).or_else(|| label.clone()) else {
            return Err(
                Error::syntax("`*` stands for every node, and needs a name.", span).hint("Write `FROM * n`.")
            );
        };
        self.query.tables.push(Table { label, alias, span });
        Ok(())
    }

    fn chain(&mut self, pair: Pair) -> Result<()> {
        let mut parts = pair.children();
        let mut left = name(parts.required()?);
        while let Some(edge) = parts.next() {
            let right = name(parts.required()?);
            let backward = edge.as_str().starts_with('<');
            let forward = edge.as_str().ends_with('>');
            let span = left.span.to(right.span);
            let either_way = backward == forward;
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
            for part in edge.children() {
                match (part.rule(), part.as_str()) {
                    (Rule::sql_edge_alias, _) => link.alias = part.children().next().map(name),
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
        let mut parts = pair.children();
        let expr = self.expression(parts.required()?)?;
        let descending =
            parts.take_if(Rule::sql_direction).is_some_and(|word| is_keyword(word.as_str(), "DESC"));
        let nulls_first = parts.next().map(|word| is_keyword(word.as_str(), "FIRST"));
        self.query.order_by.push(OrderKey { expr, descending, nulls_first });
        Ok(())
    }
}

fn name(pair: Pair) -> Name {
    match pair.as_str() {
        quoted if quoted.starts_with('"') => {
            Name { text: unquote(quoted), spelling: Spelling::Quoted, span: pair.span() }
        }
        word => Name { text: word.to_owned(), spelling: Spelling::Bare, span: pair.span() },
    }
}

fn constant(pair: &Pair) -> Constant {
    let kind = match pair.rule() {
        Rule::parameter => ConstantKind::Parameter(pair.as_str()[1..].to_owned()),
        Rule::sql_string => ConstantKind::Literal(Value::text(unquote(pair.as_str()))),
        _ => ConstantKind::Literal(number(pair.as_str())),
    };
    Constant { kind, span: pair.span() }
}

fn unquote(quoted: &str) -> String {
    let quote = &quoted[..1];
    quoted[1..quoted.len() - 1].replace(&quote.repeat(2), quote)
}
