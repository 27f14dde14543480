//! Communities of high modularity, by the Louvain method of Blondel, Guillaume, Lambiotte and Lefebvre.
//!
//! Nodes move to the neighbouring community that gains most. The communities then become the nodes of a smaller
//! graph, on which this is done again. At the end the graph's own nodes move once more, since they chose before
//! their communities had merged. Last, any community that is not connected is split.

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

/// A small graph has few ways out of a poor start, and is quick to do again. Its starts may take this many arcs in all.
const ARCS_FOR_STARTS: usize = 100_000;
const MOST_STARTS: usize = 32;

pub async fn communities(subgraph: &Subgraph<'_>, seed: u64, work: &Work) -> Result<Buffer<f64>> {
    let node_count = subgraph.node_count();
    let level = Level::new(Adjacency::of(subgraph, Direction::Forward, work).await?, work).await?;
    let mut random = Random(seed);
    let mut best = Buffer::new(&work.account);
    let mut best_modularity = f64::NEG_INFINITY;

    let start_count = (ARCS_FOR_STARTS / (node_count + level.graph.heads.len())).clamp(1, MOST_STARTS);
    for start in 0..start_count {
        let report = |share: f64| work.report((start as f64 + share) / start_count as f64);
        let mut order = random.permutation(node_count, work).await?;
        // A hub that comes last chooses among communities that have formed, and is seldom visited again. The later
        // starts are there to differ from this one.
        if start == 0 {
            order = level.hubs_last(&order, work).await?;
        }
        let mut communities = work.identity(node_count)?;
        level.move_nodes(&order, &mut communities, work).await?;
        report(0.5);
        merge(&level, &mut communities, &mut random, work).await?;
        report(0.7);
        level.move_nodes(&order, &mut communities, work).await?;

        let communities = connected_parts(&level.graph, &communities, work).await?;
        let modularity = if start_count > 1 { level.modularity(&communities, work).await? } else { 0.0 };
        if start == 0 || modularity > best_modularity {
            best = communities;
            best_modularity = modularity;
        }
    }
    number_by_size(&best, work).await
}

/// Merges whole communities, level by level, until no merger gains.
async fn merge(first: &Level, communities: &mut [u32], random: &mut Random, work: &Work) -> Result<()> {
    let mut count = renumber(communities, work).await?;
    let mut level = first.contract(communities, count, work).await?;
    loop {
        let mut groups = work.identity(count)?;
        level.move_nodes(&random.permutation(count, work).await?, &mut groups, work).await?;
        let group_count = renumber(&mut groups, work).await?;
        if group_count == count {
            return Ok(());
        }
        communities.iter_mut().for_each(|community| *community = groups[*community as usize]);
        work.spend(communities.len() / 16).await;
        level = level.contract(&groups, group_count, work).await?;
        count = group_count;
    }
}

/// Splits any community that is not connected, which never lowers the modularity.
async fn connected_parts(graph: &Adjacency, communities: &[u32], work: &Work) -> Result<Buffer<u32>> {
    let mut sets = DisjointSets::new(communities.len(), work)?;
    work.each(communities.len(), |node| {
        let community = communities[node];
        let neighbours = graph.neighbours(node);
        for &neighbour in neighbours {
            if (neighbour < node as u32) & (communities[neighbour as usize] == community) {
                sets.join(node as u32, neighbour);
            }
        }
        neighbours.len()
    })
    .await;
    Ok(sets.into_roots(work).await)
}
