//! Cypher, as openCypher's TCK tests it and Neo4j 5 extends it.
//!
//! Its parser is written by hand. Whether `(` opens a pattern, and `[` a comprehension, shows only after the
//! closing bracket. A PEG would find that out by backtracking, which takes time exponential in the nesting.

mod ast;
mod csv;
mod lower;
mod parser;
pub(super) mod scan;
pub(crate) mod script;

pub(crate) use ast::Mode;
pub(crate) use lower::{CsvFile, lower};
pub(crate) use parser::parse;
