//! The edges that lead towards the goals, as the search out of the goals met them.
//!
//! Short paths run through hubs, and few of a hub's edges lead anywhere near a goal. With these lists, the last
//! steps of a path read only those.

use crate::store::{ScratchArray, Term};

pub struct GoalEdges {
    /// By node: its latest link, counted from 1. One list for edges that end a path, and one for the rest.
    heads: [ScratchArray<u32>; 2],
    links: Vec<Link>,
    /// The lists hold every edge to a node that is fewer than this many edges from a goal.
    levels: u32,
    is_open: bool,
}

struct Link {
    to: Term,
    edge: Term,
    previous: u32,
}

/// Levels grow fast, and a large one costs more to list than it saves.
const MOST_LINKS: usize = 1 << 15;

impl GoalEdges {
    pub fn new(nodes: usize) -> Self {
        Self {
            heads: [ScratchArray::new(nodes), ScratchArray::new(nodes)],
            links: Vec::new(),
            levels: 0,
            is_open: true,
        }
    }

    pub fn reset(&mut self) {
        self.heads.iter_mut().for_each(ScratchArray::clear);
        self.links.clear();
        self.levels = 0;
        self.is_open = true;
    }

    /// Whether edges are still being taken, given that this many more are about to come.
    pub fn has_room_for(&mut self, edges: usize) -> bool {
        self.is_open &= self.links.len() + edges <= MOST_LINKS;
        self.is_open
    }

    /// Adds an edge to a node of the level under way.
    #[inline(always)]
    pub fn add(&mut self, from: Term, edge: Term, to: Term) {
        let head = self.heads[usize::from(self.levels > 0)].touch(from.index());
        self.links.push(Link { to, edge, previous: *head });
        *head = self.links.len() as u32;
    }

    pub fn end_level(&mut self) {
        self.levels += u32::from(self.is_open);
    }

    pub fn levels(&self) -> u32 {
        self.levels
    }

    /// Replaces `nodes` and `edges` by the node's steps to goals, or else to inner nodes.
    pub fn list(&self, from: Term, to_goals: bool, nodes: &mut Vec<Term>, edges: &mut Vec<Term>) {
        nodes.clear();
        edges.clear();
        let mut next = self.heads[usize::from(!to_goals)].get(from.index());
        while let Some(link) = self.links.get((next as usize).wrapping_sub(1)) {
            nodes.push(link.to);
            edges.push(link.edge);
            next = link.previous;
        }
    }

    pub fn heap_bytes(&self) -> usize {
        self.heads.iter().map(ScratchArray::heap_bytes).sum::<usize>()
            + size_of::<Link>() * self.links.capacity()
    }
}
