//! Query text to a syntax tree.

pub mod ast;
mod diagnose;
pub mod gsql;
mod parameters;
mod parts;
mod read;
mod scan;
pub(crate) mod spelling;

pub use parameters::parameters;
use serde::Deserialize;

use crate::error::{Error, Result, Span};
use crate::limits::{Limits, MAX_QUERY_NESTING};
use parts::{Parts, Rule};

/// A query language. Each lowers to the same algebra.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    #[default]
    Gsparql,
    Gsql,
}

/// The namespace that `rdf:` stands for unless the query says otherwise.
pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

/// Parses a G-SPARQL query. An error has a span, but no line and column yet.
#[inline(never)]
pub fn parse(text: &str, limits: &Limits) -> Result<ast::Query> {
    check_length(text, limits)?;
    let blanked = scan::blank(text, limits)?;
    let nodes =
        gsparql_grammar::parse(Rule::start, &blanked).map_err(|failure| diagnose::explain(text, &failure))?;
    read::read(Parts::new(&blanked, &nodes), limits)
}

fn check_length(text: &str, limits: &Limits) -> Result<()> {
    if text.len() <= limits.query_bytes {
        return Ok(());
    }
    let message = format!("The query is {} bytes long, and the limit is {}.", text.len(), limits.query_bytes);
    Err(Error::limit(message).hint("Shorten it, or raise the limit `queryBytes`."))
}

fn too_deep(span: Span, limit: usize) -> Error {
    let hint = if limit < MAX_QUERY_NESTING {
        "Flatten it, or raise the limit `queryNesting`."
    } else {
        "Flatten it: the limit `queryNesting` can be raised no further."
    };
    Error::limit(format!("The query nests more than {limit} deep.")).at(span).hint(hint)
}
