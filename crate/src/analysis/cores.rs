//! Core numbers, by Batagelj and Zaveršnik's peeling: take away a node of least degree, again and again.
//!
//! A node's degree here is its number of other neighbours.

use super::adjacency::Adjacency;
use super::subgraph::Subgraph;
use super::work::Work;
use crate::error::Result;
use crate::memory::Buffer;
use crate::topology::Direction;

pub async fn core_numbers(subgraph: &Subgraph<'_>, work: &Work) -> Result<Buffer<f64>> {
    let node_count = subgraph.node_count();
    let mut graph = Adjacency::of(subgraph, Direction::Forward, work).await?;
    graph.merge_parallel_arcs(f64::min, work).await?;

    // Sort the nodes by degree, by counting. A bucket is the stretch of the order that has one degree.
    let mut degrees = work.array(node_count, 0_usize)?;
    let mut bucket_starts = work.array(node_count, 0_usize)?;
    work.each(node_count, |node| {
        let neighbours = graph.neighbours(node);
        degrees[node] = neighbours.len() - usize::from(neighbours.contains(&(node as u32)));
        bucket_starts[degrees[node]] += 1;
        neighbours.len()
    })
    .await;
    (1..node_count).for_each(|degree| bucket_starts[degree] += bucket_starts[degree - 1]);
    let mut order = work.array(node_count, 0)?;
    let mut positions = work.array(node_count, 0)?;
    work.each(node_count, |node| {
        bucket_starts[degrees[node]] -= 1;
        positions[node] = bucket_starts[degrees[node]];
        order[positions[node]] = node;
        0
    })
    .await;

    let mut cores = work.array(node_count, 0.0)?;
    work.each(node_count, |at| {
        let node = order[at];
        cores[node] = degrees[node] as f64;
        graph.visit(node, |neighbour, _| {
            let degree = degrees[neighbour];
            if degree <= degrees[node] {
                return;
            }
            // It changes places with the first of its bucket, and so becomes the last of the bucket below.
            let first = order[bucket_starts[degree]];
            order.swap(positions[neighbour], positions[first]);
            positions.swap(neighbour, first);
            bucket_starts[degree] += 1;
            degrees[neighbour] -= 1;
        })
    })
    .await;
    Ok(cores)
}
