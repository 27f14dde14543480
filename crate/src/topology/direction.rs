//! Which way an edge is taken.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// This direction, as seen by someone who walks in the other.
    #[inline]
    pub fn along(self, walked: Direction) -> Self {
        if self == walked { Self::Forward } else { Self::Backward }
    }

    /// Swaps the two ends if this is `Backward`.
    #[inline]
    pub fn orient<T>(self, first: T, second: T) -> (T, T) {
        if self == Self::Forward { (first, second) } else { (second, first) }
    }

    pub fn reversed(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}
