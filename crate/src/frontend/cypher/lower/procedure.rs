//! Rows that come from outside the graph's patterns: procedures, and `LOAD CSV`.

use super::Lowerer;
use super::call::why_missing;
use super::scope::Binding;
use super::types::{Type, Typed};
use crate::algebra::{Op, Var};
use crate::analysis::METRICS;
use crate::builtin::kinds;
use crate::error::{Error, Result, Span};
use crate::frontend::cypher::ast::{self, ClauseKind, Name, Query};
use crate::frontend::cypher::{csv, script};
use crate::frontend::names::nearest;
use crate::frontend::parsing::wrong_argument_count;

/// One of those that a procedure yields.
pub struct Column {
    pub name: &'static str,
    pub var: Var,
    pub ty: Type,
}

/// Each with its one column, and the function that gives the list of its rows.
const LISTINGS: [(&str, &str, &str); 3] = [
    ("db.labels", "label", "all labels"),
    ("db.relationshipTypes", "relationshipType", "all types"),
    ("db.propertyKeys", "propertyKey", "all keys"),
];
/// Exports call these to wait for Neo4j's indexes. Ours are ready when they are read.
const WAITS: [&str; 2] = ["db.awaitIndexes", "db.awaitIndex"];

impl<'q> Lowerer<'q> {
    /// A statement that is only a call returns what the procedure yields. `None` for any other.
    pub(super) fn standalone_call(&mut self, query: &'q Query) -> Option<Result<Option<Vec<Binding<'q>>>>> {
        let [clauses] = &query.branches[..] else { return None };
        let [ast::Clause { value: ClauseKind::Procedure { .. }, .. }] = clauses[..] else { return None };
        let columns = self.clauses(clauses).map(|_| self.context.scope.clone());
        Some(columns.map(|columns| Some(columns).filter(|columns| !columns.is_empty())))
    }

    pub(super) fn procedure(&mut self, clause: &'q ast::Clause) -> Result<()> {
        let ClauseKind::Procedure { name, arguments, yields, filter } = &clause.value else {
            unreachable!("it is given only calls")
        };
        if WAITS.contains(&&*name.value) {
            return Ok(());
        }
        let columns = match METRICS.iter().find(|(known, _)| *known == name.value) {
            Some(&(_, metric)) => self.analysis(metric, arguments, clause.value.writes(), clause.span)?,
            None => self.listing(name, arguments, clause.span)?,
        };

        if yields.is_none() {
            for &Column { name, var, ty } in &columns {
                self.context.scope.push(Binding { name, var, ty, is_certain: self.is_certain(ty) });
            }
        }
        for [yielded, alias] in yields.iter().flatten() {
            let column = columns.iter().find(|column| column.name == yielded.value).ok_or_else(|| {
                let names: Vec<&str> = columns.iter().map(|column| column.name).collect();
                Error::semantic(
                    format!("`{}` yields only `{}`.", name.value, names.join("` and `")),
                    yielded.span,
                )
            })?;
            self.check_unbound(alias)?;
            self.plan.rename(column.var, &alias.value);
            self.bind(alias, column.var, column.ty, self.is_certain(column.ty));
        }
        let Some(filter) = filter else { return Ok(()) };
        self.commit(filter.span);
        self.among_other_rows(filter.span, &mut |this| this.filter(filter))
    }

    /// Whether a pattern can start from a column of this type.
    fn is_certain(&self, ty: Type) -> bool {
        ty.kinds == kinds::NODE && self.context.guard.is_none()
    }

    fn listing(&mut self, name: &Name, arguments: &[ast::Expr], span: Span) -> Result<Vec<Column>> {
        let listing = LISTINGS.iter().find(|(known, ..)| *known == name.value);
        let &(_, column, function) = listing.ok_or_else(|| unknown_procedure(name))?;
        if !arguments.is_empty() {
            return Err(wrong_argument_count(&name.value, 0..=0, span));
        }

        let ty = Type::of(kinds::TEXT);
        let var = self.hidden(column, ty.role());
        self.among_other_rows(span, &mut |this| {
            let list = this.apply(function, Vec::new(), span)?;
            let list = this.operand(list, span);
            this.push(Op::Unwind(var, list), span);
            Ok(())
        })?;
        Ok(vec![Column { name: column, var, ty }])
    }

    /// A URL is only a name for one of the files. Nothing is ever fetched.
    pub(super) fn csv_rows(
        &mut self,
        url: &'q ast::Expr,
        separator: char,
        has_headers: bool,
    ) -> Result<Typed> {
        let value = self.constant(url, "LOAD CSV")?;
        Type::of_value(&value).check(kinds::TEXT, "LOAD CSV", url.span)?;
        let text = value.to_string();
        let name = script::base_name(&text);
        let file = self.files.iter().find(|file| script::base_name(file.name) == name).ok_or_else(|| {
            Error::input(format!("There is no file \"{name}\" for LOAD CSV."))
                .at(url.span)
                .hint("It reads only the files that are loaded together with its script, and never fetches.")
        })?;
        let rows = csv::rows(file.text, separator, has_headers).map_err(|line| {
            Error::input(format!("In \"{name}\", a quote on line {line} is not closed.")).at(url.span)
        })?;
        let row = Type { kinds: if has_headers { kinds::MAP } else { kinds::LIST }, members: kinds::TEXT };
        Ok(Typed { ty: Type::list_of(row), ..self.literal(crate::value::Value::list(rows)) })
    }
}

#[cold]
fn unknown_procedure(name: &Name) -> Error {
    let listings = LISTINGS.iter().map(|(known, ..)| *known);
    let known: Vec<&str> = METRICS.iter().map(|(known, _)| *known).chain(listings).collect();
    let near = nearest(&name.value, &mut known.iter().copied());
    let hint = match (why_missing(&name.value), near) {
        (Some(reason), _) => reason.to_owned(),
        (None, Some(near)) => format!("Did you mean `{near}`?"),
        (None, None) => format!("There are {}.", known.join(", ")),
    };
    Error::semantic(format!("There is no procedure `{}`.", name.value), name.span).hint(hint)
}
