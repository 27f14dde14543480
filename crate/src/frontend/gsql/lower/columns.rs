//! Finds the attribute that a column's name means, and reads it.

use std::ops::Range;

use super::tables::RangeVariable;
use super::{Lowering, same_name};
use crate::algebra::{Chain, Expr, Op, Operand, Role, Var, VarSet};
use crate::error::{Error, Result, Span};
use crate::frontend::ast::{Name, Spelling};
use crate::frontend::lower::builder::attribute;
use crate::frontend::lower::catalog::{Catalog, built_in};
use crate::frontend::names::did_you_mean;
use crate::graph::{ID, LABEL};
use crate::store::Owner;
use crate::value::Comparison;

#[derive(Clone, Copy)]
pub struct Column<'q> {
    pub table: RangeVariable<'q>,
    pub name: &'q str,
    pub var: Var,
    span: Span,
    /// How often the query names it.
    uses: u32,
    /// What its pattern has for a value: `var`, unless that is known to equal something else.
    value: Operand,
}

impl<'q> RangeVariable<'q> {
    fn has(self, catalog: Catalog, name: &str) -> bool {
        match self.label {
            Some(label) => catalog.has_column(self.owner, label, name),
            None => catalog.attribute(self.owner, name).is_some(),
        }
    }

    fn find(self, catalog: Catalog<'q>, name: &'q str) -> Option<&'q str> {
        let others = catalog.attributes(self.owner).filter(|&other| other != name && same_name(other, name));
        [name].into_iter().chain(others).find(|name| self.has(catalog, name))
    }

    fn columns(self, catalog: Catalog<'q>) -> impl Iterator<Item = &'q str> {
        catalog.attributes(self.owner).filter(move |name| self.has(catalog, name))
    }
}

impl<'q> Lowering<'q> {
    /// Whether a name on its own is a table or a column.
    pub(super) fn is_input(&self, name: &'q Name) -> bool {
        self.find_table(&name.text).is_some() || self.holders(name).next().is_some()
    }

    /// A name on its own: a node or an edge, or a column of the one table that has it.
    pub(super) fn unqualified(&mut self, name: &'q Name) -> Result<Var> {
        if let Some(table) = self.find_table(&name.text) {
            return self.check_grouped(self.tables[table].var, None, name.span);
        }
        let holders: Vec<usize> = self.holders(name).take(2).collect();
        match holders[..] {
            [table] => self.qualified(table, name),
            [] if self.tables.len() == 1 => self.qualified(0, name),
            [] => {
                let mut columns = self.tables.iter().flat_map(|table| table.columns(self.plan.catalog));
                let advice = advice_on_column(name, &mut columns);
                Err(Error::semantic(
                    format!("No table here has a column `{}`.{advice}", name.text),
                    name.span,
                ))
            }
            [one, other, ..] => {
                let at = name.span;
                let name = &name.text;
                let one = self.tables[one].alias;
                let other = self.tables[other].alias;
                Err(Error::semantic(format!("More than one table has a column `{name}`."), at)
                    .hint(format!("Write `{one}.{name}` or `{other}.{name}`.")))
            }
        }
    }

    pub(super) fn qualified(&mut self, at: usize, written: &'q Name) -> Result<Var> {
        let table = self.tables[at];
        let catalog = self.plan.catalog;
        let known =
            self.columns.iter().any(|column| column.table.var == table.var && column.name == written.text);
        let name = if known { Some(written.text.as_str()) } else { table.find(catalog, &written.text) };
        let is_empty =
            table.owner == Owner::Node && table.label.is_some_and(|label| !catalog.has_node_label(label));
        if name.is_none() && !is_empty {
            self.plan.warn(written.span, &|_| {
                let advice = advice_on_column(written, &mut table.columns(catalog));
                format!("`{}` has no column `{}`, so it is NULL.{advice}", table.alias, written.text)
            });
        }
        self.column(at, name.unwrap_or(&written.text), written.span)
    }

    /// The variable that holds this attribute of this table.
    pub(super) fn column(&mut self, table: usize, name: &'q str, span: Span) -> Result<Var> {
        let table = self.tables[table];
        let known =
            self.columns.iter().position(|column| column.table.var == table.var && column.name == name);
        let at = known.unwrap_or_else(|| {
            let var = self.plan.variable(&[table.alias, "_", name].concat(), false, Role::Value);
            self.columns.push(Column { table, name, var, span, uses: 0, value: Operand::Var(var) });
            self.columns.len() - 1
        });
        self.columns[at].uses += 1;
        self.plan.check_size(span)?;
        self.check_grouped(self.columns[at].var, Some(table.var), span)
    }

