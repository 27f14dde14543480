//! From keys to nodes, within id spaces.

use super::labels::TermMap;
use crate::GraphBuilder;
use crate::store::{Tag, Term};

/// By name. The space with the empty name holds the keys that are ids as they stand.
#[derive(Default)]
pub struct Spaces(Vec<Space>);

/// Remembers the node of each key, so that an edge's end costs no printing and no string lookup.
#[derive(Default)]
pub struct Space {
    name: String,
    /// Keys that count from around zero are positions here.
    by_number: Vec<Term>,
    by_term: TermMap<Term>,
    known: usize,
}

impl Spaces {
    pub fn get(&mut self, name: &str) -> &mut Space {
        let index = self.0.iter().position(|space| space.name == name).unwrap_or_else(|| {
            self.0.push(Space { name: name.to_owned(), ..Space::default() });
            self.0.len() - 1
        });
        &mut self.0[index]
    }
}

impl Space {
    /// Replaces each bound key by its node, which is made if it is new.
    pub fn resolve(&mut self, keys: &mut [Term], builder: &mut GraphBuilder) {
        // Positions may be sparse by this much before a hash table is the smaller.
        let dense = 4 * (self.known + keys.len()) + 1024;
        // In pieces, since a browser swaps in optimised code only between calls.
        for keys in keys.chunks_mut(256) {
            let done = self.resolve_known_numbers(keys);
            if done < keys.len() {
                self.resolve_any(&mut keys[done..], dense, builder);
            }
        }
    }

    /// Whether the key has been resolved in this space, which has a name.
    pub fn has(&self, key: Term) -> bool {
        self.numbered(key).is_some() || self.by_term.contains_key(&key)
    }

    /// Returns how many keys it did before it met another.
    #[inline(never)]
    fn resolve_known_numbers(&self, keys: &mut [Term]) -> usize {
        for (done, key) in keys.iter_mut().enumerate() {
            let Some(node) = self.numbered(*key) else { return done };
            *key = node;
        }
        keys.len()
    }

    #[inline(never)]
    fn resolve_any(&mut self, keys: &mut [Term], dense: usize, builder: &mut GraphBuilder) {
        for key in keys.iter_mut().filter(|key| key.is_bound()) {
            *key = match self.numbered(*key) {
                Some(node) => node,
                None if self.name.is_empty() && key.tag() == Tag::Text => builder.node_with_key("", *key),
                None => self.look_up(*key, number(*key).filter(|&number| number < dense), builder),
            };
        }
    }

    #[inline(always)]
    fn numbered(&self, key: Term) -> Option<Term> {
        self.by_number.get(number(key)?).copied().filter(|node| node.is_bound())
    }

    fn look_up(&mut self, key: Term, position: Option<usize>, builder: &mut GraphBuilder) -> Term {
        let mut make = || {
            self.known += 1;
            builder.node_with_key(&self.name, key)
        };
        let Some(position) = position else {
            return *self.by_term.entry(key).or_insert_with(make);
        };
        if self.by_number.len() <= position {
            self.by_number.resize(position + 1024, Term::UNBOUND);
        }
        self.by_number[position] = make();
        self.by_number[position]
    }
}

#[inline(always)]
fn number(key: Term) -> Option<usize> {
    usize::try_from(key.as_small()?).ok()
}
