//! Closeness: one over the mean distance to a node from those that reach it, times the share of all that do.

use super::adjacency::Adjacency;
use super::dijkstra::Dijkstra;
use super::subgraph::Subgraph;
use super::work::Work;
use crate::error::Result;
use crate::memory::Buffer;
use crate::topology::Direction;

/// What has reached one node from the other sources.
#[derive(Clone, Copy, Default)]
struct Arrivals {
    count: u32,
    total_distance: f64,
}

/// Breadth-first search from up to 64 sources at once. A word has a bit for each source.
struct MultiSourceSearch {
    /// By node: the sources that have reached it.
    seen: Buffer<u64>,
    /// By node: those that reach it first on the next level.
    arriving: Buffer<u64>,
    /// The nodes of the present level, each with the sources that have just reached it.
    frontier: Buffer<(u32, u64)>,
    /// The nodes of the next.
    reached: Buffer<u32>,
}

pub async fn closeness(subgraph: &Subgraph<'_>, sources: &[u32], work: &Work) -> Result<Buffer<f64>> {
    let node_count = subgraph.node_count();
    let graph = Adjacency::of(subgraph, Direction::Forward, work).await?;
    let mut arrivals = work.array(node_count, Arrivals::default())?;
    if graph.is_weighted() {
        add_lengths(&graph, sources, &mut arrivals, work).await?;
    } else {
        let mut search = MultiSourceSearch::new(node_count, work)?;
        for (done, batch) in sources.chunks(u64::BITS as usize).enumerate() {
            work.report(done as f64 * f64::from(u64::BITS) / sources.len() as f64);
            search.add_hops(&graph, batch, &mut arrivals, work).await?;
        }
    }

    // Each score starts as the number of sources other than its node.
    let mut scores = work.array(node_count, sources.len() as f64)?;
    sources.iter().for_each(|&source| scores[source as usize] -= 1.0);
    work.each(node_count, |node| {
        let Arrivals { count, total_distance } = arrivals[node];
        let count = f64::from(count);
        scores[node] =
            if total_distance > 0.0 { count / total_distance * (count / scores[node]) } else { 0.0 };
        0
    })
    .await;
    Ok(scores)
}

async fn add_lengths(
    graph: &Adjacency,
    sources: &[u32],
    arrivals: &mut [Arrivals],
    work: &Work,
) -> Result<()> {
    let mut dijkstra = Dijkstra::new(graph.node_count(), work)?;
    for (done, &source) in sources.iter().enumerate() {
        work.report(done as f64 / sources.len() as f64);
        dijkstra.search(graph, source, work).await?;
        let others = &dijkstra.settled[1..];
        work.each(others.len(), |at| {
            let node = others[at] as usize;
            arrivals[node].count += 1;
            arrivals[node].total_distance += dijkstra.distances[node];
            0
        })
        .await;
    }
    Ok(())
}

impl MultiSourceSearch {
    fn new(node_count: usize, work: &Work) -> Result<Self> {
        Ok(Self {
            seen: work.array(node_count, 0)?,
            arriving: work.array(node_count, 0)?,
            frontier: work.array(node_count, (0, 0))?,
            reached: work.array(node_count, 0)?,
        })
    }

    async fn add_hops(
        &mut self,
        graph: &Adjacency,
        sources: &[u32],
        arrivals: &mut [Arrivals],
        work: &Work,
    ) -> Result<()> {
        let seen = &mut self.seen[..];
        let arriving = &mut self.arriving[..];
        let frontier = &mut self.frontier[..];
        let reached = &mut self.reached[..];
        seen.fill(0);
        work.spend(seen.len() / 16).await;
        for (bit, &source) in sources.iter().enumerate() {
            seen[source as usize] = 1 << bit;
            frontier[bit] = (source, 1 << bit);
        }

        let mut frontier_len = sources.len();
        let mut distance = 0.0;
        while frontier_len > 0 {
            let mut reached_len = 0;
            work.each(frontier_len, |at| {
                let (node, searches) = frontier[at];
                let neighbours = graph.neighbours(node as usize);
                for &head in neighbours {
                    let new = searches & !seen[head as usize];
                    let earlier = arriving[head as usize];
                    arriving[head as usize] = earlier | new;
                    if earlier == 0 && new != 0 {
                        reached[reached_len] = head;
                        reached_len += 1;
                    }
                }
                neighbours.len()
            })
            .await;

            distance += 1.0;
            work.each(reached_len, |at| {
                let node = reached[at] as usize;
                let searches = std::mem::take(&mut arriving[node]);
                seen[node] |= searches;
                arrivals[node].count += searches.count_ones();
                arrivals[node].total_distance += distance * f64::from(searches.count_ones());
                frontier[at] = (node as u32, searches);
                0
            })
            .await;
            frontier_len = reached_len;
        }
        Ok(())
    }
}
