//! A whole result at once, for Rust callers who need no streaming.

use std::fmt;

use super::{Options, Query, Update, Written};
use crate::error::{Error, Result, Warning};
use crate::exec::{Execution, Rows, Step};
use crate::graph::{Changes, Graph};
use crate::store::Term;
use crate::value::Value;

#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    pub truncated: bool,
    pub warnings: Vec<Warning>,
}

/// What a statement that may write gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Updated {
    pub graph: Graph,
    pub changes: Changes,
    pub table: Table,
}

/// Nodes and edges are given by their ids.
#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Value(Value<'static>),
    Node(String),
    Edge(String),
    /// Node, edge, node and so on.
    Path(Vec<Cell>),
    /// One that holds a node, an edge or a path. Any other is a `Value`.
    List(Vec<Cell>),
    /// The same, in the order of its keys.
    Map(Vec<(String, Cell)>),
}

impl Graph {
    pub fn query(&self, text: &str) -> Result<Table> {
        self.query_with(text, &Options::default())
    }

    /// A statement that would change the graph is an error here: see [`Self::update`].
    pub fn query_with(&self, text: &str, options: &Options) -> Result<Table> {
        let query = Query::prepare(self, text, options)?;
        collect(self, &query, query.start(self, options)?)
    }

    /// Runs a statement that may write. This graph stays as it is.
    pub fn update(&self, text: &str, options: &Options) -> Result<Updated> {
        self.run(&Query::prepare(self, text, options)?, options)
    }

    pub(super) fn run(&self, query: &Query, options: &Options) -> Result<Updated> {
        if !query.writes() {
            let table = collect(self, query, query.start(self, options)?)?;
            return Ok(Updated { graph: self.share(), changes: Changes::default(), table });
        }
        let located = |error: Error| error.located(query.text());
        let mut update = Update::new(self, query, options, None).map_err(located)?;
        let Written { graph, changes, rows } = loop {
            if let Some(written) = update.advance(u32::MAX).map_err(located)? {
                break written;
            }
        };
        let table = collect(&graph, query, rows.open(&graph, options.max_rows)?)?;
        Ok(Updated { graph: graph.compacted_if_due(), changes, table })
    }
}

fn collect(graph: &Graph, query: &Query, mut execution: Execution) -> Result<Table> {
    let mut rows = Vec::new();
    loop {
        match execution.advance(u32::MAX).map_err(|error| error.located(query.text()))? {
            Step::Rows => {
                let batch = execution.rows();
                for row in 0..batch.len() {
                    let values = (0..batch.width()).map(|column| batch.cell(column, row));
                    rows.push(values.map(|value| Cell::of_value(graph, batch, value)).collect());
                }
            }
            Step::Paused => {}
            Step::Done => break,
        }
    }
    let columns = query.columns().into_iter().map(str::to_owned).collect();
    Ok(Table { columns, rows, truncated: execution.truncated(), warnings: query.warnings.clone() })
}

impl Cell {
    pub fn new(graph: &Graph, rows: Rows, term: Term) -> Self {
        Self::of_value(graph, rows, rows.value(term))
    }

    fn of_value(graph: &Graph, rows: Rows, value: Value) -> Self {
        match value {
            Value::Node(index) => Self::Node(graph.id_text(Term::node(index)).into_owned()),
            Value::Edge(index) => Self::Edge(graph.id_text(Term::edge(index)).into_owned()),
            Value::Path(index) => {
                let parts = rows.path(Term::path(index));
                Self::Path(parts.iter().map(|&part| Self::new(graph, rows, part)).collect())
            }
            Value::List(members) if members.iter().any(holds_element) => Self::List(
                members.iter().map(|member| Self::of_value(graph, rows, member.borrowed())).collect(),
            ),
            Value::Map(map) if map.values().any(holds_element) => {
                let entry = |(key, value): &(String, Value)| {
                    (key.clone(), Self::of_value(graph, rows, value.borrowed()))
                };
                Self::Map(map.entries().iter().map(entry).collect())
            }
            value => Self::Value(value.into_owned()),
        }
    }
}

fn holds_element(value: &Value) -> bool {
    match value {
        Value::List(members) => members.iter().any(holds_element),
        Value::Map(map) => map.values().any(holds_element),
        other => matches!(other, Value::Node(_) | Value::Edge(_) | Value::Path(_)),
    }
}

/// A node as `(id)`, an edge as `[id]`, and a path as `(1)[7](2)`.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(value) => value.fmt(f),
            Self::Node(id) => write!(f, "({id})"),
            Self::Edge(id) => write!(f, "[{id}]"),
            Self::Path(parts) => parts.iter().try_for_each(|part| part.fmt(f)),
            Self::List(members) => {
                write!(f, "[{}]", members.iter().map(Cell::to_string).collect::<Vec<_>>().join(", "))
            }
            Self::Map(entries) => {
                let entries: Vec<String> =
                    entries.iter().map(|(key, cell)| format!("{key}: {cell}")).collect();
                write!(f, "{{{}}}", entries.join(", "))
            }
        }
    }
}
