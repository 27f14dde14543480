//! An index that answers most "does a reach b" questions at once: strongly connected components, each with
//! two intervals, after FERRARI (Seufert et al., ICDE 2013).
//!
//! Tarjan's algorithm numbers a component after all that it reaches. Those it found itself form an exact
//! interval, and all that it reaches lie in a wider one. The first search starts at the busiest node, so that
//! whatever leads there is known to reach that search's whole interval.

use crate::budget::Budget;
use crate::store::{Index, Term};

#[derive(Debug, Default)]
pub struct Reachability {
    /// By node: zero if it has no edge, and else [`DONE`] and its component.
    states: Vec<u32>,
    components: Vec<Component>,
    hub: u32,
}

#[derive(Debug, Clone, Copy)]
struct Component {
    /// It reaches every component from this one up to itself...
    exact_from: u32,
    /// ...and none before this one.
    least: u32,
    is_cyclic: bool,
    reaches_hub: bool,
}

/// Tarjan's algorithm, written out since petgraph's can neither pause nor do without the call stack.
/// Until a node is done, its state is its position on the stack, from 1.
pub struct Builder {
    index: Reachability,
    stack: Vec<Term>,
    frames: Vec<Frame>,
    /// The row of the adjacency whose source is the next root to try.
    next_root: usize,
}

struct Frame {
    position: u32,
    low: u32,
    rows: std::ops::Range<usize>,
    component: Component,
}

const DONE: u32 = 1 << 31;

impl Reachability {
    /// Whether a path of at least one edge leads from one to the other. `None` if only a search can tell.
    #[inline]
    pub fn reaches(&self, source: Term, target: Term) -> Option<bool> {
        let number = |node: Term| self.states.get(node.index())?.checked_sub(DONE);
        let Some((from, to)) = number(source).zip(number(target)) else { return Some(false) };
        let start = self.components[from as usize];
        let end = self.components[to as usize];
        if from == to {
            Some(start.is_cyclic)
        } else if !(start.least..from).contains(&to) || end.reaches_hub && !start.reaches_hub {
            Some(false)
        } else {
            (to >= start.exact_from || start.reaches_hub && to <= self.hub).then_some(true)
        }
    }

    pub fn heap_bytes(&self) -> usize {
        4 * self.states.capacity() + size_of::<Component>() * self.components.capacity()
    }
}

impl Builder {
    pub fn new(successors: &Index, node_slots: usize, budget: &mut Budget) -> Self {
        let index = Reachability { states: vec![0; node_slots], components: Vec::new(), hub: u32::MAX };
        let mut builder = Self { index, stack: Vec::new(), frames: Vec::new(), next_root: 0 };
        // The more edges a node has, the likelier it is that a sample of the rows has it.
        const SAMPLE_SIZE: usize = 1 << 10;
        let sample = successors.keys().iter().step_by(successors.len() / SAMPLE_SIZE + 1);
        budget.spend(sample.len());
        if let Some(&busiest) = sample.max_by_key(|&&node| successors.rows(node).len()) {
            builder.enter(busiest, successors);
        }
        builder
    }

    /// Gives the index once it is whole.
    pub fn advance(&mut self, successors: &Index, budget: &mut Budget) -> Option<Reachability> {
        while !budget.is_spent() {
            budget.spend(2);
            let (node, parent) = match self.frames.last_mut() {
                Some(frame) => match frame.rows.next() {
                    Some(row) => (successors.values()[row], Some(frame)),
                    None => {
                        self.leave();
                        continue;
                    }
                },
                None => {
                    let Some(&root) = successors.keys().get(self.next_root) else {
                        self.index.components.shrink_to_fit();
                        return Some(std::mem::take(&mut self.index));
                    };
                    self.next_root = successors.rows(root).end;
                    (root, None)
                }
            };
            match (self.index.states[node.index()], parent) {
                (0, _) => self.enter(node, successors),
                (_, None) => {}
                (state @ DONE.., Some(frame)) => {
                    frame.component.include(self.index.components[(state - DONE) as usize])
                }
                (position, Some(frame)) => {
                    // An edge back to a node on the stack closes a cycle.
                    frame.low = frame.low.min(position);
                    frame.component.is_cyclic = true;
                }
            }
        }
        None
    }

    /// Without the index itself, which will belong to the graph.
    pub fn heap_bytes(&self) -> usize {
        size_of::<Term>() * self.stack.capacity() + size_of::<Frame>() * self.frames.capacity()
    }

    fn enter(&mut self, node: Term, successors: &Index) {
        self.stack.push(node);
        let position = self.stack.len() as u32;
        let next = self.index.components.len() as u32;
        self.index.states[node.index()] = position;
        let component = Component { exact_from: next, least: next, is_cyclic: false, reaches_hub: false };
        self.frames.push(Frame { position, low: position, rows: successors.rows(node), component });
    }

    fn leave(&mut self) {
        let Some(Frame { position, low, mut component, .. }) = self.frames.pop() else { return };
        if low == position {
            // Nothing from here leads further up the stack, so the nodes from here on are one component.
            let number = self.index.components.len() as u32;
            component.is_cyclic |= self.stack.len() > position as usize;
            if self.frames.is_empty() && self.index.hub == u32::MAX {
                self.index.hub = number;
                component.reaches_hub = true;
            }
            self.stack
                .drain(position as usize - 1..)
                .for_each(|node| self.index.states[node.index()] = DONE | number);
            self.index.components.push(component);
        }
        if let Some(parent) = self.frames.last_mut() {
            parent.low = parent.low.min(low);
            parent.component.include(component);
        }
    }
}

impl Component {
    fn include(&mut self, reached: Component) {
        self.least = self.least.min(reached.least);
        self.reaches_hub |= reached.reaches_hub;
    }
}
