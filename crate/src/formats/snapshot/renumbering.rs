//! Numbers the terms in use from zero, so that a snapshot holds nothing that a change removed.

use crate::Graph;
use crate::store::{Tag, Term};

const UNUSED: u32 = u32::MAX;

/// New positions for the terms in use, in their old order.
pub struct Renumbering {
    /// For nodes, edges, strings and scalars: by old position, the new one.
    positions: [Vec<u32>; 4],
}

impl Renumbering {
    /// `columns` hold every term that is in use.
    pub fn new(graph: &Graph, columns: &[&[Term]]) -> Self {
        let slots = [
            graph.topology().node_slots(),
            graph.topology().edges().labels.len(),
            graph.dictionary().string_count(),
            graph.dictionary().scalar_count(),
        ];
        let mut positions = slots.map(|slots| vec![UNUSED; slots]);

        // Mark what is in use, and then count it off.
        for column in columns {
            for term in *column {
                if let Some(sequence) = sequence_of(term.tag()) {
                    positions[sequence][term.index()] = 0;
                }
            }
        }
        for sequence in &mut positions {
            let used = sequence.iter_mut().filter(|position| **position != UNUSED);
            used.zip(0..).for_each(|(position, new)| *position = new);
        }
        Self { positions }
    }

    /// The terms in use with this tag, as the graph has them.
    pub fn used(&self, tag: Tag) -> impl Iterator<Item = Term> {
        let sequence = sequence_of(tag).expect("only terms that hold a position are listed");
        let positions = self.positions[sequence].iter().zip(0..);
        positions.filter(|(new, _)| **new != UNUSED).map(move |(_, old)| Term::new(tag, old))
    }

    /// The terms as the snapshot has them.
    pub fn apply(&self, terms: &[Term]) -> Vec<u32> {
        let renumbered = |term: Term| {
            let Some(sequence) = sequence_of(term.tag()) else { return term };
            let position = self.positions[sequence][term.index()];
            debug_assert_ne!(position, UNUSED, "{term:?} is written but not in use");
            Term::new(term.tag(), position)
        };
        terms.iter().map(|&term| renumbered(term).bits()).collect()
    }
}

/// `None` for terms that hold their value themselves.
fn sequence_of(tag: Tag) -> Option<usize> {
    match tag {
        Tag::Node => Some(0),
        Tag::Edge => Some(1),
        Tag::Text => Some(2),
        Tag::Scalar | Tag::ScalarAlternate => Some(3),
        _ => None,
    }
}
