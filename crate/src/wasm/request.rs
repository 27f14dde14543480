//! A query and its options, as `web/lib/engine/request.ts` packs them.

use super::convert::{JsResult, from_json, query_error};
use super::request_decoder::RequestDecoder;
use crate::error::Result;
use crate::graph::Graph;
use crate::limits::Limits;
use crate::query::{Options, Query};
use crate::syntax::Language;

pub struct Request<'a> {
    pub text: &'a str,
    pub options: Options,
}

impl<'a> Request<'a> {
    pub fn read(bytes: &'a [u8], graph: &Graph) -> Result<Self> {
        let mut input = RequestDecoder::new(bytes);
        let text = input.text();
        let is_gsql = input.flag();
        let optimize = input.flag();
        let max_rows = input.float();
        let limits = input.text();

        let mut options = Options {
            language: if is_gsql { Language::Gsql } else { Language::Gsparql },
            optimize,
            max_rows: max_rows.is_finite().then_some(max_rows as u64),
            limits: read_limits(limits)?,
            ..Options::default()
        };
        while !input.is_empty() {
            let name = input.text().to_owned();
            options.params.insert(name, input.parameter(graph)?);
        }
        Ok(Self { text, options })
    }

    pub fn prepare(&self, graph: &Graph) -> JsResult<Query> {
        Query::prepare(graph, self.text, &self.options).map_err(|error| query_error(&error, self.text))
    }
}

/// Empty text stands for the defaults, which spares most queries the JSON.
pub fn read_limits(json: &str) -> Result<Limits> {
    if json.is_empty() { Ok(Limits::default()) } else { from_json(json) }
}
