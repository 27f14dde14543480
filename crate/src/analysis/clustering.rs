//! The clustering coefficient: the triangles at a node, over those that its arcs could form.
//!
//! This is Fagiolo's definition for directed graphs. Where every edge goes both ways it is the usual one. With
//! weights, a triangle counts for the geometric mean of its arcs' weights, each over the greatest in the graph.

use super::adjacency::Adjacency;
use super::subgraph::{CHUNK_ROWS, Edge, EdgeSource, Subgraph};
use super::work::Work;
use crate::error::Result;
use crate::memory::Buffer;
use crate::topology::Direction;

/// Each arc, turned to lead to the end with more arcs. No node then has many, and each triangle is met once.
struct Upward<'a> {
    graph: &'a Adjacency,
    arc_counts: &'a [u32],
    greatest_weight: f64,
}

pub async fn clustering(subgraph: &Subgraph<'_>, work: &Work) -> Result<Buffer<f64>> {
    let node_count = subgraph.node_count();
    let mut graph = Adjacency::of(subgraph, Direction::Forward, work).await?;
    graph.merge_parallel_arcs(|a, b| a + b, work).await?;
    let mut arc_counts = work.array(node_count, 0)?;
    let greatest_weight = count_arcs(&graph, &mut arc_counts, work).await;

    let upward = Upward { graph: &graph, arc_counts: &arc_counts, greatest_weight };
    let mut upward = Adjacency::build(&upward, node_count, true, Direction::Forward, work).await?;
    drop(graph);
    upward.merge_parallel_arcs(|a, b| a + b, work).await?;
    let mut neighbour_counts = work.array(node_count, 0)?;
    count_arcs(&upward, &mut neighbour_counts, work).await;

    let mut scores = triangles(&upward, work).await?;
    work.each(node_count, |node| {
        // Two arcs to the same neighbour can form no triangle.
        let arcs = f64::from(arc_counts[node]);
        let mutual = arcs - f64::from(neighbour_counts[node]);
        if scores[node] > 0.0 {
            scores[node] /= arcs * (arcs - 1.0) - 2.0 * mutual;
        }
        0
    })
    .await;
    Ok(scores)
}

/// Counts each arc at both of its ends, unless it is a self-loop. Gives the greatest weight.
async fn count_arcs(graph: &Adjacency, counts: &mut [u32], work: &Work) -> f64 {
    let mut greatest = f64::MIN_POSITIVE;
    work.each(graph.node_count(), |node| {
        graph.visit(node, |head, weight| {
            greatest = greatest.max(weight);
            if head != node {
                counts[node] += 1;
                counts[head] += 1;
            }
        })
    })
    .await;
    greatest
}

/// For each node, the sum over its triangles of the product of their weights.
async fn triangles(upward: &Adjacency, work: &Work) -> Result<Buffer<f64>> {
    let node_count = upward.node_count();
    let mut sums = work.array(node_count, 0.0)?;
    let mut weight_from_lowest = work.array(node_count, 0.0)?;
    work.each(node_count, |lowest| {
        let mut touched = upward.visit(lowest, |head, weight| weight_from_lowest[head] = weight);
        upward.visit(lowest, |middle, first| {
            touched += upward.visit(middle, |highest, second| {
                let third = weight_from_lowest[highest];
                if third > 0.0 {
                    for corner in [lowest, middle, highest] {
                        sums[corner] += first * second * third;
                    }
                }
            });
        });
        upward.visit(lowest, |head, _| weight_from_lowest[head] = 0.0);
        work.report(lowest as f64 / node_count as f64);
        touched
    })
    .await;
    Ok(sums)
}

impl EdgeSource for Upward<'_> {
    fn chunk_count(&self) -> usize {
        self.graph.heads.len().div_ceil(CHUNK_ROWS)
    }

    fn read(&self, chunk: usize, edges: &mut Vec<Edge>) -> Result<()> {
        let Adjacency { starts, heads, weights } = self.graph;
        let first = chunk * CHUNK_ROWS;
        let rank = |node: u32| (self.arc_counts[node as usize], node);
        let mut tail = starts.partition_point(|&start| start as usize <= first) as u32 - 1;
        for arc in first..heads.len().min(first + CHUNK_ROWS) {
            while starts[tail as usize + 1] as usize <= arc {
                tail += 1;
            }
            let head = heads[arc];
            let (source, target) = if rank(tail) < rank(head) { (tail, head) } else { (head, tail) };
            let weight = weights.get(arc).map_or(1.0, |weight| (weight / self.greatest_weight).cbrt());
            edges.extend((source != target).then_some(Edge { source, target, weight, is_undirected: false }));
        }
        Ok(())
    }
}
