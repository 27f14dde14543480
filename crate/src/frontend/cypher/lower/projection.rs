//! `WITH` and `RETURN`. A name is only another binding of a variable, so they need operators just for what they
//! compute, group, sort and cut.

use super::aggregate::aggregates_in;
use super::scope::Binding;
use super::{Lowerer, RowOrder};
use crate::algebra::{Expr, Op, SortKey, Var};
use crate::error::{Error, Result, Span};
use crate::frontend::cypher::ast::{self, ExprKind, Item, Projection};
use crate::frontend::lower::builder::describe;
use crate::value::Value;

impl<'q> Lowerer<'q> {
    pub(super) fn projection(
        &mut self,
        projection: &'q Projection,
        is_return: bool,
        span: Span,
    ) -> Result<()> {
        let starred = if projection.has_star { self.visible_bindings() } else { Vec::new() };
        if is_return && starred.is_empty() && projection.items.is_empty() {
            return Err(Error::semantic("RETURN * needs a variable to return.", span));
        }
        check_names(&projection.items, is_return)?;
        let mut columns = starred;
        columns.retain(|column| projection.items.iter().all(|item| item.name.value != column.name));
        let names_before = self.context.scope.iter().map(|binding| binding.name).collect();

        let calls: Vec<_> = projection.items.iter().flat_map(|item| aggregates_in(&item.expr)).collect();
        if calls.is_empty() {
            for item in &projection.items {
                columns.push(self.column(item)?);
            }
        } else {
            self.group(projection, &calls, &mut columns, span)?;
        }
        self.dropped_names = names_before;

        // What follows sees the columns. Unless rows were merged, it also sees all that the clause was given.
        if projection.is_distinct {
            self.modifier(Op::Distinct(distinct_vars(&columns)), span)?;
        }
        if projection.is_distinct || !calls.is_empty() {
            self.keep_only_items(projection, &columns);
        }
        self.context.scope.extend(&columns);
        self.sort_and_slice(projection, span)?;
        if let Some(filter) = &projection.filter {
            self.filter(filter)?;
        }

        self.context.known.clear();
        self.context.scope.truncate(self.context.imported);
        self.context.scope.append(&mut columns);
        Ok(())
    }

