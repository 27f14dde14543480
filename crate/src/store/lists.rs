//! The ordered lists that the elements of one attribute hold.

use super::Term;

/// Lists by element. They keep the order and the repeats that the attribute's rows, being a set, lose.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lists {
    /// Sorted.
    elements: Vec<Term>,
    /// Where each element's members end.
    ends: Vec<u32>,
    members: Vec<Term>,
}

impl Lists {
    /// Elements must come in order.
    pub fn push(&mut self, element: Term, members: impl IntoIterator<Item = Term>) {
        debug_assert!(self.elements.last().is_none_or(|&last| last < element));
        self.elements.push(element);
        self.members.extend(members);
        self.ends.push(self.members.len() as u32);
    }

    pub fn is_empty(&self) -> bool {
        self.elements.is_empty()
    }

    pub fn get(&self, element: Term) -> Option<&[Term]> {
        self.elements.binary_search(&element).ok().map(|at| self.members_at(at))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Term, &[Term])> {
        self.elements.iter().enumerate().map(|(at, &element)| (element, self.members_at(at)))
    }

    pub fn heap_bytes(&self) -> usize {
        4 * (self.elements.capacity() + self.ends.capacity() + self.members.capacity())
    }

    fn members_at(&self, at: usize) -> &[Term] {
        let start = if at == 0 { 0 } else { self.ends[at - 1] };
        &self.members[start as usize..self.ends[at] as usize]
    }
}
