//! What a path may repeat.

use super::Topology;

/// From the most lenient to the strictest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum PathMode {
    /// May repeat nodes and edges. With a cycle and no bound, there is no end to such paths.
    Walk,
    /// Repeats no edge, whichever way it is taken.
    Trail,
    /// Repeats no node, except that it may end where it began.
    #[default]
    Simple,
}

impl PathMode {
    /// No path has more edges than this.
    pub(crate) fn longest(self, topology: &Topology) -> u32 {
        match self {
            Self::Simple => topology.node_slots() as u32,
            Self::Trail => topology.node_slots().max(topology.edge_slots()) as u32,
            // Longer than any memory could hold.
            Self::Walk => 1 << 29,
        }
    }
}
