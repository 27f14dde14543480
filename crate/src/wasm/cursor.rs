//! A running query, which JavaScript moves on a few steps at a time.

use std::rc::Rc;

use self_cell::self_cell;
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::convert::{DiagnosticView, JsResult, query_error, to_js};
use super::graph::{GraphHandle, GraphVersion};
use super::result_encoder::ResultEncoder;
use crate::algebra::{Output, Variable};
use crate::construct;
use crate::error::{Error, Result, Warning};
use crate::exec::{Execution, Rows, Status, Step};
use crate::query::{Options, Query};
use crate::store::Term;

// The bits of the word that ends an answer.
const DONE: u32 = 1;
const TRUNCATED: u32 = 2;

/// What the caller wants of a query.
#[wasm_bindgen]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Rows,
    /// Only a CONSTRUCT's graph.
    Graph,
    /// Rows, a CONSTRUCT's graph, and counters after the end.
    Watch,
    /// As `Watch`, with times and samples.
    Profile,
}

#[wasm_bindgen]
pub struct CursorHandle {
    running: Running,
    text: String,
    warnings: Vec<Warning>,
    /// To name the columns of samples.
    variables: Vec<Variable>,
}

self_cell!(
    struct Running {
        owner: Rc<GraphVersion>,
        #[not_covariant]
        dependent: Work,
    }
);

struct Work<'g> {
    execution: Execution<'g>,
    sends_rows: bool,
    builder: Option<construct::Builder<'g>>,
    done: bool,
}

#[derive(Serialize)]
struct CounterView {
    id: u32,
    status: &'static str,
    rows: f64,
    millis: f64,
}

#[wasm_bindgen]
extern "C" {
    /// Pages, workers and Node all have this global, though only a page has a `window` to ask for it.
    #[wasm_bindgen(thread_local_v2, js_name = performance)]
    static PERFORMANCE: web_sys::Performance;
}

fn now() -> f64 {
    PERFORMANCE.with(web_sys::Performance::now)
}

#[wasm_bindgen]
impl CursorHandle {
    /// Takes up to `steps` steps, but none after one that uses up its `budget`. Answers with batches of rows,
    /// each after its length, then a zero, then the bits `DONE` and `TRUNCATED`.
    pub fn advance(&mut self, known: usize, steps: u32, budget: u32) -> JsResult<()> {
        self.running
            .with_dependent_mut(|version, work| {
                version.answer(known, &mut |out| work.advance(out, steps, budget))
            })
            .map_err(|error| query_error(&error, &self.text))
    }

    pub fn warnings(&self) -> JsValue {
        to_js(&DiagnosticView::of_warnings(&self.warnings, &self.text))
    }

    pub fn counters(&self) -> JsValue {
        let counters = self.running.with_dependent(|_, work| work.execution.counters());
        let views = counters.iter().map(|counter| CounterView {
            id: counter.id,
            status: match counter.status {
                Status::Waiting => "waiting",
                Status::Running => "running",
                Status::Done => "done",
            },
            rows: counter.rows as f64,
            millis: counter.millis,
        });
        to_js(&views.collect::<Vec<_>>())
    }

    /// Answers with the names of an operator's variables, and some of its rows.
    pub fn sample(&self, known: usize, operator: u32) -> JsResult<()> {
        self.running.with_dependent(|version, Work { execution, .. }| {
            let counter = execution.counters().into_iter().find(|counter| counter.id == operator);
            let mut columns = counter.map(|counter| counter.sample).unwrap_or_default();
            columns.retain(|(var, _)| self.variables.get(var.index()).is_some());
            let length = columns.iter().map(|(_, terms)| terms.len()).min().unwrap_or(0);
            Ok(version.answer(known, &mut |out| {
                out.list(2);
                out.list(columns.len());
                columns.iter().for_each(|(var, _)| out.text(&self.variables[var.index()].name));
                out.list(length);
                for row in 0..length {
                    out.list(columns.len());
                    for term in columns.iter().map(|(_, terms)| terms[row]) {
                        out.computed(&execution.value(term), &|path| execution.path(Term::path(path)));
                    }
                }
                Ok(())
            })?)
        })
    }

