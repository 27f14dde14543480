//! The edges at each node, or the sum of their weights. A self-loop counts at both of its ends.

use super::subgraph::{Subgraph, scan};
use super::work::Work;
use crate::error::Result;
use crate::memory::Buffer;

pub async fn degrees(subgraph: &Subgraph<'_>, work: &Work) -> Result<Buffer<f64>> {
    let mut degrees = work.array(subgraph.node_count(), 0.0)?;
    scan(subgraph, work, &mut |edges| {
        for edge in edges {
            degrees[edge.source as usize] += edge.weight;
            degrees[edge.target as usize] += edge.weight;
        }
    })
    .await?;
    Ok(degrees)
}