    /// By name.
    fn visible_bindings(&self) -> Vec<Binding<'q>> {
        let mut visible: Vec<Binding> = Vec::new();
        for binding in self.context.scope.iter().rev() {
            if let Err(place) = visible.binary_search_by_key(&binding.name, |other| other.name) {
                visible.insert(place, *binding);
            }
        }
        visible
    }

    fn column(&mut self, item: &'q Item) -> Result<Binding<'q>> {
        let name = item.name.value.as_str();
        if let ExprKind::Variable(variable) = &item.expr.value {
            return Ok(Binding { name, ..self.resolve(variable, item.expr.span)? });
        }
        let value = self.expr(&item.expr)?;
        let ty = value.ty;
        Ok(Binding { name, var: self.variable_for(value, name, item.expr.span), ty, is_certain: false })
    }

    /// The columns with no aggregate are the keys. `columns` has those of a `*`, and gets the rest.
    fn group(
        &mut self,
        projection: &'q Projection,
        calls: &[&'q ast::Expr],
        columns: &mut Vec<Binding<'q>>,
        span: Span,
    ) -> Result<()> {
        // An aggregated column can read a key only if that is a variable, or a property of one.
        let mut keys = columns.clone();
        let mut readable = columns.clone();
        let mut known = Vec::new();
        let mut key_columns = Vec::new();
        for item in &projection.items {
            let key = aggregates_in(&item.expr).is_empty().then(|| self.column(item)).transpose()?;
            match (key, &item.expr.value) {
                (Some(key), ExprKind::Variable(name)) => readable.push(Binding { name, ..key }),
                (Some(key), _) if is_property_path(&item.expr) => known.push((&item.expr, key.value())),
                // `n {.name, friends: collect(f)}` is one map for each `n`.
                (None, ExprKind::MapProjection { base, .. }) => {
                    let ExprKind::Variable(name) = &base.value else {
                        unreachable!("it projects a variable")
                    };
                    let base = self.resolve(name, base.span)?;
                    keys.push(base);
                    readable.push(base);
                }
                _ => {}
            }
            keys.extend(key);
            key_columns.push(key);
        }

        let mut aggregates = Vec::new();
        for &call in calls {
            known.push((call, self.aggregate(call, &mut aggregates)?));
        }
        self.modifier(Op::Group { keys: distinct_vars(&keys), aggregates }, span)?;
        if keys.is_empty() {
            self.context.order = RowOrder::Single;
        }

        self.dropped_names =
            self.context.scope.drain(self.context.imported..).map(|binding| binding.name).collect();
        self.context.scope.append(&mut readable);
        self.context.known = known;
        for (item, key) in projection.items.iter().zip(key_columns) {
            columns.push(key.map_or_else(|| self.column(item), Ok)?);
        }
        Ok(())
    }

    /// Lets `ORDER BY` and `WHERE` reach the columns by their expressions, and nothing else that was there before.
    fn keep_only_items(&mut self, projection: &'q Projection, columns: &[Binding<'q>]) {
        self.context.scope.truncate(self.context.imported);
        if projection.is_distinct {
            self.context.known.clear();
        }
        let sorts_by_aggregate = projection
            .order
            .iter()
            .any(|(key, _)| aggregates_in(key).first().is_some_and(|&call| !std::ptr::eq(call, key)));
        for (item, column) in projection.items.iter().zip(&columns[columns.len() - projection.items.len()..])
        {
            // Beside an aggregate, the same rule holds as in a column.
            let is_ambiguous =
                sorts_by_aggregate && !is_property_path(&item.expr) && aggregates_in(&item.expr).is_empty();
            match &item.expr.value {
                ExprKind::Variable(name) => self.context.scope.push(Binding { name, ..*column }),
                _ if is_ambiguous => {}
                _ => self.context.known.push((&item.expr, column.value())),
            }
        }
    }

    fn sort_and_slice(&mut self, projection: &'q Projection, span: Span) -> Result<()> {
        let mut keys = Vec::new();
        for (key, descending) in &projection.order {
            let value = self.expr(key)?;
            keys.push(SortKey { var: self.variable_for(value, "key", key.span), descending: *descending });
        }
        let offset = self.count(projection.skip.as_ref(), "SKIP")?.unwrap_or(0);
        let limit = self.count(projection.limit.as_ref(), "LIMIT")?;
        if let Some(((first, _), (last, _))) = projection.order.first().zip(projection.order.last()) {
            let top = limit.map(|limit| limit.saturating_add(offset));
            self.modifier(Op::Sort { keys, top }, first.span.to(last.span))?;
            self.context.order = RowOrder::Given;
        }
        if offset > 0 || limit.is_some() {
            self.modifier(Op::Slice { offset, limit }, span)?;
        }
        Ok(())
    }

    fn count(&mut self, expr: Option<&'q ast::Expr>, what: &str) -> Result<Option<u64>> {
        let Some(expr) = expr else { return Ok(None) };
        match self.constant(expr, what)? {
            Value::Int(count @ 0..) => Ok(Some(count as u64)),
            other => Err(Error::semantic(
                format!("{what} takes an integer from 0 up, not {}.", describe(&other)),
                expr.span,
            )),
        }
    }

    pub(super) fn modifier(&mut self, op: Op, span: Span) -> Result<()> {
        if self.context.is_flattened {
            let message = "Once a subquery has written, it cannot aggregate, sort, cut or remove duplicates.";
            return Err(
                Error::semantic(message, span).hint("Do that before the writes, or after the subquery.")
            );
        }
        let hides_variables = matches!(op, Op::Group { .. } | Op::Distinct(_));
        self.push(op, span);
        // The operator that holds a lateral chain puts back the variables of the rows that it started from.
        if hides_variables && self.context.imported > 0 {
            let chain = std::mem::take(&mut self.chain);
            self.push(Op::KeepOrder(chain), span);
        }
        Ok(())
    }

    /// A variable of its own for a column, whatever other name shares the one that it has.
    pub(super) fn copy_of(&mut self, column: Binding<'q>, span: Span) -> Binding<'q> {
        let var = self.plan.variable(column.name, false, column.ty.role());
        self.push(Op::Extend(var, Expr::Var(column.var)), span);
        Binding { var, is_certain: false, ..column }
    }
}

fn check_names(items: &[Item], is_return: bool) -> Result<()> {
    for (position, Item { expr, name, has_alias }) in items.iter().enumerate() {
        if !(is_return || *has_alias || matches!(expr.value, ExprKind::Variable(_))) {
            return Err(
                Error::syntax("An expression in WITH needs a name.", expr.span).hint("Add `AS name`.")
            );
        }
        if items[..position].iter().any(|other| other.name == *name) {
            return Err(Error::semantic(format!("Two columns are called `{}`.", name.value), name.span));
        }
    }
    Ok(())
}

fn is_property_path(expr: &ast::Expr) -> bool {
    match &expr.value {
        ExprKind::Property(holder, _) => is_property_path(holder),
        other => matches!(other, ExprKind::Variable(_)),
    }
}

pub fn distinct_vars(bindings: &[Binding]) -> Vec<Var> {
    let mut vars = Vec::with_capacity(bindings.len());
    for binding in bindings {
        if !vars.contains(&binding.var) {
            vars.push(binding.var);
        }
    }
    vars
}
