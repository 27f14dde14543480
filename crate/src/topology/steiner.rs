//! A small tree that joins given nodes, by Mehlhorn's 2-approximation of the Steiner tree (1988).
//!
//! The given nodes are the *terminals*. One run of Dijkstra's algorithm grows a region around each of them. An
//! edge between two regions is a *bridge*, whose length is that of the path from one terminal over it to the
//! other. Kruskal's algorithm picks a minimum spanning tree of the bridges, and the result is their paths.

use std::cmp::Reverse;

use petgraph::unionfind::UnionFind;

use super::queue::MinQueue;
use super::{Direction, Relation, Topology};
use crate::budget::Budget;
use crate::error::Result;
use crate::memory::{Account, Reservation};
use crate::store::{ScratchArray, Term};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct ConnectingTree {
    /// The terminals that were joined come first.
    pub nodes: Vec<Term>,
    pub edges: Vec<Term>,
    /// At most twice the least possible.
    pub cost: f64,
    /// The terminals that no path leads to from the tree.
    pub unconnected: Vec<Term>,
}

/// The edges that a tree may use, in either direction.
pub(crate) struct WeightedEdges<'a> {
    pub topology: &'a Topology,
    pub relations: &'a [&'a Relation],
    /// `None` for an edge that must not be used, and never negative.
    pub cost: &'a dyn Fn(Term) -> Option<f64>,
}

/// The search for a tree, which can pause after any node.
pub(crate) struct SteinerSearch {
    phase: Phase,
    terminals: Vec<Term>,
    /// By node: one more than its position in `settled`, or zero.
    positions: ScratchArray<u32>,
    /// The terminals come first, and a terminal's position is the number of its region.
    settled: Vec<Settled>,
    region_count: usize,
    queue: MinQueue<Event>,
    /// The regions that the bridges have joined so far.
    groups: UnionFind<u32>,
    bridges: Vec<Event>,
    tree: ConnectingTree,
    memory: Reservation,
}

enum Phase {
    SettleTerminals {
        next: usize,
    },
    JoinRegions,
    /// Each bridge has two ends, and `next_end` counts them. `node` is how far the last one has been followed.
    TracePaths {
        next_end: usize,
        node: Option<Term>,
    },
}

/// How a node was reached from the nearest terminal.
#[derive(Clone, Copy)]
struct Settled {
    node: Term,
    distance: f64,
    region: u32,
    /// The edge towards the terminal. `None` for a terminal, and once the node is in the tree.
    parent_edge: Option<Term>,
}

/// An edge that reaches a new node, or a bridge.
///
/// Bridges share the queue with the nodes, at half their length: by then both ends of every shorter bridge are
/// settled. So they come up in Kruskal's order, and the search can stop as soon as the terminals are joined.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Event {
    /// The bits of a float that is not negative, which sort as it does.
    distance: u64,
    is_bridge: bool,
    node: Term,
    edge: Term,
}

/// Joins the terminals over the edges of `relations`, in either direction. `cost` is `None` for an edge that
/// must not be used, and never negative. Of terminals that fall into several groups, the largest is joined.
///
/// # Panics
/// If the machine runs out of memory.
pub fn connecting_tree(
    topology: &Topology,
    relations: &[&Relation],
    cost: &dyn Fn(Term) -> Option<f64>,
    terminals: &[Term],
) -> ConnectingTree {
    let edges = WeightedEdges { topology, relations, cost };
    let run = || -> Result<ConnectingTree> {
        let mut search = SteinerSearch::new(topology, terminals, &Account::unlimited())?;
        loop {
            if let Some(tree) = search.advance(&edges, &mut Budget::new(u32::MAX))? {
                return Ok(tree);
            }
        }
    };
    run().expect("an unlimited account fails only when the machine is out of memory")
}

impl SteinerSearch {
    pub fn new(topology: &Topology, terminals: &[Term], account: &Account) -> Result<Self> {
        // A terminal's copy, its entry in the union-find, its group's size and its place among the unconnected.
        const BYTES_PER_TERMINAL: usize = 24;
        let mut memory = account.reservation();
        memory.grow(terminals.len().saturating_mul(BYTES_PER_TERMINAL))?;
        Ok(Self {
            phase: Phase::SettleTerminals { next: 0 },
            terminals: terminals.to_vec(),
            positions: ScratchArray::charged(topology.node_slots(), account)?,
            settled: Vec::new(),
            region_count: 0,
            queue: MinQueue::new(account),
            groups: UnionFind::new(terminals.len()),
            bridges: Vec::new(),
            tree: ConnectingTree::default(),
            memory,
        })
    }

    /// Gives the tree once it is whole. Every call must be given the same edges.
    pub fn advance(&mut self, edges: &WeightedEdges, budget: &mut Budget) -> Result<Option<ConnectingTree>> {
        while !budget.is_spent() {
            budget.spend(1);
            match self.phase {
                Phase::SettleTerminals { next } => self.settle_terminal(next, edges, budget)?,
                Phase::JoinRegions => self.take_event(edges, budget)?,
                Phase::TracePaths { next_end, node: Some(node) } => {
                    let node = self.add_parent_edge(node, edges)?;
                    self.phase = Phase::TracePaths { next_end, node };
                }
                Phase::TracePaths { next_end, node: None } => {
                    if next_end == 2 * self.bridges.len() {
                        return Ok(Some(std::mem::take(&mut self.tree)));
                    }
                    let node = self.start_at_bridge_end(next_end, edges)?;
                    self.phase = Phase::TracePaths { next_end: next_end + 1, node: Some(node) };
                }
            }
        }
        Ok(None)
    }

