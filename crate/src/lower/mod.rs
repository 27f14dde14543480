//! A syntax tree to a plan, with the semantic checks and the warnings.
//!
//! The plan is correct as it stands, and in the order written: making it fast is the optimiser's job.
//! `gsparql` and `gsql` each lower one language. The other modules serve both, and only `catalog` reads the graph.

mod advice;
mod builder;
mod catalog;
mod edges;
mod gsparql;
mod gsql;
mod time_parameters;

use std::collections::BTreeMap;

use crate::algebra::Plan;
use crate::error::{Result, Warning};
use crate::graph::Graph;
use crate::syntax::{self, ast};
use crate::value::Value;
use builder::PlanBuilder;
use catalog::Catalog;

/// The value of each `$name`, without the `$`.
pub type Params = BTreeMap<String, Value<'static>>;

#[derive(Debug)]
pub struct Lowered {
    pub plan: Plan,
    /// In the order of the text.
    pub warnings: Vec<Warning>,
    /// The parameters whose values shaped the plan or its warnings. Any other can take a new value of the same
    /// kind in [`Plan::constants`].
    pub structural_params: Vec<String>,
    /// The parameters that stand for node labels. A new value needs a warning unless it [`is_node_label`].
    pub label_params: Vec<String>,
}

/// Lowers a G-SPARQL query. Errors and warnings have spans, but no lines and columns yet.
#[inline(never)]
pub fn lower(query: &ast::Query, graph: &Graph, params: &Params) -> Result<Lowered> {
    gsparql::lower(query, PlanBuilder::new(Catalog::new(graph), params))
}

/// Lowers a G-SQL query, in the same way.
#[inline(never)]
pub fn lower_gsql(query: &syntax::gsql::ast::Query, graph: &Graph, params: &Params) -> Result<Lowered> {
    gsql::lower(query, PlanBuilder::new(Catalog::new(graph), params))
}

/// Whether the value, if it is text, is the label of a node.
pub fn is_node_label(graph: &Graph, value: &Value) -> bool {
    value.as_str().is_none_or(|label| Catalog::new(graph).has_node_label(label))
}
