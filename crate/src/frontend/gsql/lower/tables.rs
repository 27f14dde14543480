//! Lowers `FROM` and `MATCH`. As in SQL, a name that the graph lacks is looked for again in any case.

use super::{Lowering, same_name};
use crate::algebra::{Chain, Hop, Labels, Operand, Role, Route, Var};
use crate::error::{Error, Result, Span};
use crate::frontend::ast::Name;
use crate::frontend::gsql::ast::{Link, Repeat};
use crate::frontend::lower::builder::attribute;
use crate::frontend::lower::edges::Ends;
use crate::frontend::names::did_you_mean;
use crate::graph::{ID, LABEL};
use crate::store::Owner;
use crate::topology::Direction;
use crate::value::Value;

/// A name from `FROM`, or an edge that `MATCH` names.
#[derive(Clone, Copy)]
pub struct RangeVariable<'q> {
    pub alias: &'q str,
    pub var: Var,
    pub owner: Owner,
    /// `None` if its members may have any of several labels.
    pub label: Option<&'q str>,
    /// Where it is named, until a pattern binds its variable.
    pending: Option<Span>,
}

impl<'q> Lowering<'q> {
    /// The patterns that bind every table. A table enters where an arrow first needs it.
    pub(super) fn patterns(&mut self) -> Result<Chain> {
        for table in &self.query.tables {
            let label = table.label.as_ref().map(|label| self.node_label(label));
            self.declare(&table.alias, Owner::Node, label, Some(table.span))?;
        }
        let mut chain = Vec::new();
        for link in &self.query.links {
            let source = self.node_table(&link.source)?;
            let target = self.node_table(&link.target)?;
            let (first, last) =
                if self.tables[target].pending.is_none() { (target, source) } else { (source, target) };
            self.enter(first, true, &mut chain);
            self.link(
                link,
                Ends { source: self.tables[source].var, target: self.tables[target].var, span: link.span },
                &mut chain,
            )?;
            self.enter(last, true, &mut chain);
        }
        (0..self.tables.len()).for_each(|table| self.enter(table, false, &mut chain));
        Ok(chain)
    }

    pub(super) fn table(&self, alias: &Name) -> Result<usize> {
        self.find_table(&alias.text).ok_or_else(|| {
            let renamed =
                self.tables.iter().find(|table| table.label.is_some_and(|l| same_name(l, &alias.text)));
            let advice = match renamed {
                Some(table) => format!(" It is called `{}` here.", table.alias),
                None => did_you_mean("", &alias.text, &mut self.tables.iter().map(|table| table.alias)),
            };
            Error::semantic(format!("`FROM` names no `{}`.{advice}", alias.text), alias.span)
                .hint("List each table with its name, as in `FROM customers c, orders o`.")
        })
    }

    fn declare(
        &mut self,
        alias: &'q Name,
        owner: Owner,
        label: Option<&'q str>,
        pending: Option<Span>,
    ) -> Result<Var> {
        if self.find_table(&alias.text).is_some() {
            return Err(Error::semantic(format!("The name `{}` is used twice.", alias.text), alias.span)
                .hint("Give each its own, as in `FROM employees e, employees boss`."));
        }
        let var = self.plan.variable(
            &alias.text,
            false,
            if owner == Owner::Node { Role::Node } else { Role::Edge },
        );
        self.tables.push(RangeVariable { alias: &alias.text, var, owner, label, pending });
        self.plan.check_size(alias.span).map(|()| var)
    }

    pub(super) fn find_table(&self, alias: &str) -> Option<usize> {
        self.tables.iter().position(|table| same_name(table.alias, alias))
    }

    fn node_table(&self, alias: &Name) -> Result<usize> {
        match self.table(alias)? {
            table if self.tables[table].owner == Owner::Node => Ok(table),
            _ => Err(Error::semantic(
                format!("`{}` is an edge, but a node stands here.", alias.text),
                alias.span,
            )),
        }
    }

    /// Binds a table's variable to its nodes, if nothing has yet. For `*`, an arrow is enough.
    fn enter(&mut self, table: usize, has_arrow: bool, chain: &mut Chain) {
        let RangeVariable { var, label, .. } = self.tables[table];
        let Some(span) = self.tables[table].pending.take() else { return };
        let (name, value) = match label {
            Some(label) => (LABEL, Operand::Constant(self.plan.literal(Value::text(label.to_owned())))),
            None if has_arrow => return,
            None => (ID, Operand::Var(self.plan.temporary(ID))),
        };
        self.plan.push(chain, attribute(Owner::Node, var, name, value), span);
    }

    fn link(&mut self, link: &'q Link, ends: Ends, chain: &mut Chain) -> Result<()> {
        let labels: Vec<&str> = link.labels.iter().map(|label| self.edge_label(label)).collect();
        let mut hops = Vec::new();
        for direction in
            [Direction::Forward].into_iter().chain(link.either_way.then(|| Direction::Forward.reversed()))
        {
            hops.extend(labels.iter().map(|&label| Hop { labels: Labels::One(label.to_owned()), direction }));
            hops.extend(labels.is_empty().then_some(Hop { labels: Labels::Any, direction }));
        }
        if link.repeat == Repeat::Once {
            let label = if let [only] = labels[..] { Some(only) } else { None };
            let edge =
                link.alias.as_ref().map(|alias| self.declare(alias, Owner::Edge, label, None)).transpose()?;
            self.plan.edge_choice(&hops, edge, ends, chain)?;
        } else {
            let step = Route::Step(hops);
            let route =
                if link.repeat == Repeat::ZeroOrOne { step } else { Route::OneOrMore(Box::new(step)) };
            let route =
                if link.repeat == Repeat::OneOrMore { route } else { Route::ZeroOrOne(Box::new(route)) };
            self.plan.push(chain, ends.reachable(route), link.span);
        }
        self.plan.check_size(link.span)
    }

    fn node_label(&mut self, Name { text, span, .. }: &'q Name) -> &'q str {
        let catalog = self.plan.catalog;
        if catalog.has_node_label(text) {
            return text;
        }
        catalog.node_labels().find(|label| same_name(label, text)).unwrap_or_else(|| {
            self.plan.warn(*span, &|_| {
                let advice = match catalog.has_edge_label(text) {
                    true => format!(" Its rows are edges: write `MATCH a-[e:{text}]->b`."),
                    false => did_you_mean("", text, &mut catalog.node_labels()),
                };
                format!("No node has the label `{text}`, so the table is empty.{advice}")
            });
            text
        })
    }

    fn edge_label(&mut self, Name { text, span, .. }: &'q Name) -> &'q str {
        let catalog = self.plan.catalog;
        if catalog.has_edge_label(text) {
            return text;
        }
        catalog.edge_labels().find(|label| same_name(label, text)).unwrap_or_else(|| {
            self.plan.warn(*span, &|_| {
                format!(
                    "No edge has the label `{text}`.{}",
                    did_you_mean("", text, &mut catalog.edge_labels())
                )
            });
            text
        })
    }
}
