//! One graph of the Louvain method's hierarchy, and the steps that are taken on it.

use crate::analysis::adjacency::Adjacency;
use crate::analysis::work::Work;
use crate::error::Result;
use crate::memory::Buffer;

pub struct Level {
    /// Undirected and weighted. Self-loops stay within any community, so they count only in the strengths, and their
    /// arcs weigh nothing.
    pub graph: Adjacency,
    /// By node: the weight of its edges, with those inside it counted at both ends.
    strengths: Buffer<f64>,
    /// The sum of the strengths, and never zero.
    total: f64,
}

/// The weight of one node's arcs to each group of nodes.
struct Links {
    /// By group. Zero for all but those that are listed.
    weights: Buffer<f64>,
    groups: Buffer<u32>,
    group_count: usize,
}

/// A graph with little structure goes on making small gains for long, which a coarser level makes more cheaply.
const MOST_VISITS_PER_NODE: usize = 8;
const NONE: u32 = u32::MAX;

impl Level {
    pub async fn new(mut graph: Adjacency, work: &Work) -> Result<Self> {
        // Arcs are read many times, and a directed graph often has a pair of them between two nodes.
        graph.store_weights()?;
        graph.merge_parallel_arcs(|a, b| a + b, work).await?;
        let mut strengths = work.array(graph.node_count(), 0.0)?;
        work.each(graph.node_count(), |node| {
            let arcs = graph.arcs(node);
            let mut strength = 0.0;
            for (&head, weight) in graph.heads[arcs.clone()].iter().zip(&mut graph.weights[arcs.clone()]) {
                strength += if head as usize == node { 2.0 * std::mem::take(weight) } else { *weight };
            }
            strengths[node] = strength;
            arcs.len()
        })
        .await;
        let total = strengths.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        Ok(Self { graph, strengths, total })
    }

    /// Sorts nodes by the logarithm of their number of arcs, by counting. Nodes with about as many keep their order.
    pub async fn hubs_last(&self, nodes: &[u32], work: &Work) -> Result<Buffer<u32>> {
        let class = |node: u32| (self.graph.arcs(node as usize).len() + 1).ilog2() as usize;
        let mut places = [0; usize::BITS as usize + 1];
        nodes.iter().for_each(|&node| places[class(node) + 1] += 1);
        (1..places.len()).for_each(|class| places[class] += places[class - 1]);
        let mut sorted = work.array(nodes.len(), 0)?;
        work.each(nodes.len(), |at| {
            let place = &mut places[class(nodes[at])];
            sorted[*place] = nodes[at];
            *place += 1;
            0
        })
        .await;
        Ok(sorted)
    }

    pub async fn modularity(&self, communities: &[u32], work: &Work) -> Result<f64> {
        let mut between = 0.0;
        work.each(communities.len(), |node| {
            self.graph.visit(node, |head, weight| {
                if communities[head] != communities[node] {
                    between += weight;
                }
            })
        })
        .await;
        let volumes = self.volumes(communities, work)?;
        let expected: f64 = volumes.iter().map(|volume| (volume / self.total).powi(2)).sum();
        Ok(1.0 - between / self.total - expected)
    }

    /// Moves each node to the community that gains most. When one moves, its neighbours are visited again.
    pub async fn move_nodes(&self, order: &[u32], communities: &mut [u32], work: &Work) -> Result<()> {
        let node_count = order.len();
        let mut volumes = self.volumes(communities, work)?;
        let mut links = Links::new(node_count, work)?;

        // A ring, in which no node waits twice.
        let mut queue = Buffer::new(&work.account);
        queue.extend(order.iter().copied())?;
        let mut is_queued = work.array(node_count, true)?;
        let is_queued = &mut is_queued[..];
        let wrap = |place: usize| if place < node_count { place } else { place - node_count };
        let mut front = 0;
        let mut waiting = node_count;
        let mut visits_left = MOST_VISITS_PER_NODE * node_count;
        work.repeat(|| {
            if waiting == 0 || visits_left == 0 {
                return Ok(None);
            }
            let node = queue[front] as usize;
            front = wrap(front + 1);
            waiting -= 1;
            visits_left -= 1;
            is_queued[node] = false;

            let arc_count = links.gather(&self.graph, node, communities);
            let present = communities[node];
            let best = self.move_to_best(node, present, &mut links, &mut volumes);
            if best != present {
                communities[node] = best;
                for &neighbour in self.graph.neighbours(node) {
                    if !is_queued[neighbour as usize] && communities[neighbour as usize] != best {
                        is_queued[neighbour as usize] = true;
                        queue[wrap(front + waiting)] = neighbour;
                        waiting += 1;
                    }
                }
            }
            Ok(Some(arc_count))
        })
        .await
    }

