//! The physical operators: one for each algorithm of the physical plan.

mod aggregate;
mod apply;
mod compute;
mod distinct;
mod edge_ends;
mod exists;
mod filter;
mod group;
mod intersect;
mod join;
mod lookup;
mod path;
mod slice;
mod sort;
mod subplan;
mod values;

pub use apply::Apply;
pub use compute::{Compute, Encode, Project};
pub use distinct::{CountByNode, Distinct};
pub use edge_ends::EdgeEnds;
pub use exists::Exists;
pub use filter::Filter;
pub use group::HashAggregate;
pub use intersect::Intersect;
pub use join::HashJoin;
pub use lookup::Lookup;
pub use path::PathJoin;
pub use slice::{Output, Slice};
pub use sort::Sort;
pub use subplan::Subplan;
pub use values::Values;

use super::projection::Projection;
use crate::physical::Layout;

/// The columns that an operator is given, and those that it must hand on.
#[derive(Clone, Copy)]
pub struct Layouts<'p> {
    pub input: &'p Layout,
    pub output: &'p Layout,
}

impl Layouts<'_> {
    /// Fills the output's columns that the input has too.
    fn carried(self) -> Projection {
        Projection::of_shared(self.input, self.output)
    }
}
