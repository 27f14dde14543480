//! `SET`, `REMOVE` and `DELETE`, and the clauses that hold writes: `FOREACH` and `CALL { }`.
//!
//! A commit waits for all rows, so it can stand only in the statement's own chain. A clause that holds writes is
//! therefore flattened into that. Its own rows travel beside the rows that it was given, a *guard* tells the two
//! apart, and at its end its own are dropped.

use super::create::WriteKind;
use super::subquery::{Imports, check_ending};
use super::{Context, Lowerer, RowOrder};
use crate::algebra::{Action, Assignment, Chain, Change, Expr, Op, Role, Var};
use crate::builtin::kinds;
use crate::error::{Error, Result, Span};
use crate::frontend::cypher::ast::{self, Clause, ClauseKind, Name, Query};
use crate::value::Value;

/// The truth value that a variable must have for an assignment to apply.
type When = Option<(Var, bool)>;

impl<'q> Lowerer<'q> {
    pub(super) fn set(&mut self, assignments: &'q [ast::Assignment], span: Span) -> Result<()> {
        self.assign(&mut assignments.iter().map(|assignment| (None, assignment)), span)
    }

    pub(super) fn assign(
        &mut self,
        assignments: &mut dyn Iterator<Item = (When, &'q ast::Assignment)>,
        span: Span,
    ) -> Result<()> {
        self.commit(span);
        self.has_written = true;
        let mut lowered = Vec::new();
        for (when, ast::Assignment { target, change }) in assignments {
            let wanted =
                if matches!(change, ast::Change::Labels { .. }) { kinds::NODE } else { kinds::ELEMENT };
            let target = self.target(target, wanted, "SET")?;
            let changes = self.changes(change)?;
            lowered.extend(changes.into_iter().map(|change| Assignment { when, target, change }));
        }
        self.write(Action::Update(lowered), span);
        Ok(())
    }

    fn changes(&mut self, change: &'q ast::Change) -> Result<Vec<Change>> {
        Ok(match change {
            ast::Change::Property(name, Some(value)) => {
                vec![Change::Property(name.clone(), self.expr(value)?.expr)]
            }
            ast::Change::Property(name, None) => {
                vec![Change::Property(name.clone(), self.literal(Value::Unbound).expr)]
            }
            ast::Change::Properties { source, replaces } => {
                let value = self.expr(source)?;
                value.ty.check(kinds::MAP.union(kinds::ELEMENT), "SET", source.span)?;
                vec![Change::Properties { source: value.expr, replaces: *replaces }]
            }
            ast::Change::Labels { names, are_wanted } => names
                .iter()
                .map(|name| Change::Label { name: name.value.clone(), is_wanted: *are_wanted })
                .collect(),
        })
    }

    pub(super) fn delete(&mut self, targets: &'q [ast::Expr], detaches: bool, span: Span) -> Result<()> {
        // A node's edges need only be gone by the commit, so a later `DELETE` can still take them.
        self.begin_write(WriteKind::Delete, span);
        let mut assignments = Vec::new();
        for target in targets {
            let target =
                self.target(target, kinds::ELEMENT.union(kinds::PATH).union(kinds::LIST), "DELETE")?;
            assignments.push(Assignment { when: None, target, change: Change::Delete { detaches } });
        }
        self.write(Action::Update(assignments), span);
        self.uncommitted.kind = Some(WriteKind::Delete);
        Ok(())
    }

    fn target(&mut self, expr: &'q ast::Expr, wanted: crate::value::Kinds, clause: &str) -> Result<Var> {
        let value = self.expr(expr)?;
        value.ty.check(wanted, clause, expr.span)?;
        Ok(self.variable_for(value, "target", expr.span))
    }

    pub(super) fn foreach(
        &mut self,
        name: &'q Name,
        list: &'q ast::Expr,
        body: &'q [Clause],
        span: Span,
    ) -> Result<()> {
        self.commit(span);
        let outer = self.context.clone();
        self.context.guard = None;
        let (own_rows, ()) = self.capture(&mut |this| {
            let members = this.expr(list)?;
            members.ty.check(kinds::LIST, "FOREACH", list.span)?;
            // Its variable may hide one outside.
            this.context.scope.retain(|binding| binding.name != name.value);
            this.unwind(members, name, name.span)
        })?;
        self.beside_outer_rows(outer, own_rows, body, span)
    }

    pub(super) fn writing_subquery(
        &mut self,
        imports: &'q Imports,
        query: &'q Query,
        span: Span,
    ) -> Result<()> {
        let [clauses] = &query.branches[..] else { return self.complete_query(query).map(drop) };
        check_ending(clauses)?;
        self.commit(span);
        let outer = std::mem::take(&mut self.context);
        self.import(imports, clauses, &outer.scope)?;

        // What it reads before its first write is a lateral chain, and so may aggregate for each outer row.
        let first_write = clauses.iter().position(|clause| clause.value.writes()).expect("it writes");
        let (reading, writing) = clauses.split_at(first_write);
        let (own_rows, _) = self.capture(&mut |this| this.clauses(reading))?;
        let returns = matches!(clauses[clauses.len() - 1].value, ClauseKind::Return(_));
        if !returns {
            return self.beside_outer_rows(outer, own_rows, writing, span);
        }

        // One that returns rows replaces the outer ones, so there is nothing to tell apart.
        let is_alone = outer.scope.is_empty() && outer.order == RowOrder::Single && !outer.is_flattened;
        self.context.guard = outer.guard;
        let mut lateral = (!own_rows.is_empty()).then_some(Op::KeepOrder(own_rows));
        self.among_other_rows(span, &mut |this| {
            lateral.take().into_iter().for_each(|op| this.push(op, span));
            Ok(())
        })?;
        self.context.is_flattened = !is_alone;
        let columns = self.clauses(writing)?.expect("it returns");
        self.context = Context { order: RowOrder::Arbitrary, ..outer };
        self.export(&columns, span)
    }

    /// Lowers `clauses` for the rows that a lateral chain makes of the outer ones, and then goes on with those.
    fn beside_outer_rows(
        &mut self,
        outer: Context<'q>,
        mut own_rows: Chain,
        clauses: &'q [Clause],
        span: Span,
    ) -> Result<()> {
        let guard = self.hidden("inner", Role::Scalar);
        let [no, yes] = [false, true].map(|truth| Op::Extend(guard, self.literal(Value::Bool(truth)).expr));
        let mut own = Chain::from_iter(
            outer.guard.into_iter().flat_map(|guard| self.plan.chain(Op::Select(Expr::Var(guard)), span)),
        );
        own.append(&mut own_rows);
        self.plan.push(&mut own, yes, span);
        let given = self.plan.chain(no, span);
        self.push(Op::Union(vec![given, own]), span);

        let was_certain = |var| outer.scope.iter().any(|binding| binding.var == var && binding.is_certain);
        self.context.scope.iter_mut().for_each(|binding| binding.is_certain = was_certain(binding.var));
        self.context.guard = Some(guard);
        self.context.is_flattened = true;
        self.clauses(clauses)?;
        self.flush_creations();

        // Writes under another guard get an operator of their own, and a phase.
        self.uncommitted.kind = self.uncommitted.kind.and(Some(WriteKind::Other));
        self.context = outer;
        self.push(Op::Select(Expr::Not(Box::new(Expr::Var(guard)))), span);
        Ok(())
    }

    /// Under a guard, lowers a reading clause for the guard's own rows, and lets the others pass.
    pub(super) fn among_other_rows(
        &mut self,
        span: Span,
        lower: &mut dyn FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let Some(guard) = self.context.guard.take() else { return lower(self) };
        let before = self.context.scope.clone();
        let (own, ()) = self.capture(&mut |this| {
            this.push(Op::Select(Expr::Var(guard)), span);
            lower(this)
        })?;
        if own.iter().any(|operator| operator.op.is_modifier()) {
            return Err(Error::semantic("This cannot follow a write within a subquery.", span));
        }
        let others = self.plan.chain(Op::Select(Expr::Not(Box::new(Expr::Var(guard)))), span);
        self.push(Op::Union(vec![others, own]), span);

        let was_certain = |var| before.iter().any(|binding| binding.var == var && binding.is_certain);
        self.context.scope.iter_mut().for_each(|binding| binding.is_certain = was_certain(binding.var));
        self.context.guard = Some(guard);
        Ok(())
    }
}
