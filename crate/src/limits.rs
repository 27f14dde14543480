//! How much a query or a file may ask of the engine. The defaults lie well above real use.

use serde::{Deserialize, Serialize};

/// Past one of these, work stops with a [`Code::Limit`](crate::Code::Limit) error that names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Limits {
    /// The length of a query's text.
    pub query_bytes: usize,
    /// How deep a query's brackets and braces nest. A value above 128 counts as 128.
    pub query_nesting: usize,
    /// What a running query may hold for sorting, grouping, joining and searching.
    pub query_memory_bytes: usize,
    /// How deep a file's elements, arrays and objects nest.
    pub file_nesting: usize,
    /// What one compressed file may inflate to.
    pub inflated_bytes: u64,
    /// How many times its own size it may inflate to, once past 16 MiB.
    pub inflation_ratio: u32,
}

/// Every phase from parsing to execution recurses on a query's nesting. At this depth they all fit
/// in the .wasm's stack of 1 MiB, and without optimisation in a main thread's 8 MiB.
pub(crate) const MAX_QUERY_NESTING: usize = 128;

impl Limits {
    /// The nesting that a query may really have.
    pub(crate) fn capped_query_nesting(&self) -> usize {
        self.query_nesting.min(MAX_QUERY_NESTING)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            query_bytes: 1 << 20,
            query_nesting: 64,
            query_memory_bytes: 1 << 30,
            file_nesting: 128,
            inflated_bytes: 4 << 30,
            inflation_ratio: 200,
        }
    }
}
