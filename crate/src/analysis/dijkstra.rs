//! The distances from one node to all others, where arcs have lengths.

use super::adjacency::Adjacency;
use super::work::Work;
use crate::error::Result;
use crate::memory::Buffer;
use crate::topology::MinQueue;

/// It keeps its arrays from one search to the next.
pub struct Dijkstra {
    /// By node. Infinite where the last search did not reach.
    pub distances: Buffer<f64>,
    /// The nodes that it reached, the nearest first.
    pub settled: Buffer<u32>,
    /// A distance is not negative, so its bits sort as it does.
    queue: MinQueue<(u64, u32)>,
}

impl Dijkstra {
    pub fn new(node_count: usize, work: &Work) -> Result<Self> {
        Ok(Self {
            distances: work.array(node_count, f64::INFINITY)?,
            settled: Buffer::new(&work.account),
            queue: MinQueue::new(&work.account),
        })
    }

    pub async fn search(&mut self, graph: &Adjacency, source: u32, work: &Work) -> Result<()> {
        self.settled.iter().for_each(|&node| self.distances[node as usize] = f64::INFINITY);
        self.settled.clear();
        self.distances[source as usize] = 0.0;
        self.queue.push((0, source))?;
        work.repeat(|| self.settle_nearest(graph)).await
    }

    #[inline(always)]
    fn settle_nearest(&mut self, graph: &Adjacency) -> Result<Option<usize>> {
        let Some((bits, node)) = self.queue.pop() else { return Ok(None) };
        let distance = f64::from_bits(bits);
        let distances = &mut self.distances[..];
        // A shorter way to it was found after this entry was queued.
        if distance > distances[node as usize] {
            return Ok(Some(0));
        }
        self.settled.push(node)?;
        let arcs = graph.arcs(node as usize);
        for (&head, length) in graph.heads[arcs.clone()].iter().zip(&graph.weights[arcs.clone()]) {
            let further = distance + length;
            if further < distances[head as usize] {
                distances[head as usize] = further;
                self.queue.push((further.to_bits(), head))?;
            }
        }
        Ok(Some(arcs.len()))
    }
}
