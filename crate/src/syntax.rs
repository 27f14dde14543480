//! Query text to a syntax tree.

#[cfg(feature = "gsparql")]
pub use crate::frontend::gsparql::{RDF, ast, parse};
pub use crate::frontend::{Language, parameters};

/// G-SQL: SQL with a `MATCH` clause, after Ma et al. (VLDB 2016).
#[cfg(feature = "gsql")]
pub mod gsql {
    pub use crate::frontend::gsql::{ast, parse};
}
