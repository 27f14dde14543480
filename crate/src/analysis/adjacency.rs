//! Adjacency lists in compressed sparse rows, for the algorithms that come back to each node's edges many times.

use std::ops::Range;

use super::subgraph::{Edge, EdgeSource, Subgraph, scan};
use super::work::Work;
use crate::error::Result;
use crate::memory::Buffer;
use crate::topology::Direction;

/// An undirected edge is an arc each way, or one arc if it is a self-loop.
pub struct Adjacency {
    /// By node: its first arc. One more entry ends the last node's.
    pub starts: Buffer<u32>,
    /// By arc: the node that it leads to.
    pub heads: Buffer<u32>,
    /// By arc. Empty if all weigh 1.
    pub weights: Buffer<f64>,
}

impl Adjacency {
    pub async fn of(subgraph: &Subgraph<'_>, direction: Direction, work: &Work) -> Result<Self> {
        Self::build(subgraph, subgraph.node_count(), subgraph.is_weighted(), direction, work).await
    }

    /// A counting sort of the arcs by their tails.
    pub async fn build(
        source: &dyn EdgeSource,
        node_count: usize,
        is_weighted: bool,
        direction: Direction,
        work: &Work,
    ) -> Result<Self> {
        // Each count is kept two places on. After the sums, the place between is where a node's next arc goes, and
        // once all are in, that is where the next node's start.
        let mut starts = work.array(node_count + 2, 0)?;
        scan(source, work, &mut |edges| {
            let counts = &mut starts[2..];
            each_arc(edges, direction, |tail, _, _| counts[tail] += 1);
        })
        .await?;
        work.each(node_count, |node| {
            starts[node + 2] += starts[node + 1];
            0
        })
        .await;

        let arc_count = starts[node_count + 1] as usize;
        let mut heads = work.array(arc_count, 0)?;
        let mut weights = work.array(if is_weighted { arc_count } else { 0 }, 0.0)?;
        scan(source, work, &mut |edges| {
            let next_arcs = &mut starts[1..];
            each_arc(edges, direction, |tail, head, weight| {
                let arc = next_arcs[tail] as usize;
                next_arcs[tail] += 1;
                heads[arc] = head;
                if is_weighted {
                    weights[arc] = weight;
                }
            });
        })
        .await?;
        starts.resize(node_count + 1, 0)?;
        Ok(Self { starts, heads, weights })
    }

    /// Makes one arc of those that share both ends. `combine` gives its weight, if arcs have weights.
    pub async fn merge_parallel_arcs(
        &mut self,
        combine: impl Fn(f64, f64) -> f64,
        work: &Work,
    ) -> Result<()> {
        let node_count = self.node_count();
        let is_weighted = self.is_weighted();
        let starts = &mut self.starts[..];
        let heads = &mut self.heads[..];
        let weights = &mut self.weights[..];
        // By head: one more than the last arc to it that was kept.
        let mut latest_arcs = work.array(node_count, 0)?;
        let latest_arcs = &mut latest_arcs[..];
        let mut kept = 0;
        work.each(node_count, |node| {
            let arcs = starts[node] as usize..starts[node + 1] as usize;
            let first = kept;
            let mut end = first;
            for arc in arcs.clone() {
                let head = heads[arc];
                let latest = latest_arcs[head as usize] as usize;
                if latest > first {
                    if is_weighted {
                        weights[latest - 1] = combine(weights[latest - 1], weights[arc]);
                    }
                    continue;
                }
                heads[end] = head;
                if is_weighted {
                    weights[end] = weights[arc];
                }
                end += 1;
                latest_arcs[head as usize] = end as u32;
            }
            starts[node] = first as u32;
            kept = end;
            arcs.len()
        })
        .await;
        starts[node_count] = kept as u32;
        self.heads.resize(kept, 0)?;
        self.weights.resize(if is_weighted { kept } else { 0 }, 0.0)
    }

    /// Gives each arc the weight 1, if it has none.
    pub fn store_weights(&mut self) -> Result<()> {
        self.weights.resize(self.heads.len(), 1.0)
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_weighted(&self) -> bool {
        !self.weights.is_empty()
    }

    #[inline(always)]
    pub fn arcs(&self, node: usize) -> Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    #[inline(always)]
    pub fn neighbours(&self, node: usize) -> &[u32] {
        &self.heads[self.arcs(node)]
    }

    /// Shows `visit` the head and the weight of each of a node's arcs, and gives their number.
    #[inline(always)]
    pub fn visit(&self, node: usize, mut visit: impl FnMut(usize, f64)) -> usize {
        let arcs = self.arcs(node);
        let weights = self.weights.get(arcs.clone()).unwrap_or_default();
        for (at, &head) in self.heads[arcs.clone()].iter().enumerate() {
            visit(head as usize, weights.get(at).copied().unwrap_or(1.0));
        }
        arcs.len()
    }
}

/// Shows `visit` the tail, the head and the weight of each.
#[inline(always)]
fn each_arc(edges: &[Edge], direction: Direction, mut visit: impl FnMut(usize, u32, f64)) {
    for edge in edges {
        let (mut tail, mut head) = direction.orient(edge.source, edge.target);
        let arc_count = 1 + usize::from(edge.is_undirected && tail != head);
        for _ in 0..arc_count {
            visit(tail as usize, head, edge.weight);
            std::mem::swap(&mut tail, &mut head);
        }
    }
}