    #[wasm_bindgen(js_name = takeGraph)]
    pub fn take_graph(&mut self) -> JsResult<GraphHandle> {
        let graph =
            self.running.with_dependent_mut(|_, work| work.builder.take().map(construct::Builder::finish));
        let graph = graph.ok_or_else(|| Error::input("This query's graph has already been taken."))?;
        Ok(GraphHandle::new(graph))
    }
}

impl CursorHandle {
    pub(super) fn with_execution<T>(&mut self, work: impl FnOnce(&mut Execution) -> T) -> T {
        self.running.with_dependent_mut(|_, running| work(&mut running.execution))
    }

    /// Answers with the columns and whether the query is a CONSTRUCT, then as [`Self::advance`] does.
    /// Where that is all there is to say, as for most small queries, there is no handle to free.
    pub(super) fn open(
        version: &Rc<GraphVersion>,
        query: &Query,
        options: &Options,
        purpose: Purpose,
        known: usize,
        steps: u32,
        budget: u32,
    ) -> JsResult<Option<Self>> {
        let located = |error| query_error(&error, query.text());
        let plan = query.plan();
        let columns = plan.output_variables();
        let is_construct = matches!(plan.output, Output::Graph(_));

        let mut running = Running::try_new(Rc::clone(version), |version| {
            let mut execution = query.start(&version.graph, options)?;
            if purpose == Purpose::Profile {
                execution.profile(now);
            }
            let builder = (is_construct && purpose != Purpose::Rows)
                .then(|| construct::Builder::new(&version.graph, plan).limited(&options.limits));
            Ok(Work { execution, sends_rows: purpose != Purpose::Graph, builder, done: false })
        })
        .map_err(located)?;

        // The first rows cross together with the header, which saves a small query a second call.
        let done = running.with_dependent_mut(|version, work| {
            version.answer(known, &mut |out| {
                out.list(columns.len());
                columns.iter().for_each(|&var| out.text(&plan.variable(var).name));
                out.word(is_construct.into());
                work.advance(out, steps, budget)
            })?;
            Ok(work.done)
        });
        if done.map_err(located)? && purpose == Purpose::Rows && query.warnings().is_empty() {
            return Ok(None);
        }

        let variables = if purpose == Purpose::Profile { plan.variables.clone() } else { Vec::new() };
        Ok(Some(Self {
            running,
            text: query.text().to_owned(),
            warnings: query.warnings().to_vec(),
            variables,
        }))
    }
}

impl Work<'_> {
    fn advance(&mut self, out: &mut ResultEncoder, steps: u32, budget: u32) -> Result<()> {
        for _ in 0..steps {
            match self.execution.advance(budget)? {
                Step::Rows => {}
                Step::Paused => break,
                Step::Done => {
                    self.done = true;
                    break;
                }
            }
            let rows = self.execution.rows();
            if let Some(builder) = &mut self.builder {
                builder.add_rows(&rows)?;
            }
            if self.sends_rows {
                write_batch(out, &rows)?;
            }
            if out.is_large() {
                break;
            }
        }

        let done = if self.done { DONE } else { 0 };
        let truncated = if self.execution.truncated() { TRUNCATED } else { 0 };
        out.word(0);
        out.word(done | truncated);
        Ok(())
    }
}

fn write_batch(out: &mut ResultEncoder, rows: &Rows) -> Result<()> {
    out.reserve(rows.len() * rows.width())?;
    let columns: Vec<_> = (0..rows.width()).map(|column| rows.column_data(column)).collect();
    out.word(rows.len() as u32);
    for row in 0..rows.len() {
        for (column, data) in columns.iter().enumerate() {
            match data.term(row) {
                Some(term) if !rows.is_local(term) => out.term(term),
                Some(term) if term.is_path() => out.path(rows.path(term), rows.path_cost(column, term)),
                _ => out.computed(&rows.cell(column, row), &|path| rows.path(Term::path(path))),
            }
        }
    }
    Ok(())
}