    fn settle_terminal(&mut self, at: usize, edges: &WeightedEdges, budget: &mut Budget) -> Result<()> {
        let Some(&node) = self.terminals.get(at) else {
            self.phase = Phase::JoinRegions;
            return Ok(());
        };
        self.phase = Phase::SettleTerminals { next: at + 1 };

        // A terminal may be given twice.
        if self.find(node).is_some() {
            return Ok(());
        }
        let region = self.region_count as u32;
        self.region_count += 1;
        self.settle(Settled { node, distance: 0.0, region, parent_edge: None }, edges, budget)
    }

    /// Grows a region by one node, or joins two groups of regions by a bridge.
    fn take_event(&mut self, edges: &WeightedEdges, budget: &mut Budget) -> Result<()> {
        let is_spanning = self.bridges.len() + 1 >= self.region_count;
        let event = if is_spanning { None } else { self.queue.pop() };
        let Some(event) = event else {
            budget.spend(self.region_count);
            return self.keep_largest_group();
        };

        let origin = edges.other_end(event.edge, event.node);
        let region = self.find(origin).expect("only a settled node queues its edges").region;
        match self.find(event.node) {
            None => {
                let distance = f64::from_bits(event.distance);
                let settled = Settled { node: event.node, distance, region, parent_edge: Some(event.edge) };
                self.settle(settled, edges, budget)?;
            }
            Some(other) if event.is_bridge && self.groups.union(region, other.region) => {
                self.memory.reserve(&mut self.bridges, 1)?;
                self.bridges.push(event);
            }
            Some(_) => {}
        }
        Ok(())
    }

    /// Adds a node to its region, and queues the edges that lead out of the region.
    fn settle(&mut self, settled: Settled, edges: &WeightedEdges, budget: &mut Budget) -> Result<()> {
        self.memory.reserve(&mut self.settled, 1)?;
        self.settled.push(settled);
        *self.positions.touch(settled.node.index()) = self.settled.len() as u32;

        for relation in edges.relations {
            for direction in [Direction::Forward, Direction::Backward] {
                let (neighbours, links) = relation.side(direction).neighbours(settled.node);
                budget.spend(1 + links.len());
                for (&node, &edge) in neighbours.iter().zip(links) {
                    let Some(cost) = (edges.cost)(edge) else { continue };
                    let neighbour = self.find(node);
                    let distance = match neighbour {
                        None => settled.distance + cost,
                        Some(other) if other.region == settled.region => continue,
                        Some(other) => (settled.distance + cost + other.distance) / 2.0,
                    };
                    let is_bridge = neighbour.is_some();
                    self.queue.push(Event { distance: distance.to_bits(), is_bridge, node, edge })?;
                }
            }
        }
        Ok(())
    }

    /// Starts the tree with the terminals of the largest group, and drops the other groups' bridges.
    fn keep_largest_group(&mut self) -> Result<()> {
        let groups = std::mem::replace(&mut self.groups, UnionFind::new(0)).into_labeling();
        let groups = &groups[..self.region_count];
        let mut sizes = vec![0_u32; groups.len()];
        for &group in groups {
            sizes[group as usize] += 1;
        }
        let largest = groups.iter().min_by_key(|&&group| Reverse(sizes[group as usize]));
        let is_joined = |settled: &Settled| Some(&groups[settled.region as usize]) == largest;

        self.memory.reserve(&mut self.tree.nodes, self.region_count)?;
        for terminal in &self.settled[..self.region_count] {
            let list = if is_joined(terminal) { &mut self.tree.nodes } else { &mut self.tree.unconnected };
            list.push(terminal.node);
        }
        self.bridges.retain(|bridge| {
            let position = self.positions.get(bridge.node.index()) as usize - 1;
            is_joined(&self.settled[position])
        });
        self.phase = Phase::TracePaths { next_end: 0, node: None };
        Ok(())
    }

    /// Returns the node at that end. The bridge itself joins the tree with its first end.
    fn start_at_bridge_end(&mut self, end: usize, edges: &WeightedEdges) -> Result<Term> {
        let Event { node, edge, .. } = self.bridges[end / 2];
        if end % 2 == 1 {
            return Ok(edges.other_end(edge, node));
        }
        self.add_edge(edge, edges)?;
        Ok(node)
    }

    /// Adds a node and its edge towards its terminal, and returns the next node, unless it is in the tree.
    fn add_parent_edge(&mut self, node: Term, edges: &WeightedEdges) -> Result<Option<Term>> {
        let position = self.positions.get(node.index()) as usize - 1;
        let Some(edge) = self.settled[position].parent_edge.take() else { return Ok(None) };
        self.memory.reserve(&mut self.tree.nodes, 1)?;
        self.tree.nodes.push(node);
        self.add_edge(edge, edges)?;
        Ok(Some(edges.other_end(edge, node)))
    }

    fn add_edge(&mut self, edge: Term, edges: &WeightedEdges) -> Result<()> {
        self.memory.reserve(&mut self.tree.edges, 1)?;
        self.tree.edges.push(edge);
        self.tree.cost += (edges.cost)(edge).expect("only edges with a cost are queued");
        Ok(())
    }

    #[inline]
    fn find(&self, node: Term) -> Option<Settled> {
        let position = self.positions.get(node.index()).checked_sub(1)?;
        Some(self.settled[position as usize])
    }
}

impl WeightedEdges<'_> {
    fn other_end(&self, edge: Term, node: Term) -> Term {
        let record = self.topology.edge(edge);
        if record.source == node { record.target } else { record.source }
    }
}