    /// What `*` or `table.*` selects: the attributes that the data gave, or the id if it gave none.
    pub(super) fn all_columns(&self, only: Option<&Name>) -> Result<Vec<(usize, &'q str)>> {
        let only = only.map(|alias| self.table(alias)).transpose()?;
        let mut all = Vec::new();
        for (at, table) in
            self.tables.iter().enumerate().filter(|&(at, _)| only.is_none_or(|only| only == at))
        {
            let before = all.len();
            let built_in = built_in(table.owner);
            all.extend(
                table
                    .columns(self.plan.catalog)
                    .filter(|name| !built_in.contains(name))
                    .map(|name| (at, name)),
            );
            if all.len() == before {
                all.push((at, if table.owner == Owner::Node { ID } else { LABEL }));
            }
            self.plan.check_count(all.len(), self.query.span)?;
        }
        Ok(all)
    }

    /// Turns the filters `column = constant` and `column = column` into patterns, which an index can answer and
    /// which connect two tables. A filter goes if its column is needed for nothing else.
    pub(super) fn absorb_equalities(&mut self, filters: &mut Chain) -> Chain {
        let mut joins = Vec::new();
        filters.retain(|filter| {
            let Op::Select(Expr::Compare(left, Comparison::Equal, right)) = &filter.op else { return true };
            let column = |expr: &Expr| self.columns.iter().position(|column| *expr == Expr::Var(column.var));
            let (at, other) = match (column(left), column(right)) {
                (Some(a), Some(b)) if self.columns[a].uses > 1 => (b, Operand::Var(self.columns[a].var)),
                (Some(a), Some(b)) => (a, Operand::Var(self.columns[b].var)),
                (Some(at), None) | (None, Some(at)) => match (&**left, &**right) {
                    (&Expr::Constant(id), _) | (_, &Expr::Constant(id)) => (at, Operand::Constant(id)),
                    _ => return true,
                },
                (None, None) => return true,
            };
            let Column { table, name, uses, value, .. } = &mut self.columns[at];
            if *uses == 1 {
                *value = other;
            } else if other.var().is_some() {
                self.plan.push(&mut joins, attribute(table.owner, table.var, name, other), filter.span);
            }
            *uses > 1
        });
        joins
    }

    /// A column is optional, unless a row without it would be dropped anyway.
    pub(super) fn read_columns(&mut self, range: Range<usize>, never_null: &VarSet, chain: &mut Chain) {
        let mut optional = Vec::new();
        for &Column { table, name, var, span, value, .. } in &self.columns[range] {
            let read = attribute(table.owner, table.var, name, value);
            if never_null.contains(var) || built_in(table.owner).contains(&name) {
                self.plan.push(chain, read, span);
            } else {
                let read = self.plan.chain(read, span);
                self.plan.push(&mut optional, Op::Optional(read), span);
            }
        }
        chain.append(&mut optional);
    }

    /// On groups of rows only a key has one value, or a column of a node or an edge that is a key.
    fn check_grouped(&mut self, var: Var, element: Option<Var>, at: Span) -> Result<Var> {
        let Some(groups) = self.groups.as_mut().filter(|groups| !groups.keys.contains(&var)) else {
            return Ok(var);
        };
        if element.is_some_and(|element| groups.keys.contains(&element)) {
            groups.keys.push(var);
            return Ok(var);
        }
        Err(Error::semantic(format!("`{}` has many values in a group of rows.", self.query.text_of(at)), at)
            .hint("Add it to `GROUP BY`, or put it in an aggregate such as `MAX`."))
    }

    fn holders(&self, name: &'q Name) -> impl Iterator<Item = usize> {
        (0..self.tables.len())
            .filter(|&table| self.tables[table].find(self.plan.catalog, &name.text).is_some())
    }
}

fn advice_on_column(name: &Name, columns: &mut dyn Iterator<Item = &str>) -> String {
    match did_you_mean("", &name.text, columns) {
        none if none.is_empty() && name.spelling == Spelling::Quoted => {
            " A string takes single quotes.".to_owned()
        }
        advice => advice,
    }
}
