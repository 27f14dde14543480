//! Lowers G-SQL. A table is the nodes with a label, a column is an attribute, and `NULL` is unbound, whose
//! three-valued logic is the same in SPARQL and in SQL. This file puts the clauses in order.

mod columns;
mod expression;
mod function;
mod like;
mod nulls;
mod tables;

use crate::algebra::{Aggregate, Chain, Expr, Op, Output, SortKey, Var, VarSet};
use crate::error::{Error, Result, Span};
use crate::frontend::ast::{Constant, ConstantKind};
use crate::frontend::gsql::ast::{self, ExprKind, OrderKey, Query};
use crate::frontend::lower::builder::PlanBuilder;
use crate::frontend::lower::{Lowered, Params};
use crate::graph::Graph;
use crate::store::Strings;
use crate::value::Value;
use columns::Column;
use tables::RangeVariable;

struct Lowering<'q> {
    plan: PlanBuilder<'q>,
    query: &'q Query,
    tables: Vec<RangeVariable<'q>>,
    /// Each attribute that the query reads.
    columns: Vec<Column<'q>>,
    /// The operators on single rows, which follow the patterns that read the columns.
    rows: Chain,
    /// Set while an expression is on groups of rows.
    groups: Option<Groups<'q>>,
    /// The output so far.
    selected: Vec<Var>,
    selected_names: Strings,
    /// The names after `AS`, once they can be used.
    aliases: Vec<(&'q str, Var)>,
}

#[derive(Default)]
struct Groups<'q> {
    keys: Vec<Var>,
    /// The keys that are expressions, by their text.
    computed: Vec<(&'q str, Var)>,
    aggregates: Vec<Aggregate>,
    chain: Chain,
}

/// Lowers a G-SQL query. Errors and warnings have spans, but no lines and columns yet.
#[inline(never)]
pub fn lower(query: &Query, graph: &Graph, params: &Params) -> Result<Lowered> {
    let mut lowering = Lowering {
        plan: PlanBuilder::new(graph, params),
        query,
        tables: Vec::new(),
        columns: Vec::new(),
        rows: Vec::new(),
        groups: None,
        selected: Vec::new(),
        selected_names: Strings::default(),
        aliases: Vec::new(),
    };
    let chain = lowering.query()?;
    lowering.plan.finish(chain, Output::Rows(lowering.selected), query.span)
}

impl<'q> Lowering<'q> {
    fn query(&mut self) -> Result<Chain> {
        let query = self.query;
        let mut chain = self.patterns()?;
        let mut never_null = VarSet::default();
        for condition in &query.conditions {
            never_null = never_null.union(&self.filter(condition)?);
        }
        let mut filters = std::mem::take(&mut self.rows);
        let filtered_columns = self.columns.len();

        if query.aggregated || !query.group_by.is_empty() || query.having.is_some() {
            self.groups = Some(self.group_by()?);
        }
        self.select()?;
        if let Some(condition) = &query.having {
            self.filter(condition)?;
        }
        self.order_and_cut()?;

        let mut joins = self.absorb_equalities(&mut filters);
        chain.append(&mut joins);
        self.read_columns(0..filtered_columns, &never_null, &mut chain);
        chain.append(&mut filters);
        self.read_columns(filtered_columns..self.columns.len(), &never_null, &mut chain);
        chain.append(&mut self.rows);
        if let Some(Groups { keys, aggregates, chain: mut after, .. }) = self.groups.take() {
            let span = query.group_by.iter().map(|key| key.span).reduce(Span::to).unwrap_or(query.span);
            self.plan.push(&mut chain, Op::Group { keys, aggregates }, span);
            chain.append(&mut after);
        }
        Ok(chain)
    }

    /// Adds an operator on the groups or on the rows, whichever expressions are on.
    fn push(&mut self, op: Op, span: Span) -> Result<()> {
        let chain = self.groups.as_mut().map_or(&mut self.rows, |groups| &mut groups.chain);
        self.plan.push(chain, op, span);
        self.plan.check_size(span)
    }

    /// Gives the variables that cannot be null in a row that passes.
    fn filter(&mut self, condition: &'q ast::Expr) -> Result<VarSet> {
        if let ExprKind::And(parts) = &condition.kind {
            return parts.iter().try_fold(VarSet::default(), |all, part| Ok(all.union(&self.filter(part)?)));
        }
        let mut never_null = VarSet::default();
        let tests = match self.expression(condition)? {
            Expr::And(tests) => tests,
            test => vec![test],
        };
        for test in tests {
            never_null = never_null.union(&nulls::rejected_by(&test));
            self.push(Op::Select(test), condition.span)?;
        }
        Ok(never_null)
    }

