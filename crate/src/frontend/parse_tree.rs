//! Walks the parse tree that the grammar gives. The words are pest's.

use gsparql_grammar::Node;
pub use gsparql_grammar::{Failure, Rule};

use crate::error::{Code, Error, Result, Span};

/// A rule and the text that it matched.
#[derive(Clone, Copy)]
pub struct Pair<'t> {
    node: &'t Node,
    /// The whole query.
    text: &'t str,
    descendants: &'t [Node],
}

/// A run of siblings, taken from the front.
#[derive(Clone)]
pub struct Pairs<'t> {
    text: &'t str,
    /// Each sibling, followed by its descendants.
    nodes: &'t [Node],
}

impl<'t> Pair<'t> {
    #[inline]
    pub fn rule(&self) -> Rule {
        self.node.rule
    }

    #[inline]
    pub fn span(&self) -> Span {
        Span::new(self.node.start, self.node.end)
    }

    #[inline]
    pub fn children(self) -> Pairs<'t> {
        Pairs::new(self.text, self.descendants)
    }

    pub fn as_str(&self) -> &'t str {
        &self.text[self.node.start..self.node.end]
    }

    /// The whole query, cut where the pair starts.
    pub fn surroundings(&self) -> (&'t str, &'t str) {
        self.text.split_at(self.node.start)
    }
}

impl<'t> Pairs<'t> {
    #[inline]
    pub fn new(text: &'t str, nodes: &'t [Node]) -> Self {
        Self { text, nodes }
    }

    #[inline]
    pub fn next_rule(&self) -> Option<Rule> {
        self.nodes.first().map(|node| node.rule)
    }

    pub fn next_text(&self) -> Option<&'t str> {
        self.nodes.first().map(|node| &self.text[node.start..node.end])
    }

    pub fn take_if(&mut self, rule: Rule) -> Option<Pair<'t>> {
        if self.next_rule() == Some(rule) { self.next() } else { None }
    }

    /// The next pair, where the grammar guarantees one.
    pub fn required(&mut self) -> Result<Pair<'t>> {
        self.next().ok_or_else(|| Error::new(Code::Internal, "The parser lost a part of the query."))
    }
}

impl<'t> Iterator for Pairs<'t> {
    type Item = Pair<'t>;

    fn next(&mut self) -> Option<Pair<'t>> {
        let size = self.nodes.first()?.size;
        let subtree = self.nodes.split_off(..size)?;
        let (node, descendants) = subtree.split_first()?;
        Some(Pair { node, text: self.text, descendants })
    }
}
