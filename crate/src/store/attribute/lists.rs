//! The ordered lists that the elements of one attribute hold.

use std::sync::Arc;

use crate::store::{Term, Trie, is_worth_flattening};

/// Lists by element. They keep the order and the repeats that the attribute's rows, being a set, lose.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lists {
    base: Arc<PackedLists>,
    /// By element index: what changes have made of its list.
    writes: Trie<Write>,
    write_count: usize,
    len: usize,
}

/// An element, and its list if it still has one.
type Write = (Term, Option<Arc<[Term]>>);

/// Lists that lie end to end.
#[derive(Debug, Default)]
pub(crate) struct PackedLists {
    /// Sorted.
    elements: Vec<Term>,
    /// Where each element's members end.
    ends: Vec<u32>,
    members: Vec<Term>,
}

impl Lists {
    pub fn new(base: PackedLists) -> Self {
        Self { len: base.elements.len(), base: Arc::new(base), writes: Trie::default(), write_count: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn get(&self, element: Term) -> Option<&[Term]> {
        match self.writes.get(element.index()) {
            Some((written, list)) if *written == element => list.as_deref(),
            _ => self.base.elements.binary_search(&element).ok().map(|at| self.base.members_at(at)),
        }
    }

    pub fn set(&mut self, element: Term, list: Option<&[Term]>) {
        self.len -= usize::from(self.get(element).is_some());
        self.len += usize::from(list.is_some());
        self.writes.set(element.index(), (element, list.map(Arc::from)));
        self.write_count += 1;
    }

    pub fn flatten_if_due(&mut self) {
        if is_worth_flattening(self.write_count, self.len) {
            let mut packed = PackedLists::default();
            self.iter().for_each(|(element, members)| packed.push(element, members.iter().copied()));
            *self = Self::new(packed);
        }
    }

    /// In the order of the elements.
    pub fn iter(&self) -> impl Iterator<Item = (Term, &[Term])> {
        // Merge the written elements with those of the base.
        let mut elements = Vec::new();
        let mut base = self.base.elements.iter().copied().peekable();
        self.writes.for_each(&mut |_, &(written, _)| {
            elements.extend(std::iter::from_fn(|| base.next_if(|&element| element < written)));
            base.next_if_eq(&written);
            elements.push(written);
        });
        elements.into_iter().chain(base).filter_map(|element| Some((element, self.get(element)?)))
    }

    /// Leaves out the lists that changes wrote.
    pub fn heap_bytes(&self) -> usize {
        let PackedLists { elements, ends, members } = &*self.base;
        4 * (elements.capacity() + ends.capacity() + members.capacity())
    }
}

impl PackedLists {
    /// Elements must come in order.
    pub fn push(&mut self, element: Term, members: impl IntoIterator<Item = Term>) {
        debug_assert!(self.elements.last().is_none_or(|&last| last < element));
        self.elements.push(element);
        self.members.extend(members);
        self.ends.push(self.members.len() as u32);
    }

    fn members_at(&self, at: usize) -> &[Term] {
        let start = if at == 0 { 0 } else { self.ends[at - 1] };
        &self.members[start as usize..self.ends[at] as usize]
    }
}
