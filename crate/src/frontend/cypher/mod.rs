//! Cypher, as openCypher's TCK tests it and Neo4j 5 extends it.
//!
//! Its parser is written by hand. Whether `(` opens a pattern, and `[` a comprehension, shows only after the
//! closing bracket. A PEG would find that out by backtracking, which takes time exponential in the nesting.

#[cfg(feature = "cypher")]
mod ast;
#[cfg(feature = "cypher")]
mod csv;
#[cfg(feature = "cypher")]
mod lower;
#[cfg(feature = "cypher")]
mod parser;
pub(super) mod scan;
pub(crate) mod script;

#[cfg(feature = "cypher")]
pub(crate) use lower::lower;
#[cfg(feature = "cypher")]
pub(crate) use parser::parse;

/// What a statement's prefix asks for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Run,
    /// Only the plan.
    Explain,
    /// The rows, the plan, and what each operator did.
    Profile,
}

/// A file that `LOAD CSV` can read.
pub struct CsvFile<'f> {
    pub name: &'f str,
    pub text: &'f str,
}
