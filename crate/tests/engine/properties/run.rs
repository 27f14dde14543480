//! Runs the engine to the end, in steps of a given size.

use std::panic::{AssertUnwindSafe, catch_unwind};

use gsparql::exec::{Rows, Step};
use gsparql::query::{Options, Query};
use gsparql::store::Term;
use gsparql::{Error, Graph, Value};

use crate::naive::{Params, Val, Walk};

/// Far more work than any answer that the naive side can give should take.
const MOST_WORK: u64 = 50_000_000;
const MOST_STEPS: u64 = 500_000;
const MOST_ROWS: usize = 1_000_000;

pub const UNFINISHED: &str = "The query does not finish.";

#[derive(Debug, Clone, Copy)]
pub struct Setup<'a> {
    pub text: &'a str,
    pub params: &'a Params,
    /// Parameters to prepare with, before binding the real ones.
    pub first_params: Option<&'a Params>,
    pub optimize: bool,
    pub budget: u32,
}

#[derive(Debug, PartialEq)]
pub struct ResultSet {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Debug, PartialEq)]
pub enum Cell {
    Value(Val),
    Path(Walk),
}

/// An error, a panic and an endless run all come back as text.
pub fn run(graph: &Graph, setup: Setup) -> Result<ResultSet, String> {
    match catch_unwind(AssertUnwindSafe(|| drain(graph, setup))) {
        Ok(result) => result.map_err(|error| format!("{:?} error: {error}", error.code())),
        Err(panic) => {
            let message =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            Err(format!("panic: {}", message.unwrap_or_default()))
        }
    }
}

fn drain(graph: &Graph, setup: Setup) -> gsparql::Result<ResultSet> {
    let options =
        |params: &Params| Options { params: params.clone(), optimize: setup.optimize, ..Options::default() };
    let mut query = Query::prepare(graph, setup.text, &options(setup.first_params.unwrap_or(setup.params)))?;
    if setup.first_params.is_some() {
        query.rebind(graph, &options(setup.params))?;
    }
    let mut result =
        ResultSet { columns: query.columns().into_iter().map(String::from).collect(), rows: Vec::new() };
    let mut execution = query.start(graph, &options(setup.params))?;
    for _ in 0..MOST_STEPS.min(MOST_WORK / u64::from(setup.budget)) {
        match execution.step(setup.budget)? {
            Step::Done => return Ok(result),
            Step::Paused => continue,
            Step::Rows if result.rows.len() > MOST_ROWS => break,
            Step::Rows => {}
        }
        let rows = execution.rows();
        for row in 0..rows.len() {
            let cells = (0..result.columns.len()).map(|column| cell(&rows, rows.column(column)[row]));
            result.rows.push(cells.collect());
        }
    }
    Err(Error::limit(UNFINISHED))
}

fn cell(rows: &Rows, term: Term) -> Cell {
    match rows.value(term) {
        Value::Path(_) => {
            // Nodes and edges alternate.
            let every_other =
                |first| rows.path(term).iter().skip(first).step_by(2).map(|term| term.payload()).collect();
            Cell::Path(Walk { nodes: every_other(0), edges: every_other(1) })
        }
        value => Cell::Value(value.into_owned()),
    }
}
