//! Which of a graph's strings JavaScript already has, so that each is decoded only once.

/// JavaScript keeps the strings in an array, in the order in which they were sent. This maps a dictionary code to
/// its position there.
///
/// It is a sparse set: an entry of `positions` counts only if `codes` points back at it. So forgetting any number
/// of strings is one truncation, and `positions` is never cleared.
#[derive(Default)]
pub struct SentStrings {
    /// By position: the dictionary code.
    codes: Vec<u32>,
    /// By dictionary code: the position.
    positions: Vec<u32>,
}

impl SentStrings {
    /// Forgets all but the first `count`. JavaScript misses those of a result that ended in an error.
    pub fn truncate(&mut self, count: usize) {
        debug_assert!(count <= self.codes.len(), "JavaScript has only strings that were sent");
        self.codes.truncate(count);
    }

    #[inline]
    pub fn position(&self, code: u32) -> Option<u32> {
        let position = *self.positions.get(code as usize)?;
        (self.codes.get(position as usize) == Some(&code)).then_some(position)
    }

    /// Gives the code the next position. The dictionary has `code_count` strings.
    pub fn push(&mut self, code: u32, code_count: usize) {
        // The dictionary grows as the graph changes, and `resize` keeps the cost of following it amortised.
        if self.positions.len() < code_count {
            self.positions.resize(code_count, 0);
        }
        self.positions[code as usize] = self.codes.len() as u32;
        self.codes.push(code);
    }
}