    fn group_by(&mut self) -> Result<Groups<'q>> {
        let query = self.query;
        let mut groups = Groups::default();
        for written in &query.group_by {
            let selected = match &written.kind {
                ExprKind::Name(name) if !self.is_input(name) => query
                    .columns
                    .iter()
                    .find(|column| column.alias.as_ref().is_some_and(|a| same_name(&a.text, &name.text))),
                _ => position(written, query.columns.len())?.map(|at| &query.columns[at]),
            };
            let written = selected.map_or(written, |column| &column.expr);
            let key = self.materialize(written, "key")?;
            if !groups.keys.contains(&key) {
                groups.keys.push(key);
                groups.computed.push((query.text_of(written.span), key));
            }
        }
        Ok(groups)
    }

    fn select(&mut self) -> Result<()> {
        let mut aliases = Vec::new();
        for ast::Column { expr, alias } in &self.query.columns {
            if let (ExprKind::Star(table), None) = (&expr.kind, alias) {
                for (table, name) in self.all_columns(table.as_ref())? {
                    let var = self.column(table, name, expr.span)?;
                    self.output(Expr::Var(var), name, Some(table), expr.span)?;
                }
                continue;
            }
            let (name, table) = match (alias, &expr.kind) {
                (Some(name), _) | (None, ExprKind::Name(name)) => (name.text.as_str(), None),
                (None, ExprKind::Column(table, name)) => (name.text.as_str(), Some(self.table(table)?)),
                (None, _) => (self.query.text_of(expr.span), None),
            };
            let value = self.expression(expr)?;
            aliases.push((name, self.output(value, name, table, expr.span)?));
        }
        self.aliases = aliases;
        Ok(())
    }

    /// Adds a column to the output. Rows are keyed by name, so a second `name` is `table.name`, or `name_2`.
    fn output(&mut self, value: Expr, name: &str, table: Option<usize>, span: Span) -> Result<Var> {
        let is_free = |name: &String| self.selected_names.find(name).is_none();
        let qualified = table.map(|table| [self.tables[table].alias, ".", name].concat());
        let numbered = (self.selected.len() + 1..).map(|position| format!("{name}_{position}"));
        let mut candidates = [name.to_owned()].into_iter().chain(qualified).chain(numbered);
        let name = candidates.find(is_free).expect("the numbered names never run out");
        let var = match value {
            Expr::Var(var) if !self.selected.contains(&var) => var,
            value => self.extend(value, &name, span)?,
        };
        self.plan.rename(var, &name);
        self.selected.push(var);
        self.selected_names.intern(&name);
        Ok(var)
    }

    fn order_and_cut(&mut self) -> Result<()> {
        let query = self.query;
        let limit = query.limit.as_ref().map(|limit| self.plan.count(limit, "`LIMIT`")).transpose()?;
        let offset = query.offset.as_ref().map_or(Ok(0), |offset| self.plan.count(offset, "`OFFSET`"))?;
        let mut keys = Vec::new();
        for &OrderKey { ref expr, descending, nulls_first } in &query.order_by {
            let var = match position(expr, self.selected.len())? {
                Some(at) => self.selected[at],
                None => self.materialize(expr, "order")?,
            };
            // Unbound sorts below every value, so the other way round needs a key of its own.
            if nulls_first == Some(descending) {
                keys.push(SortKey {
                    var: self.extend(Expr::Bound(var), "known", expr.span)?,
                    descending: !descending,
                });
            }
            keys.push(SortKey { var, descending });
        }
        if let Some(span) = query.order_by.iter().map(|key| key.expr.span).reduce(Span::to) {
            let top = limit.filter(|_| !query.distinct).map(|limit| limit.saturating_add(offset));
            self.push(Op::Sort { keys, top }, span)?;
        }
        let columns = self.selected.clone();
        self.push(if query.distinct { Op::Distinct(columns) } else { Op::Project(columns) }, query.span)?;
        match query.limit.as_ref().or(query.offset.as_ref()) {
            Some(count) => self.push(Op::Slice { offset, limit }, count.span),
            None => Ok(()),
        }
    }
}

/// In `GROUP BY` and `ORDER BY`, a whole number is the position of a selected column.
fn position(key: &ast::Expr, columns: usize) -> Result<Option<usize>> {
    let ExprKind::Constant(Constant { kind: ConstantKind::Literal(Value::Int(position)), .. }) = key.kind
    else {
        return Ok(None);
    };
    if (1..=columns as i64).contains(&position) {
        return Ok(Some(position as usize - 1));
    }
    Err(Error::semantic(format!("There is no column {position}: the query selects {columns}."), key.span))
}

fn same_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}
