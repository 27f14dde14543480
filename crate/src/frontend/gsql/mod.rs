//! G-SQL: SQL with a `MATCH` clause, after Ma et al. (VLDB 2016).

pub mod ast;
#[cfg(feature = "gsql")]
mod diagnose;
#[cfg(feature = "gsql")]
mod lower;
#[cfg(feature = "gsql")]
mod parser;
pub(super) mod scan;

#[cfg(feature = "gsql")]
pub use lower::lower;

use super::parse_tree::{Pairs, Rule};
use super::parsing::check_length;
use crate::error::Result;
use crate::limits::Limits;

/// Parses a G-SQL query. An error has a span, but no line and column yet.
#[cfg(feature = "gsql")]
#[inline(never)]
pub fn parse(text: &str, limits: &Limits) -> Result<ast::Query> {
    check_length(text, limits)?;
    let text = scan::blank(text, limits)?;
    let query = match gsparql_grammar::parse(Rule::sql_start, &text) {
        Ok(nodes) => parser::syntax_tree(Pairs::new(&text, &nodes), limits)?,
        Err(failure) => return Err(diagnose::explain(&text, &failure)),
    };
    Ok(ast::Query { text, ..query })
}
