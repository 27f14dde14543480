//! A syntax tree to a plan, with the semantic checks and the warnings.
//!
//! The plan is correct as it stands, and in the order written: making it fast is the optimiser's job.

#[cfg(feature = "gsparql")]
pub use crate::frontend::gsparql::lower;
#[cfg(feature = "gsql")]
pub use crate::frontend::gsql::lower as lower_gsql;
pub use crate::frontend::lower::{Lowered, Params, is_node_label};
