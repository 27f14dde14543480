//! Communities of high modularity, by the Leiden algorithm of Traag, Waltman and van Eck.
//!
//! Nodes move to the neighbouring community that gains most. Each community is then refined into connected parts,
//! and the parts become the nodes of a smaller graph, on which all this is done again. Our refinement is greedy,
//! where theirs is random.

mod level;

use super::adjacency::Adjacency;
use super::components::{DisjointSets, number_by_size};
use super::random::Random;
use super::subgraph::Subgraph;
use super::work::Work;
use crate::error::Result;
use crate::memory::Buffer;
use crate::topology::Direction;
use level::{Level, renumber};

/// A round starts from the communities of the last. They end when one gains less modularity than this.
const LEAST_GAIN: f64 = 1e-3;
const MOST_ROUNDS: usize = 4;
/// A small graph has few ways out of a poor start, and is quick to do again. Its starts may take this many arcs in all.
const ARCS_FOR_STARTS: usize = 60_000;
const MOST_STARTS: usize = 16;

pub async fn communities(subgraph: &Subgraph<'_>, seed: u64, work: &Work) -> Result<Buffer<f64>> {
    let node_count = subgraph.node_count();
    let level = Level::new(Adjacency::of(subgraph, Direction::Forward, work).await?, work).await?;
    let mut random = Random(seed);
    let mut best = work.identity(node_count)?;
    let mut best_modularity = f64::NEG_INFINITY;

    let start_count = (ARCS_FOR_STARTS / (node_count + level.graph.heads.len())).clamp(1, MOST_STARTS);
    for start in 0..start_count {
        let mut communities = work.identity(node_count)?;
        let mut modularity = f64::NEG_INFINITY;
        for round in 0..MOST_ROUNDS {
            improve(&level, &mut communities, &mut random, work).await?;
            work.report((start * MOST_ROUNDS + round + 1) as f64 / (start_count * MOST_ROUNDS) as f64);
            let earlier = std::mem::replace(&mut modularity, level.modularity(&communities, work).await?);
            if modularity - earlier < LEAST_GAIN {
                break;
            }
        }
        if modularity > best_modularity {
            best = communities;
            best_modularity = modularity;
        }
    }
    number_by_size(&connected_parts(&level.graph, &best, work).await?, work).await
}

/// One round, from the graph itself up to a level on which nothing more can be merged.
async fn improve(first: &Level, result: &mut [u32], random: &mut Random, work: &Work) -> Result<()> {
    let mut communities = Buffer::new(&work.account);
    communities.extend(result.iter().copied())?;
    // By node of the graph itself: the node of the present level that it is part of.
    let mut holders = work.identity(result.len())?;
    let mut coarser = None;
    loop {
        let level = coarser.as_ref().unwrap_or(first);
        let order = random.permutation(communities.len(), work).await?;
        level.move_nodes(&order, &mut communities, work).await?;
        renumber(&mut communities, work).await?;
        let mut parts = level.refine(&order, &communities, work).await?;
        let part_count = renumber(&mut parts, work).await?;
        if part_count == communities.len() {
            break;
        }

        // Each part starts out in the community that it was cut from.
        let mut of_parts = work.array(part_count, 0)?;
        parts
            .iter()
            .zip(communities.iter())
            .for_each(|(&part, &community)| of_parts[part as usize] = community);
        holders.iter_mut().for_each(|holder| *holder = parts[*holder as usize]);
        communities = of_parts;
        coarser = Some(level.contract(&parts, part_count, work).await?);
    }
    result.iter_mut().zip(holders.iter()).for_each(|(slot, &holder)| *slot = communities[holder as usize]);
    Ok(())
}

/// Splits any community that is not connected, which never lowers the modularity.
async fn connected_parts(graph: &Adjacency, communities: &[u32], work: &Work) -> Result<Buffer<u32>> {
    let mut sets = DisjointSets::new(communities.len(), work)?;
    work.each(communities.len(), |node| {
        graph.visit(node, |neighbour, _| {
            if neighbour < node && communities[neighbour] == communities[node] {
                sets.join(node as u32, neighbour as u32);
            }
        })
    })
    .await;
    Ok(sets.into_roots(work).await)
}
