//! Brandes's two passes for up to 64 sources at once, where all arcs are equally long.
//!
//! A word has a bit for each source. An arc is read once for each level at which some source reaches its tail, and
//! work by source is done only where the arc lies on a shortest path.

use std::ops::Range;

use super::too_many_paths;
use crate::analysis::adjacency::Adjacency;
use crate::analysis::work::Work;
use crate::error::Result;
use crate::memory::Buffer;

pub const LANES: usize = u64::BITS as usize;
/// Each node takes half a kilobyte.
const MOST_NODES: usize = 1 << 15;
/// A sparser graph has many levels, so its sources seldom reach a node together.
const LEAST_ARCS_PER_NODE: usize = 6;

pub struct MultiSource {
    /// By node: the sources that have reached it.
    seen: Buffer<u64>,
    /// By node: those that reach it on the level after the present one.
    arriving: Buffer<u64>,
    /// Level by level: each node, with the sources that reach it there.
    visits: Buffer<(u32, u64)>,
    /// Where each level lies in `visits`.
    levels: Buffer<Range<usize>>,
    /// By node and source: how many shortest paths end there. On the way back, its place is taken by one plus the
    /// dependency, divided by that count.
    cells: Buffer<[f64; LANES]>,
    /// The nodes of the next level.
    reached: Buffer<u32>,
}

impl MultiSource {
    pub fn suits(graph: &Adjacency) -> bool {
        let node_count = graph.node_count();
        !graph.is_weighted()
            && node_count <= MOST_NODES
            && graph.heads.len() >= LEAST_ARCS_PER_NODE * node_count
    }

    pub fn new(node_count: usize, work: &Work) -> Result<Self> {
        Ok(Self {
            seen: work.array(node_count, 0)?,
            arriving: work.array(node_count, 0)?,
            visits: Buffer::new(&work.account),
            levels: Buffer::new(&work.account),
            cells: work.array(node_count, [0.0; LANES])?,
            reached: work.array(node_count, 0)?,
        })
    }

    pub async fn count_paths(&mut self, graph: &Adjacency, sources: &[u32], work: &Work) -> Result<()> {
        let seen = &mut self.seen[..];
        let arriving = &mut self.arriving[..];
        let cells = &mut self.cells[..];
        let reached = &mut self.reached[..];
        work.each(cells.len(), |node| {
            if std::mem::take(&mut seen[node]) != 0 {
                cells[node].fill(0.0);
            }
            0
        })
        .await;
        self.visits.clear();
        self.levels.clear();
        for (lane, &source) in sources.iter().enumerate() {
            seen[source as usize] = 1 << lane;
            cells[source as usize][lane] = 1.0;
            self.visits.push((source, 1 << lane))?;
        }

        let mut level = 0..sources.len();
        while !level.is_empty() {
            let visits = &self.visits[level.clone()];
            let mut reached_len = 0;
            work.each(visits.len(), |at| {
                let (node, lanes) = visits[at];
                let counts = cells[node as usize];
                let neighbours = graph.neighbours(node as usize);
                for &head in neighbours {
                    let onward = lanes & !seen[head as usize];
                    if onward == 0 {
                        continue;
                    }
                    if arriving[head as usize] == 0 {
                        reached[reached_len] = head;
                        reached_len += 1;
                    }
                    arriving[head as usize] |= onward;
                    add_lanes(&mut cells[head as usize], &counts, onward);
                }
                neighbours.len()
            })
            .await;

            self.levels.push(level.clone())?;
            level = level.end..level.end + reached_len;
            self.visits.extend(reached[..reached_len].iter().map(|&node| {
                let lanes = std::mem::take(&mut arriving[node as usize]);
                seen[node as usize] |= lanes;
                (node, lanes)
            }))?;
        }
        Ok(())
    }

    /// Goes back from the farthest level. It leaves out the first, since a source lies between no two others.
    pub async fn add_dependencies(
        &mut self,
        graph: &Adjacency,
        scores: &mut [f64],
        scale: f64,
        work: &Work,
    ) -> Result<()> {
        let arriving = &mut self.arriving[..];
        let cells = &mut self.cells[..];
        let mut farther: &[(u32, u64)] = &[];
        let mut has_overflowed = false;
        let mut onward = [0.0; LANES];
        for level in self.levels[1..].iter().rev() {
            let visits = &self.visits[level.clone()];
            farther.iter().for_each(|&(node, lanes)| arriving[node as usize] = lanes);
            work.each(visits.len(), |at| {
                let (node, mut lanes) = visits[at];
                let neighbours = graph.neighbours(node as usize);
                for &head in neighbours {
                    add_lanes(&mut onward, &cells[head as usize], lanes & arriving[head as usize]);
                }

                let own = &mut cells[node as usize];
                let mut dependency = 0.0;
                while lanes != 0 {
                    let lane = take_lowest(&mut lanes);
                    let count = own[lane];
                    let beyond = std::mem::take(&mut onward[lane]);
                    has_overflowed |= count == f64::INFINITY;
                    dependency += count * beyond;
                    own[lane] = 1.0 / count + beyond;
                }
                scores[node as usize] += scale * dependency;
                neighbours.len()
            })
            .await;
            farther.iter().for_each(|&(node, _)| arriving[node as usize] = 0);
            farther = visits;
        }
        if has_overflowed { Err(too_many_paths()) } else { Ok(()) }
    }
}

#[inline(always)]
fn add_lanes(sums: &mut [f64; LANES], terms: &[f64; LANES], mut lanes: u64) {
    while lanes != 0 {
        let lane = take_lowest(&mut lanes);
        sums[lane] += terms[lane];
    }
}

#[inline(always)]
fn take_lowest(lanes: &mut u64) -> usize {
    let lane = lanes.trailing_zeros() as usize % LANES;
    *lanes &= *lanes - 1;
    lane
}
