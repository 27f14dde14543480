//! What a kernel says of a row.

/// In the order that makes `&&` the least of its operands, and `||` the greatest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    False,
    Undecided,
    True,
}

impl Verdict {
    #[inline(always)]
    pub fn of(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }
}
