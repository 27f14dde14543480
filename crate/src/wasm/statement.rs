//! A prepared query, which follows its graph from version to version.

use wasm_bindgen::prelude::*;

use super::convert::{JsResult, query_error};
use super::cursor::{CursorHandle, Purpose};
use super::graph::{GraphHandle, GraphVersion};
use super::request::Request;
use crate::error::Result;
use crate::query::{Options, Query};

/// It must be run on the graph that prepared it, or on a later version of that graph.
#[wasm_bindgen]
pub struct StatementHandle {
    query: Query,
    /// The [number](GraphVersion::number) of the version that the plan is known to be right for.
    planned_for: u64,
}

#[wasm_bindgen]
impl GraphHandle {
    pub fn prepare(&self, request: &[u8]) -> JsResult<StatementHandle> {
        let request = Request::read(request, self.graph())?;
        Ok(StatementHandle { query: request.prepare(self.graph())?, planned_for: self.0.number })
    }
}

#[wasm_bindgen]
impl StatementHandle {
    /// As [`GraphHandle::open`], for a request with no text.
    pub fn open(
        &mut self,
        on: &GraphHandle,
        request: &[u8],
        purpose: Purpose,
        known: usize,
        steps: u32,
        budget: u32,
    ) -> JsResult<Option<CursorHandle>> {
        let Request { options, .. } = Request::read(request, on.graph())?;
        self.bind(&on.0, &options).map_err(|error| query_error(&error, self.query.text()))?;
        CursorHandle::open(&on.0, &self.query, &options, purpose, known, steps, budget)
    }
}

impl StatementHandle {
    fn bind(&mut self, version: &GraphVersion, options: &Options) -> Result<()> {
        if self.planned_for == version.number {
            return self.query.rebind(&version.graph, options);
        }
        self.query = Query::prepare(&version.graph, self.query.text(), options)?;
        self.planned_for = version.number;
        Ok(())
    }
}
