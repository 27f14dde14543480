//! The adjacency arena and the path searches. Nothing here knows of queries.

mod arena;
mod mode;
mod queue;
mod reachability;
pub mod search;
mod steiner;

pub use arena::{Adjacency, Direction, EdgeList, LabelId, Relation, Topology};
pub use mode::PathMode;
pub use steiner::{ConnectingTree, connecting_tree};
pub(crate) use steiner::{SteinerSearch, WeightedEdges};
