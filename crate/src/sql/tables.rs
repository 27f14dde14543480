//! The tables of an export, row by row.

use std::ops::Range;

use serde::Serialize;

use super::catalog::{self, ALL_EDGES, CATALOG, EDGES, Entry, NODE_LABELS, NODES};
use super::cell::Cell;
use crate::graph::{Graph, ID, LABEL};
use crate::store::{AttributeTable, Owner, Term};
use crate::topology::{Direction, Relation};
use crate::value::{Kind, Value};

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct TableSummary {
    pub name: String,
    pub columns: Vec<String>,
    pub row_count: usize,
}

pub fn tables(graph: &Graph) -> Vec<TableSummary> {
    let summary = |table: &ExportedTable| TableSummary {
        name: table.name.into(),
        columns: table.columns.iter().map(|(name, _)| name.clone()).collect(),
        row_count: table.row_count(graph),
    };
    ExportedTable::all(graph, &catalog::entries(graph).0).iter().map(summary).collect()
}

/// Some rows of one of the [`tables`]. Each value is a scalar, or unbound for NULL.
pub fn table_page(
    graph: &Graph,
    name: &str,
    offset: usize,
    limit: usize,
) -> Option<Vec<Vec<Value<'static>>>> {
    let entries = catalog::entries(graph).0;
    let tables = ExportedTable::all(graph, &entries);
    let table = tables.iter().find(|table| table.name == name)?;
    let mut rows = Vec::new();
    let range = offset..offset.saturating_add(limit).min(table.row_count(graph));
    table.visit(graph, range, &mut |row| {
        rows.push(row.iter().map(|value| value.clone().into_owned()).collect())
    });
    Some(rows)
}

pub struct ExportedTable<'a> {
    pub name: &'a str,
    pub columns: Vec<(String, Kind)>,
    pub content: Content<'a>,
}

pub enum Content<'a> {
    Catalog(&'a [Entry]),
    Nodes,
    Edges,
    /// The table, and its columns beside `ID`.
    Attribute(&'a AttributeTable, Cell),
    Label(&'a Relation),
    /// A view.
    AllEdges,
}

impl<'a> ExportedTable<'a> {
    pub fn all(graph: &'a Graph, entries: &'a [Entry]) -> Vec<Self> {
        use Kind::{Bool, Edge, Node, Text};
        let table = |name, columns: &[(&str, Kind)], content| {
            let columns = columns.iter().map(|&(name, kind)| (name.into(), kind)).collect();
            Self { name, columns, content }
        };
        let attribute = |name, owner, attribute: &str| {
            let values = graph.attribute(owner, attribute)?;
            let cell =
                catalog::value_columns(if attribute == LABEL { Text.family() } else { values.kinds() });
            let mut table = table(name, &[("ID", Node)], Content::Attribute(values, cell.clone()));
            table.columns.extend(cell.lanes.into_iter().map(|(lane, name)| (name, lane.kind)));
            Some(table)
        };
        let ends = [("eID", Edge), ("sID", Node), ("dID", Node), ("Label", Text)];
        let edge_columns = [("ID", Edge), ("Value", Text), ends[3], ends[1], ends[2], ("Undirected", Bool)];

        let mut tables = vec![
            table(NODES, &[("ID", Node), ("Value", Text), ("Label", Text), ("Key", Text)], Content::Nodes),
            table(EDGES, &edge_columns, Content::Edges),
        ];
        tables.extend(attribute(NODE_LABELS, Owner::Node, LABEL));
        for entry in entries {
            tables.extend(match entry.owner {
                Some(owner) => attribute(&entry.table, owner, &entry.name),
                None => graph.topology().label_id(&entry.name).map(|label| {
                    table(&entry.table, &ends[..3], Content::Label(graph.topology().relation(label)))
                }),
            });
        }
        tables.push(table(ALL_EDGES, &ends, Content::AllEdges));
        tables.push(table(CATALOG, &catalog::COLUMNS, Content::Catalog(entries)));
        tables
    }

    pub fn row_count(&self, graph: &Graph) -> usize {
        let rows = |relation: &Relation| relation.adjacency(Direction::Forward).edges.len();
        match self.content {
            Content::Catalog(entries) => entries.len(),
            Content::Nodes => graph.node_count(),
            Content::Edges => graph.edge_count(),
            Content::Attribute(table, _) => table.by_id().len(),
            Content::Label(relation) => rows(relation),
            Content::AllEdges => graph.topology().labels().map(|(_, relation)| rows(relation)).sum(),
        }
    }

    pub fn visit(&self, graph: &Graph, rows: Range<usize>, visit: &mut dyn FnMut(&[Value])) {
        let value = |term: Term| graph.dictionary().value(term);
        let number = |element: Term| Value::Int(element.payload().into());
        let mut ends = |relation: &Relation, width: usize| {
            let adjacency = relation.adjacency(Direction::Forward);
            for row in rows.clone() {
                let edge = adjacency.edges[row];
                let index = &adjacency.index;
                let source = index.keys()[row];
                let target = index.values()[row];
                visit(
                    &[number(edge), number(source), number(target), value(graph.edge_label(edge))][..width],
                );
            }
        };
        match &self.content {
            Content::Label(relation) => ends(relation, 3),
            Content::AllEdges => ends(graph.topology().all_edges(), 4),
            Content::Catalog(entries) => rows.for_each(|row| visit(&entries[row].row(graph))),
            Content::Nodes => {
                let Some(keys) = graph.attribute(Owner::Node, ID).map(AttributeTable::by_id) else { return };
                for row in rows {
                    let node = keys.keys()[row];
                    let key = keys.values()[row];
                    visit(&[
                        number(node),
                        value(graph.node_id(node)),
                        value(graph.node_label(node)),
                        value(key),
                    ]);
                }
            }
            Content::Edges => {
                let list = graph.topology().edges();
                for edge in list.live().skip(rows.start).take(rows.len()) {
                    let id = Value::Text(graph.id_text(edge));
                    let label = value(graph.edge_label(edge));
                    let (source, target) = graph.edge_ends(edge);
                    let undirected = Value::Bool(list.undirected.contains(edge.index()));
                    visit(&[number(edge), id, label, number(source), number(target), undirected]);
                }
            }
            Content::Attribute(table, columns) => {
                let mut cells = Vec::new();
                for row in rows {
                    let held = value(table.by_id().values()[row]);
                    cells.clear();
                    cells.push(number(table.by_id().keys()[row]));
                    cells.extend(columns.lanes.iter().map(|(lane, _)| match (lane.kind, &held) {
                        (Kind::DateTime, &Value::Date(day)) => Value::DateTime(day),
                        (Kind::Text, Value::Moment(_) | Value::Duration(_)) => Value::text(held.to_string()),
                        (Kind::Float, Value::Int(_)) => held.clone(),
                        (kind, _) if held.kind() == Some(kind) => held.clone(),
                        _ => Value::Unbound,
                    }));
                    visit(&cells);
                }
            }
        }
    }
}
