//! A syntax tree to a plan. Each clause appends its operators to one chain.
//!
//! An expression that needs operators, as a subquery does, appends them too, and then reads their variable.

mod aggregate;
mod analysis;
mod call;
mod create;
mod expression;
mod known_ids;
mod loops;
mod pattern;
mod procedure;
mod projection;
mod repeat;
mod scope;
mod selector;
mod subquery;
mod types;
mod update;
mod warnings;

use super::CsvFile;

use super::ast::{self, Body, Clause, ClauseKind, Statement};
use crate::algebra::{Action, Chain, Expr, Op, Operand, Output, Role, Var, Write};
use crate::builtin::kinds;
use crate::error::{Error, Result, Span};
use crate::frontend::lower::builder::PlanBuilder;
use crate::frontend::lower::{Lowered, Params};
use crate::graph::Graph;
use crate::value::Value;
use create::Uncommitted;
use scope::Binding;
use types::{Type, Typed};

struct Lowerer<'q> {
    plan: PlanBuilder<'q>,
    graph: &'q Graph,
    files: &'q [CsvFile<'q>],
    /// The one that operators are appended to.
    chain: Chain,
    context: Context<'q>,
    /// The names that the last projection has left behind, to explain why one is not defined.
    dropped_names: Vec<&'q str>,
    uncommitted: Uncommitted,
    /// Whether the graph that later clauses meet may differ from `graph`.
    has_written: bool,
    /// Set for the pattern of a `MERGE`.
    is_merging: bool,
    /// Set for an expression that must become a constant.
    folds_everything: bool,
    /// How many nodes of expressions have been copied.
    copied_size: usize,
}

