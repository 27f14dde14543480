//! Queries within queries: the parts of a `UNION`, `CALL { }`, and those that expressions hold.

use super::projection::distinct_vars;
use super::scope::Binding;
use super::types::{Type, Typed};
use super::{Lowerer, RowOrder};
use crate::algebra::{Chain, Expr, Op};
use crate::builtin::kinds;
use crate::error::{Error, Result, Span};
use crate::frontend::cypher::ast::{self, Clause, ClauseKind, ExprKind, Name, Pattern, Query, SubqueryKind};
use crate::value::AggregateFunction;

/// What the brackets of a `CALL` name, if it has any.
pub type Imports = Option<Option<Vec<Name>>>;
/// `None` for a query that returns nothing.
type Columns<'q> = Option<Vec<Binding<'q>>>;

impl<'q> Lowerer<'q> {
    /// One that must end by returning or by writing.
    pub(super) fn complete_query(&mut self, query: &'q Query) -> Result<Columns<'q>> {
        query.branches.iter().try_for_each(|branch| check_ending(branch))?;
        self.query(query, &mut |this, branch| this.clauses(branch))
    }

    fn query(
        &mut self,
        query: &'q Query,
        lower: &mut dyn FnMut(&mut Self, &'q [Clause]) -> Result<Columns<'q>>,
    ) -> Result<Columns<'q>> {
        let [first, _, ..] = &query.branches[..] else { return lower(self, &query.branches[0]) };
        let span = query.branches.iter().flatten().fold(first[0].span, |span, clause| span.to(clause.span));
        if query.writes() {
            return Err(Error::semantic("The parts of a UNION cannot write.", span)
                .hint("Give each a `CALL { }` of its own."));
        }

        // Each branch copies its columns into variables that all share.
        let mut shared: Option<Vec<Binding>> = None;
        let mut branches = Vec::new();
        for branch in &query.branches {
            let context = self.context.clone();
            let (chain, ()) = self.capture(&mut |this| {
                let columns = lower(this, branch)?.unwrap_or_default();
                this.share_columns(&columns, &mut shared, branch[branch.len() - 1].span)
            })?;
            self.context = context;
            branches.push(chain);
        }
        self.push(Op::Union(branches), span);

        let columns = shared.expect("there are branches");
        if query.removes_duplicates {
            self.push(Op::Distinct(distinct_vars(&columns)), span);
        }
        Ok(Some(columns).filter(|columns| !columns.is_empty()))
    }

    fn share_columns(
        &mut self,
        columns: &[Binding<'q>],
        shared: &mut Option<Vec<Binding<'q>>>,
        span: Span,
    ) -> Result<()> {
        let Some(shared) = shared else {
            *shared = Some(columns.iter().map(|&column| self.copy_of(column, span)).collect());
            return Ok(());
        };
        let mismatch = || Error::semantic("All parts of a UNION must return the same columns.", span);
        if shared.len() != columns.len() {
            return Err(mismatch());
        }
        for target in shared {
            let column = columns.iter().find(|column| column.name == target.name).ok_or_else(mismatch)?;
            target.ty = target.ty.or(column.ty);
            self.plan.set_role(target.var, target.ty.role());
            self.push(Op::Extend(target.var, Expr::Var(column.var)), span);
        }
        Ok(())
    }

    pub(super) fn reading_subquery(
        &mut self,
        imports: &'q Imports,
        query: &'q Query,
        span: Span,
    ) -> Result<()> {
        query.branches.iter().try_for_each(|branch| check_ending(branch))?;
        let outer = self.context.scope.clone();
        let (mut chain, columns) = self.capture(&mut |this| {
            let columns = this.nested(Vec::new(), 0, &mut |this| {
                this.query(query, &mut |this, branch| {
                    this.import(imports, branch, &outer)?;
                    this.clauses(branch)
                })
            })?;
            // Under OPTIONAL a column can be null where the outer variable that it repeats is not.
            let is_outer = |column: &Binding| outer.iter().any(|binding| binding.var == column.var);
            let own = |column| if is_outer(&column) { this.copy_of(column, span) } else { column };
            Ok(columns.map(|columns| columns.into_iter().map(own).collect::<Vec<_>>()))
        })?;
        let Some(columns) = columns else { return Ok(()) };
        self.export(&columns, span)?;

        let mentioned = crate::algebra::mentioned(&chain);
        let is_correlated = outer.iter().any(|binding| mentioned.contains(binding.var));
        if !chain.iter().any(|operator| operator.op.is_modifier()) {
            self.chain.append(&mut chain);
        } else if is_correlated || chain.iter().any(|operator| operator.op.has_effects()) {
            self.push(Op::KeepOrder(chain), span);
        } else {
            self.push(Op::Join(chain), span);
        }
        // With one row outside, the order within is the order of all.
        let is_sorted = |clause: &Clause| matches!(&clause.value, ClauseKind::Return(projection) if !projection.order.is_empty());
        if self.context.order == RowOrder::Single && query.branches[0].iter().any(is_sorted) {
            self.context.order = RowOrder::Given;
        }
        Ok(())
    }

    /// Sets the scope that a branch of a `CALL { }` starts with.
    pub(super) fn import(
        &mut self,
        imports: &Imports,
        branch: &[Clause],
        outer: &[Binding<'q>],
    ) -> Result<()> {
        self.context.scope = outer.to_vec();
        match imports {
            Some(Some(names)) => {
                let resolved = names.iter().map(|name| self.resolve(&name.value, name.span));
                self.context.scope = resolved.collect::<Result<_>>()?;
            }
            Some(None) => {}
            // With no brackets, only a first `WITH` sees the variables outside.
            None if matches!(branch[0].value, ClauseKind::With(_)) => {}
            None => self.context.scope.clear(),
        }
        self.context.imported = if imports.is_some() { self.context.scope.len() } else { 0 };
        Ok(())
    }

    /// Adds the columns of a `CALL { }` to the scope outside it.
    pub(super) fn export(&mut self, columns: &[Binding<'q>], span: Span) -> Result<()> {
        if let Some(column) = columns.iter().find(|column| self.find(column.name).is_some()) {
            let message = format!("The subquery returns `{}`, which is already defined.", column.name);
            return Err(Error::semantic(message, span).hint("Give it another name with AS."));
        }
        self.context.scope.extend(columns);
        Ok(())
    }

    /// The chain whose having a row the expression asks for, if that is what it does.
    pub(super) fn existence_test(&mut self, expr: &'q ast::Expr) -> Result<Option<Chain>> {
        match &expr.value {
            ExprKind::Pattern(_) | ExprKind::Subquery(..) if self.is_known(expr) => Ok(None),
            ExprKind::Pattern(pattern) => {
                self.check_no_new_names(pattern)?;
                self.correlated(&mut |this| this.match_pattern(pattern)).map(|(chain, ())| Some(chain))
            }
            ExprKind::Subquery(SubqueryKind::Exists, query) => {
                self.correlated(&mut |this| this.inner_query(query, expr.span)).map(|(chain, _)| Some(chain))
            }
            ExprKind::Call { name, arguments, .. } if name.value == "exists" && arguments.len() == 1 => {
                self.existence_test(&arguments[0])
            }
            _ => Ok(None),
        }
    }

    fn check_no_new_names(&self, pattern: &Pattern) -> Result<()> {
        let names = pattern.path.names();
        let Some(name) = names.iter().find(|name| self.find(&name.value).is_none()) else { return Ok(()) };
        Err(self
            .undefined(&name.value, name.span)
            .hint("A pattern as a condition cannot add variables. Use `EXISTS { }`."))
    }

    /// Only a shortest path is a value: the path, or null, or the list of all.
    #[inline(never)]
    pub(super) fn pattern_as_value(&mut self, pattern: &'q Pattern, span: Span) -> Result<Typed> {
        let Some(selector) = pattern.selector else {
            return Err(Error::syntax("A pattern is a condition, and no value.", span)
                .hint("Use `EXISTS { }`, `COUNT { }` or `[pattern | value]`."));
        };
        let (chain, paths) = self.correlated(&mut |this| {
            let path = Typed { expr: Expr::Var(this.match_path(pattern, span)?), ty: Type::of(kinds::PATH) };
            Ok(this.aggregate_all(AggregateFunction::Collect, Some(path), span))
        })?;
        self.push(Op::KeepOrder(chain), span);
        if selector.count.is_some() { self.apply("head", vec![paths], span) } else { Ok(paths) }
    }

    #[inline(never)]
    pub(super) fn pattern_comprehension(
        &mut self,
        pattern: &'q Pattern,
        value: &'q ast::Expr,
        span: Span,
    ) -> Result<Typed> {
        let (chain, list) = self.correlated(&mut |this| {
            this.match_pattern(pattern)?;
            let member = this.expr(value)?;
            Ok(this.aggregate_all(AggregateFunction::Collect, Some(member), span))
        })?;
        self.push(Op::KeepOrder(chain), span);
        Ok(list)
    }

    #[inline(never)]
    pub(super) fn aggregating_subquery(
        &mut self,
        kind: SubqueryKind,
        query: &'q Query,
        span: Span,
    ) -> Result<Typed> {
        let (chain, result) =
            self.correlated(&mut |this| match (kind, this.inner_query(query, span)?.as_deref()) {
                (SubqueryKind::Count, _) => Ok(this.aggregate_all(AggregateFunction::Count, None, span)),
                (_, Some([only])) => {
                    Ok(this.aggregate_all(AggregateFunction::Collect, Some(only.value()), span))
                }
                _ => Err(Error::semantic("COLLECT { } must return one column.", span)),
            })?;
        self.push(Op::KeepOrder(chain), span);
        Ok(result)
    }

    fn inner_query(&mut self, query: &'q Query, span: Span) -> Result<Columns<'q>> {
        if query.writes() {
            return Err(Error::semantic("A subquery in an expression cannot write.", span));
        }
        self.query(query, &mut |this, branch| this.clauses(branch))
    }

    /// A lateral chain that sees every variable here.
    pub(super) fn correlated<T>(
        &mut self,
        lower: &mut dyn FnMut(&mut Self) -> Result<T>,
    ) -> Result<(Chain, T)> {
        let known = self.context.known.clone();
        self.nested(self.context.scope.clone(), self.context.scope.len(), &mut |this| {
            this.context.known.clone_from(&known);
            this.capture(lower)
        })
    }
}

pub fn check_ending(clauses: &[Clause]) -> Result<()> {
    let last = clauses.last().expect("a query has a clause");
    let is_complete = matches!(
        last.value,
        ClauseKind::Return(_) | ClauseKind::Finish | ClauseKind::Procedure { yields: None, .. }
    );
    if is_complete || last.value.writes() {
        return Ok(());
    }
    Err(Error::syntax("A query must end with RETURN, or with a clause that writes.", last.span))
}
