//! What a path may repeat.

/// Each mode allows only paths that the one before it allows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum PathMode {
    /// May repeat nodes and edges.
    Walk,
    /// Repeats no edge, whichever way it is taken.
    Trail,
    /// Repeats no node, except that it may end where it began.
    #[default]
    Simple,
}