    /// The graph whose nodes are the parts.
    pub async fn contract(&self, parts: &[u32], part_count: usize, work: &Work) -> Result<Self> {
        // Chain the members of each part.
        let mut first_members = work.array(part_count, NONE)?;
        let mut next_members = work.array(parts.len(), NONE)?;
        for (node, &part) in parts.iter().enumerate() {
            next_members[node] = std::mem::replace(&mut first_members[part as usize], node as u32);
        }

        // Reserving the most that is needed spares the copies of growing, which would be the peak of memory.
        let most_arcs = self.graph.heads.len().min(part_count.saturating_mul(part_count));
        let mut graph =
            Adjacency { starts: work.array(1, 0)?, heads: work.array(0, 0)?, weights: work.array(0, 0.0)? };
        graph.heads.reserve(most_arcs)?;
        graph.weights.reserve(most_arcs)?;
        let mut strengths = work.array(part_count, 0.0)?;
        let mut links = Links::new(part_count, work)?;
        let mut part = 0;
        work.repeat(|| {
            let Some(member) = first_members.get_mut(part) else { return Ok(None) };
            if *member != NONE {
                let node = *member as usize;
                *member = next_members[node];
                strengths[part] += self.strengths[node];
                return Ok(Some(links.gather(&self.graph, node, parts)));
            }
            for at in 0..std::mem::take(&mut links.group_count) {
                let (other, weight) = links.take(at);
                if other as usize != part {
                    graph.heads.push(other)?;
                    graph.weights.push(weight)?;
                }
            }
            graph.starts.push(graph.heads.len() as u32)?;
            part += 1;
            Ok(Some(0))
        })
        .await?;
        Ok(Self { graph, strengths, total: self.total })
    }

    /// By group: the sum of its nodes' strengths.
    fn volumes(&self, groups: &[u32], work: &Work) -> Result<Buffer<f64>> {
        let mut volumes = work.array(groups.len(), 0.0)?;
        groups
            .iter()
            .zip(self.strengths.iter())
            .for_each(|(&group, strength)| volumes[group as usize] += strength);
        Ok(volumes)
    }

    /// Gives the group where the node adds most modularity, and moves its strength there. It empties `links`.
    #[inline(always)]
    fn move_to_best(&self, node: usize, present: u32, links: &mut Links, volumes: &mut [f64]) -> u32 {
        let strength = self.strengths[node];
        let share = strength / self.total;
        volumes[present as usize] -= strength;

        // The gain is the weight of the links, less what chance would give.
        let mut best = present;
        let mut best_gain = links.weights[present as usize] - share * volumes[present as usize];
        for at in 0..std::mem::take(&mut links.group_count) {
            let (group, weight) = links.take(at);
            let gain = weight - share * volumes[group as usize];
            if gain > best_gain {
                best = group;
                best_gain = gain;
            }
        }
        volumes[best as usize] += strength;
        best
    }
}

impl Links {
    fn new(group_count: usize, work: &Work) -> Result<Self> {
        Ok(Self {
            weights: work.array(group_count, 0.0)?,
            groups: work.array(group_count + 1, 0)?,
            group_count: 0,
        })
    }

    /// Adds a node's arcs, each to the group of its head. Gives how many it has.
    #[inline(always)]
    fn gather(&mut self, graph: &Adjacency, node: usize, group_of: &[u32]) -> usize {
        let weights = &mut self.weights[..];
        let groups = &mut self.groups[..];
        let mut count = self.group_count;
        let arcs = graph.arcs(node);
        for (&head, &weight) in graph.heads[arcs.clone()].iter().zip(&graph.weights[arcs.clone()]) {
            let group = group_of[head as usize];
            let earlier = weights[group as usize];
            weights[group as usize] = earlier + weight;
            // Whether the group is new is hard to predict, so each is written down and only those are kept.
            groups[count] = group;
            count += usize::from((earlier == 0.0) & (weight > 0.0));
        }
        self.group_count = count;
        arcs.len()
    }

    /// A listed group and its weight, which goes back to zero.
    #[inline(always)]
    fn take(&mut self, at: usize) -> (u32, f64) {
        let group = self.groups[at];
        (group, std::mem::take(&mut self.weights[group as usize]))
    }
}

/// Numbers the groups from 0, and gives how many there are.
pub async fn renumber(groups: &mut [u32], work: &Work) -> Result<usize> {
    let mut numbers = work.array(groups.len(), NONE)?;
    let mut count = 0;
    work.each(groups.len(), |node| {
        let number = &mut numbers[groups[node] as usize];
        if *number == NONE {
            *number = count;
            count += 1;
        }
        groups[node] = *number;
        0
    })
    .await;
    Ok(count as usize)
}