/// What a clause knows of the rows that it continues.
#[derive(Clone, Default)]
struct Context<'q> {
    /// A later binding hides an earlier one of its name.
    scope: Vec<Binding<'q>>,
    /// So many of the first belong to the query around this one, and outlive its projections.
    imported: usize,
    /// Expressions whose values are at hand, such as grouping keys.
    known: Vec<(&'q ast::Expr, Typed)>,
    order: RowOrder,
    /// Within `FOREACH` or a subquery that writes: the variable that is true in the rows that are its own.
    guard: Option<Var>,
    /// Set in a subquery that has written. Its rows are then in one chain with those of the other outer rows.
    is_flattened: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum RowOrder {
    /// There is just the one row that a query starts from.
    #[default]
    Single,
    /// From an `ORDER BY`, or a list. Neo4j keeps it through later clauses, and queries rely on that.
    Given,
    Arbitrary,
}

/// `files` are what `LOAD CSV` can read.
pub fn lower(statement: &Statement, graph: &Graph, params: &Params, files: &[CsvFile]) -> Result<Lowered> {
    let mut lowerer = Lowerer {
        plan: PlanBuilder::new(graph, params),
        graph,
        files,
        chain: Chain::with_capacity(8),
        context: Context::default(),
        dropped_names: Vec::new(),
        uncommitted: Uncommitted::default(),
        has_written: false,
        is_merging: false,
        folds_everything: false,
        copied_size: 0,
    };
    let span = statement.body.span;
    let columns = lowerer.statement(&statement.body.value, span)?;
    lowerer.commit(span);
    let output = match columns {
        Some(columns) => lowerer.result_columns(&columns, span),
        None => {
            lowerer.push(Op::Slice { offset: 0, limit: Some(0) }, span);
            Vec::new()
        }
    };
    lowerer.plan.finish_as_written(lowerer.chain, Output::Rows(output), span)
}

impl<'q> Lowerer<'q> {
    /// Gives the columns, if it returns any.
    fn statement(&mut self, body: &'q Body, span: Span) -> Result<Option<Vec<Binding<'q>>>> {
        let action = match body {
            Body::Query(query) => {
                return self.standalone_call(query).unwrap_or_else(|| self.complete_query(query));
            }
            Body::Index => return Ok(None),
            Body::AddConstraint(constraint, is_lenient) => {
                Action::AddConstraint { constraint: constraint.clone(), is_lenient: *is_lenient }
            }
            Body::DropConstraint(name, is_lenient) => {
                Action::DropConstraint { name: name.clone(), is_lenient: *is_lenient }
            }
        };
        self.write(action, span);
        Ok(None)
    }

    /// Gives the columns, if the last clause is a `RETURN`.
    fn clauses(&mut self, clauses: &'q [Clause]) -> Result<Option<Vec<Binding<'q>>>> {
        for clause in clauses {
            self.plan.check_size(clause.span)?;
            if let ClauseKind::Procedure { .. } = clause.value {
                self.commit(clause.span);
                self.procedure(clause)?;
            } else if clause.value.writes() {
                self.writing_clause(&clause.value, clause.span)?;
            } else {
                self.commit(clause.span);
                self.among_other_rows(clause.span, &mut |this| {
                    this.reading_clause(&clause.value, clause.span)
                })?;
            }
        }
        let returns = clauses.last().is_some_and(|last| matches!(last.value, ClauseKind::Return(_)));
        Ok(returns.then(|| self.context.scope[self.context.imported..].to_vec()))
    }

    fn reading_clause(&mut self, clause: &'q ClauseKind, span: Span) -> Result<()> {
        match clause {
            ClauseKind::Match { is_optional, patterns, filter } => {
                self.joining(*is_optional, span, &mut |this| {
                    this.match_patterns(patterns, filter.as_ref()).map(drop)
                })
            }
            ClauseKind::Subquery { is_optional, imports, query } => {
                self.joining(*is_optional, span, &mut |this| this.reading_subquery(imports, query, span))
            }
            ClauseKind::Unwind(list, name) => {
                let list = self.expr(list)?;
                self.unwind(list, name, span)
            }
            ClauseKind::With(projection) => self.projection(projection, false, span),
            ClauseKind::Return(projection) => self.projection(projection, true, span),
            ClauseKind::LoadCsv { has_headers, url, name, separator } => {
                let rows = self.csv_rows(url, *separator, *has_headers)?;
                self.unwind(rows, name, span)
            }
            ClauseKind::Finish => Ok(()),
            _ => unreachable!("the others write, or call a procedure"),
        }
    }

    fn writing_clause(&mut self, clause: &'q ClauseKind, span: Span) -> Result<()> {
        match clause {
            ClauseKind::Create(patterns) => self.create(patterns, span),
            ClauseKind::Merge(pattern, assignments) => self.merge(pattern, assignments, span),
            ClauseKind::Set(assignments) => self.set(assignments, span),
            ClauseKind::Delete { detaches, targets } => self.delete(targets, *detaches, span),
            ClauseKind::Foreach(name, list, body) => self.foreach(name, list, body, span),
            ClauseKind::Subquery { is_optional: false, imports, query } => {
                self.writing_subquery(imports, query, span)
            }
            _ => Err(Error::semantic("A subquery that writes cannot be OPTIONAL.", span)),
        }
    }

    /// For a clause that gives any number of rows for each of its input's.
    fn joining(
        &mut self,
        is_optional: bool,
        span: Span,
        lower: &mut dyn FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let order = self.context.order;
        let before = is_optional.then(|| self.context.scope.clone());
        let (mut chain, ()) = self.capture(lower)?;
        if let Some(before) = before {
            self.make_optional(&before);
            chain = self.plan.chain(Op::Optional(chain), span);
        }
        if order == RowOrder::Given {
            self.push(Op::KeepOrder(chain), span);
        } else {
            self.chain.append(&mut chain);
            // A sorted subquery gives its order to the one row that it continues.
            if self.context.order != RowOrder::Given {
                self.context.order = RowOrder::Arbitrary;
            }
        }
        Ok(())
    }

    fn unwind(&mut self, list: Typed, name: &'q ast::Name, span: Span) -> Result<()> {
        self.check_unbound(name)?;
        let members = if list.ty.kinds == kinds::LIST { list.ty.member() } else { Type::ANY };
        let list = self.operand(list, span);
        let var = self.declare(name, members);
        self.push(Op::Unwind(var, list), span);
        if self.context.order == RowOrder::Single {
            self.context.order = RowOrder::Given;
        }
        Ok(())
    }

    /// A variable for each column, with its name.
    fn result_columns(&mut self, columns: &[Binding<'q>], span: Span) -> Vec<Var> {
        let mut output = Vec::with_capacity(columns.len());
        for column in columns {
            let variable = &self.plan.variables()[column.var.index()];
            let mut var = column.var;
            if output.contains(&var) || !variable.hidden && variable.name != column.name {
                var = self.copy_of(*column, span).var;
            }
            self.plan.rename(var, column.name);
            output.push(var);
        }
        self.push(Op::Project(output.clone()), span);
        output
    }

    fn push(&mut self, op: Op, span: Span) {
        self.plan.push(&mut self.chain, op, span);
    }

    fn push_write(&mut self, action: Action, span: Span) {
        self.push(Op::Write(Box::new(Write { guard: self.context.guard, action })), span);
    }

    /// Gives the operators that `lower` appends, and leaves them out of the present chain.
    fn capture<T>(&mut self, lower: &mut dyn FnMut(&mut Self) -> Result<T>) -> Result<(Chain, T)> {
        let outer = std::mem::take(&mut self.chain);
        let result = lower(self);
        let inner = std::mem::replace(&mut self.chain, outer);
        Ok((inner, result?))
    }

    /// The variable that holds a value, made if there is none.
    fn variable_for(&mut self, value: Typed, name: &str, span: Span) -> Var {
        if let Expr::Var(var) = value.expr {
            return var;
        }
        let var = self.plan.variable(name, true, value.ty.role());
        // The rows that are not the guard's own must not fail on it.
        let expr = match self.context.guard {
            Some(guard) => self.choice(Expr::Var(guard), value.expr, None),
            None => value.expr,
        };
        self.push(Op::Extend(var, expr), span);
        var
    }

    fn operand(&mut self, value: Typed, span: Span) -> Operand {
        match value.expr {
            Expr::Constant(id) => Operand::Constant(id),
            _ => Operand::Var(self.variable_for(value, "value", span)),
        }
    }

    fn literal(&mut self, value: Value<'static>) -> Typed {
        Typed { ty: Type::of_value(&value), expr: Expr::Constant(self.plan.literal(value)) }
    }

    fn hidden(&mut self, name: &str, role: Role) -> Var {
        self.plan.variable(name, true, role)
    }
}
