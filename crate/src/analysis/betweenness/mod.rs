//! Betweenness by Brandes's algorithm: the share of all shortest paths that pass through each node.
//!
//! The shortest paths from one source form a DAG. One pass along its arcs counts the paths to each node, and one
//! pass back adds up how much the source's paths depend on each.

mod multi_source;

use super::adjacency::Adjacency;
use super::dijkstra::Dijkstra;
use super::subgraph::Subgraph;
use super::work::Work;
use crate::error::{Error, Result};
use crate::memory::Buffer;
use crate::topology::Direction;
use multi_source::{LANES, MultiSource};

/// The shortest paths from one source.
struct PathDag {
    /// The nodes that they reach, the nearest first.
    nodes: Buffer<u32>,
    node_count: usize,
    /// By position in `nodes`: where its successors start. One more entry ends the last node's.
    starts: Buffer<u32>,
    successors: Buffer<u32>,
    /// By node: how many of the paths end there.
    path_counts: Buffer<f64>,
    /// By node: one plus its dependency, divided by its count of paths.
    shares: Buffer<f64>,
    /// By node: how many arcs lead to it, for a breadth-first search.
    levels: Buffer<u32>,
}

const UNREACHED: u32 = u32::MAX;

pub async fn betweenness(subgraph: &Subgraph<'_>, sources: &[u32], work: &Work) -> Result<Buffer<f64>> {
    let node_count = subgraph.node_count();
    let mut graph = Adjacency::of(subgraph, Direction::Forward, work).await?;
    graph.merge_parallel_arcs(f64::min, work).await?;

    // A node can lie between this many ordered pairs of others. A sample of sources stands for all.
    let pairs = (node_count as f64 - 1.0) * (node_count as f64 - 2.0);
    let scale = node_count as f64 / sources.len() as f64 / pairs.max(1.0);

    let mut scores = work.array(node_count, 0.0)?;
    if MultiSource::suits(&graph) {
        let mut search = MultiSource::new(node_count, work)?;
        for (done, batch) in sources.chunks(LANES).enumerate() {
            work.report((done * LANES) as f64 / sources.len() as f64);
            search.count_paths(&graph, batch, work).await?;
            search.add_dependencies(&graph, &mut scores, scale, work).await?;
        }
        return Ok(scores);
    }

    let mut dag = PathDag::new(&graph, work)?;
    let mut dijkstra = graph.is_weighted().then(|| Dijkstra::new(node_count, work)).transpose()?;
    for (done, &source) in sources.iter().enumerate() {
        work.report(done as f64 / sources.len() as f64);
        match &mut dijkstra {
            Some(dijkstra) => {
                dijkstra.search(&graph, source, work).await?;
                dag.keep_tight_arcs(&graph, dijkstra, work).await;
            }
            None => dag.search_breadth_first(&graph, source, work).await?,
        }
        dag.count_paths(work).await?;
        dag.add_dependencies(&mut scores, scale, work).await;
    }
    Ok(scores)
}

#[cold]
fn too_many_paths() -> Error {
    Error::limit("Two nodes have more shortest paths between them than can be counted.")
}

impl PathDag {
    fn new(graph: &Adjacency, work: &Work) -> Result<Self> {
        let node_count = graph.node_count();
        Ok(Self {
            nodes: work.array(node_count, 0)?,
            node_count: 0,
            starts: work.array(node_count + 1, 0)?,
            successors: work.array(graph.heads.len() + 1, 0)?,
            path_counts: work.array(node_count, 0.0)?,
            shares: work.array(node_count, 0.0)?,
            levels: work.array(node_count, UNREACHED)?,
        })
    }

    async fn search_breadth_first(&mut self, graph: &Adjacency, source: u32, work: &Work) -> Result<()> {
        self.levels[source as usize] = 0;
        self.nodes[0] = source;
        self.node_count = 1;
        let mut next = 0;
        work.repeat(|| {
            let arcs = (next < self.node_count).then(|| self.expand(graph, next));
            next += 1;
            Ok(arcs)
        })
        .await
    }

    #[inline(always)]
    fn expand(&mut self, graph: &Adjacency, position: usize) -> usize {
        let node = self.nodes[position] as usize;
        let levels = &mut self.levels[..];
        let successors = &mut self.successors[..];
        let next_level = levels[node] + 1;

        // Whether an arc leads onward is hard to predict, so the tests of 32 arcs are first gathered as bits.
        let mut end = self.starts[position] as usize;
        for heads in graph.neighbours(node).chunks(u32::BITS as usize) {
            let mut onward = 0_u32;
            for &head in heads {
                onward = onward << 1 | u32::from(levels[head as usize] >= next_level);
            }
            while onward != 0 {
                let head = heads[heads.len() - 1 - onward.trailing_zeros() as usize];
                onward &= onward - 1;
                successors[end] = head;
                end += 1;
                if levels[head as usize] == UNREACHED {
                    levels[head as usize] = next_level;
                    self.nodes[self.node_count] = head;
                    self.node_count += 1;
                }
            }
        }
        self.starts[position + 1] = end as u32;
        graph.arcs(node).len()
    }

    /// An arc is tight if it is as long as its ends' distances differ.
    async fn keep_tight_arcs(&mut self, graph: &Adjacency, search: &Dijkstra, work: &Work) {
        let distances = &search.distances[..];
        self.node_count = search.settled.len();
        let mut end = 0;
        work.each(self.node_count, |position| {
            let node = search.settled[position] as usize;
            let arc_count = graph.visit(node, |head, length| {
                // A length can be so small that adding it changes nothing.
                let is_tight =
                    distances[node] + length == distances[head] && distances[node] < distances[head];
                self.successors[end] = head as u32;
                end += usize::from(is_tight);
            });
            self.nodes[position] = node as u32;
            self.starts[position + 1] = end as u32;
            arc_count
        })
        .await;
    }

    async fn count_paths(&mut self, work: &Work) -> Result<()> {
        let counts = &mut self.path_counts[..];
        counts[self.nodes[0] as usize] = 1.0;
        let mut most = 1.0;
        work.each(self.node_count, |position| {
            let count = counts[self.nodes[position] as usize];
            let successors =
                &self.successors[self.starts[position] as usize..self.starts[position + 1] as usize];
            for &successor in successors {
                counts[successor as usize] += count;
            }
            if count > most {
                most = count;
            }
            successors.len()
        })
        .await;
        if most.is_infinite() {
            return Err(too_many_paths());
        }
        Ok(())
    }

    /// Goes back from the farthest nodes, and leaves the arrays ready for the next source.
    async fn add_dependencies(&mut self, scores: &mut [f64], scale: f64, work: &Work) {
        let shares = &mut self.shares[..];
        work.each(self.node_count, |from_last| {
            let position = self.node_count - 1 - from_last;
            let node = self.nodes[position] as usize;
            let successors =
                &self.successors[self.starts[position] as usize..self.starts[position + 1] as usize];
            let onward = successors.iter().fold(0.0, |sum, &successor| sum + shares[successor as usize]);
            let count = std::mem::take(&mut self.path_counts[node]);
            shares[node] = if count > 0.0 { 1.0 / count + onward } else { 0.0 };
            if position > 0 {
                scores[node] += scale * count * onward;
            }
            self.levels[node] = UNREACHED;
            successors.len()
        })
        .await;
    }
}
