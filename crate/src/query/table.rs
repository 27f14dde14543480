//! A whole result at once, for Rust callers who need no streaming.

use std::fmt;

use super::{Options, Query};
use crate::error::{Result, Warning};
use crate::exec::{Rows, Step};
use crate::graph::Graph;
use crate::store::Term;
use crate::value::Value;

#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    pub truncated: bool,
    pub warnings: Vec<Warning>,
}

/// Nodes and edges are given by their ids.
#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Value(Value<'static>),
    Node(String),
    Edge(String),
    /// Node, edge, node and so on.
    Path(Vec<Cell>),
}

impl Graph {
    pub fn query(&self, text: &str) -> Result<Table> {
        self.query_with(text, &Options::default())
    }

    pub fn query_with(&self, text: &str, options: &Options) -> Result<Table> {
        let query = Query::prepare(self, text, options)?;
        let mut execution = query.start(self, options)?;
        let mut rows = Vec::new();
        loop {
            match execution.advance(u32::MAX).map_err(|error| error.located(text))? {
                Step::Rows => {
                    let batch = execution.rows();
                    for row in 0..batch.len() {
                        let values = (0..batch.width()).map(|column| batch.cell(column, row));
                        rows.push(values.map(|value| Cell::of_value(self, batch, value)).collect());
                    }
                }
                Step::Paused => {}
                Step::Done => break,
            }
        }
        let columns = query.columns().into_iter().map(str::to_owned).collect();
        Ok(Table { columns, rows, truncated: execution.truncated(), warnings: query.warnings })
    }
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
            value => Self::Value(value.into_owned()),
        }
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
        }
    }
}
