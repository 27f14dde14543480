//! Connected components, weak and strong, and the numbering that all groups of nodes get.

use super::adjacency::Adjacency;
use super::subgraph::{Subgraph, scan};
use super::work::Work;
use crate::error::Result;
use crate::memory::Buffer;
use crate::topology::Direction;

/// A union-find forest in which each node's parent has a number no greater than its own.
pub struct DisjointSets(Buffer<u32>);

/// Tarjan's depth-first search, with a stack of its own in place of recursion.
struct Tarjan {
    /// By node: when the search reached it, from 1 up, or [`UNVISITED`], or [`FINISHED`].
    times: Buffer<u32>,
    clock: u32,
    path: Buffer<Frame>,
    /// The visited nodes whose component is not known yet.
    open: Buffer<u32>,
    /// By node: the first node of its component that the search reached.
    roots: Buffer<u32>,
}

#[derive(Clone, Copy)]
struct Frame {
    node: u32,
    next_arc: u32,
    /// The earliest time of an open node that it is known to reach.
    low_link: u32,
}

const UNVISITED: u32 = 0;
/// Later than any time, so that a finished node lowers no link.
const FINISHED: u32 = u32::MAX;

pub async fn weak(subgraph: &Subgraph<'_>, work: &Work) -> Result<Buffer<f64>> {
    let mut sets = DisjointSets::new(subgraph.node_count(), work)?;
    scan(subgraph, work, &mut |edges| edges.iter().for_each(|edge| sets.join(edge.source, edge.target)))
        .await?;
    number_by_size(&sets.into_roots(work).await, work).await
}

pub async fn strong(subgraph: &Subgraph<'_>, work: &Work) -> Result<Buffer<f64>> {
    let node_count = subgraph.node_count();
    let graph = Adjacency::of(subgraph, Direction::Forward, work).await?;
    let mut search = Tarjan {
        times: work.array(node_count, UNVISITED)?,
        clock: 0,
        path: Buffer::new(&work.account),
        open: Buffer::new(&work.account),
        roots: work.array(node_count, 0)?,
    };
    let mut starts = 0..node_count as u32;
    work.repeat(|| {
        if !search.path.is_empty() {
            return search.advance(&graph).map(Some);
        }
        let Some(start) = starts.next() else { return Ok(None) };
        if search.times[start as usize] == UNVISITED {
            search.enter(&graph, start)?;
        }
        Ok(Some(0))
    })
    .await?;
    number_by_size(&search.roots, work).await
}

/// Numbers groups from 0, the largest first, and those of one size in the order of their first nodes. Each node
/// comes with a name for its group, which is below the number of nodes.
pub async fn number_by_size(groups: &[u32], work: &Work) -> Result<Buffer<f64>> {
    const UNNUMBERED: u32 = u32::MAX;
    let node_count = groups.len();
    let mut sizes = work.array(node_count, 0_usize)?;
    groups.iter().for_each(|&group| sizes[group as usize] += 1);

    // By size: first how many groups have it, and then the next number to give one that has.
    let mut next_numbers = work.array(node_count + 1, 0_u32)?;
    sizes.iter().for_each(|&size| next_numbers[size] += 1);
    let mut larger = 0;
    for slot in next_numbers.iter_mut().rev() {
        larger += std::mem::replace(slot, larger);
    }

    let mut numbers = work.array(node_count, UNNUMBERED)?;
    let mut values = work.array(node_count, 0.0)?;
    work.each(node_count, |node| {
        let group = groups[node] as usize;
        if numbers[group] == UNNUMBERED {
            numbers[group] = next_numbers[sizes[group]];
            next_numbers[sizes[group]] += 1;
        }
        values[node] = f64::from(numbers[group]);
        0
    })
    .await;
    Ok(values)
}

impl DisjointSets {
    pub fn new(node_count: usize, work: &Work) -> Result<Self> {
        work.identity(node_count).map(Self)
    }

    /// Rem's algorithm: it climbs from both nodes in turn, and splices the trees together on the way.
    #[inline(always)]
    pub fn join(&mut self, mut a: u32, mut b: u32) {
        let parents = &mut self.0[..];
        while parents[a as usize] != parents[b as usize] {
            if parents[a as usize] < parents[b as usize] {
                std::mem::swap(&mut a, &mut b);
            }
            let parent = parents[a as usize];
            parents[a as usize] = parents[b as usize];
            a = parent;
        }
    }

    /// By node: the first node of its set.
    pub async fn into_roots(self, work: &Work) -> Buffer<u32> {
        let mut parents = self.0;
        work.each(parents.len(), |node| {
            parents[node] = parents[parents[node] as usize];
            0
        })
        .await;
        parents
    }
}

impl Tarjan {
    fn enter(&mut self, graph: &Adjacency, node: u32) -> Result<()> {
        self.clock += 1;
        self.times[node as usize] = self.clock;
        self.open.push(node)?;
        self.path.push(Frame { node, next_arc: graph.starts[node as usize], low_link: self.clock })
    }

    /// Goes down to the next unvisited neighbour, or else back up. Gives how many arcs it has looked at.
    #[inline(always)]
    fn advance(&mut self, graph: &Adjacency) -> Result<usize> {
        let depth = self.path.len() - 1;
        let Frame { node, next_arc, mut low_link } = self.path[depth];
        let heads = &graph.heads[next_arc as usize..graph.arcs(node as usize).end];
        for (at, &head) in heads.iter().enumerate() {
            let time = self.times[head as usize];
            if time == UNVISITED {
                self.path[depth] = Frame { node, next_arc: next_arc + at as u32 + 1, low_link };
                return self.enter(graph, head).map(|()| at);
            }
            low_link = low_link.min(time);
        }

        self.path.pop();
        if let Some(parent) = self.path.last_mut() {
            parent.low_link = parent.low_link.min(low_link);
        }
        // It reaches no earlier open node, so it and those opened since are a component.
        if low_link == self.times[node as usize] {
            while self.times[node as usize] != FINISHED {
                let member = self.open.pop().expect("the node itself is open") as usize;
                self.times[member] = FINISHED;
                self.roots[member] = node;
            }
        }
        Ok(heads.len())
    }
}
