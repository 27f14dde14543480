//! PageRank by power iteration: how often a random walk that sometimes jumps anywhere is at each node.

use super::adjacency::Adjacency;
use super::subgraph::Subgraph;
use super::work::Work;
use crate::error::Result;
use crate::memory::Buffer;
use crate::topology::Direction;

/// How often the walk follows an edge.
const DAMPING: f64 = 0.85;
/// It ends when all the ranks together, which add up to 1, change by less.
const TOLERANCE: f64 = 1e-6;
/// Each iteration multiplies the change by `DAMPING` or less, so the tolerance is reached before this.
const MOST_ITERATIONS: usize = 100;

pub async fn page_rank(subgraph: &Subgraph<'_>, work: &Work) -> Result<Buffer<f64>> {
    let node_count = subgraph.node_count();
    let incoming = Adjacency::of(subgraph, Direction::Backward, work).await?;
    let mut out_weights = work.array(node_count, 0.0)?;
    work.each(node_count, |node| incoming.visit(node, |source, weight| out_weights[source] += weight)).await;

    let mut ranks = work.array(node_count, 1.0 / node_count as f64)?;
    // By node: the rank that it passes along an edge of weight 1.
    let mut shares = work.array(node_count, 0.0)?;
    for _ in 0..MOST_ITERATIONS {
        // From a node with no way out, the walk always jumps.
        let mut stranded = 0.0;
        work.each(node_count, |node| {
            match out_weights[node] {
                0.0 => stranded += ranks[node],
                out_weight => shares[node] = ranks[node] / out_weight,
            }
            0
        })
        .await;

        let jump = (1.0 - DAMPING + DAMPING * stranded) / node_count as f64;
        let mut change = 0.0;
        work.each(node_count, |node| {
            let rank = jump + DAMPING * inflow(&incoming, node, &shares);
            change += (rank - ranks[node]).abs();
            ranks[node] = rank;
            incoming.arcs(node).len()
        })
        .await;
        if change < TOLERANCE {
            break;
        }
        work.report(change.ln() / TOLERANCE.ln());
    }
    Ok(ranks)
}

#[inline(always)]
fn inflow(incoming: &Adjacency, node: usize, shares: &[f64]) -> f64 {
    let mut sum = 0.0;
    if incoming.is_weighted() {
        incoming.visit(node, |source, weight| sum += weight * shares[source]);
        return sum;
    }
    // Four at a time, so that each addition need not wait for the last.
    let (fours, rest) = incoming.neighbours(node).as_chunks::<4>();
    for &[a, b, c, d] in fours {
        sum += (shares[a as usize] + shares[b as usize]) + (shares[c as usize] + shares[d as usize]);
    }
    rest.iter().fold(sum, |sum, &source| sum + shares[source as usize])
}
