//! Where query languages disagree on what the same operators mean.

use crate::value::{Equality, Order};

/// A language chooses these when it is lowered, and the executor follows them. The default is SPARQL's choice.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Semantics {
    /// For `=`, patterns, joins, groups and `Distinct`.
    pub equality: Equality,
    /// For `Sort`, `MIN` and `MAX`.
    pub order: Order,
    pub on_failure: OnFailure,
    /// Whether the nodes and edges of a result come with their labels and properties.
    pub(crate) shows_properties: bool,
}

/// What an overflow, a division by zero or a value of the wrong kind does. A null operand is none of these.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnFailure {
    /// The operation gives null.
    #[default]
    Null,
    /// The query ends with an error. As in SQL, the optimiser decides which rows an expression meets.
    Abort,
}
