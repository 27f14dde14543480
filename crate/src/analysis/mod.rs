//! Algorithms that give each node a number: centralities, components and communities.
//!
//! Definitions and scaling are NetworkX's defaults. Each algorithm is a [coroutine](work), so it pauses when a
//! step's budget is spent, and its arrays are charged to the query's account.

mod adjacency;
mod betweenness;
mod closeness;
mod clustering;
mod communities;
mod components;
mod cores;
mod degree;
mod dijkstra;
mod page_rank;
mod random;
mod subgraph;
mod work;

use crate::error::Result;
use crate::graph::Graph;
use crate::memory::{Account, Buffer};
use crate::store::Term;
use subgraph::Subgraph;
pub use work::Coroutine;
use work::Work;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Metric {
    Degree,
    PageRank,
    Betweenness,
    Closeness,
    Clustering,
    Components,
    StrongComponents,
    Communities,
    CoreNumber,
}

/// By the names that users call them.
pub const METRICS: [(&str, Metric); 9] = [
    ("degree", Metric::Degree),
    ("pageRank", Metric::PageRank),
    ("betweenness", Metric::Betweenness),
    ("closeness", Metric::Closeness),
    ("clustering", Metric::Clustering),
    ("components", Metric::Components),
    ("strongComponents", Metric::StrongComponents),
    ("communities", Metric::Communities),
    ("coreNumber", Metric::CoreNumber),
];

/// A metric, and the part of a graph to work it out on.
#[derive(Debug, Clone, PartialEq)]
pub struct Analysis {
    pub metric: Metric,
    /// `None` takes every edge.
    pub edge_labels: Option<Vec<String>>,
    /// `None` takes every node.
    pub node_labels: Option<Vec<String>>,
    pub is_undirected: bool,
    /// An edge property. An edge that lacks it weighs 1.
    pub weight: Option<String>,
    pub seed: u64,
    /// For a metric that searches from every node: from how many instead.
    pub samples: Option<usize>,
}

/// Each node that was analysed, and its value.
pub struct Scores {
    pub nodes: Buffer<Term>,
    pub values: Buffer<f64>,
}

/// Searches from every node may visit this many nodes and edges in all, which takes up to about half a minute.
const MOST_EXACT_VISITS: f64 = 4e9;
/// Past that, a sample of them visits this many.
const SAMPLED_VISITS: f64 = 4e8;
const LEAST_SAMPLES: usize = 64;
/// About how many searches a breadth-first search from 64 nodes at once spares for each that it costs.
const MULTI_SOURCE_GAIN: f64 = 10.0;

impl Metric {
    pub fn name(self) -> &'static str {
        METRICS.iter().find(|&&(_, metric)| metric == self).expect("every metric is listed").0
    }

    pub fn takes_weights(self) -> bool {
        !matches!(self, Self::Components | Self::StrongComponents | Self::CoreNumber)
    }

    pub fn searches_from_every_node(self) -> bool {
        matches!(self, Self::Betweenness | Self::Closeness)
    }

    fn ignores_direction(self) -> bool {
        matches!(self, Self::Components | Self::Communities | Self::CoreNumber)
    }
}

impl Analysis {
    pub fn new(metric: Metric) -> Self {
        Self {
            metric,
            edge_labels: None,
            node_labels: None,
            is_undirected: false,
            weight: None,
            seed: 0,
            samples: None,
        }
    }

    pub fn gives_integers(&self) -> bool {
        if self.metric == Metric::Degree {
            return self.weight.is_none();
        }
        self.metric == Metric::Communities || !self.metric.takes_weights()
    }

    /// How many nodes it gives a value. One with several of the labels counts for each.
    pub fn most_nodes(&self, graph: &Graph) -> usize {
        let Some(labels) = &self.node_labels else { return graph.node_count() };
        let holders: usize = labels.iter().map(|label| subgraph::holders(graph, label).len()).sum();
        holders.min(graph.node_count())
    }

    /// Exact, where [`Self::most_nodes`] is quick.
    pub fn node_count(&self, graph: &Graph) -> usize {
        self.node_labels.as_ref().map_or(graph.node_count(), |labels| subgraph::holder_count(graph, labels))
    }

    /// How many nodes to search from, if searching from all would take too long.
    pub fn advisable_samples(&self, graph: &Graph) -> Option<usize> {
        if !self.metric.searches_from_every_node() {
            return None;
        }
        let nodes = self.most_nodes(graph);
        let edges: usize = subgraph::relations(graph, self).map(|relation| relation.edge_count).sum();
        let mut visits_each = (nodes + edges) as f64;
        if self.metric == Metric::Closeness && self.weight.is_none() {
            visits_each /= MULTI_SOURCE_GAIN;
        }
        let is_too_long = nodes as f64 * visits_each > MOST_EXACT_VISITS;
        is_too_long.then(|| LEAST_SAMPLES.max((SAMPLED_VISITS / visits_each) as usize))
    }

    /// It does nothing until it is resumed.
    pub fn start<'g>(&self, graph: &'g Graph, account: &Account) -> Coroutine<'g, Result<Scores>> {
        let analysis = self.clone();
        Coroutine::new(account, |work| async move { analysis.run(graph, &work).await })
    }

    async fn run(&self, graph: &Graph, work: &Work) -> Result<Scores> {
        let subgraph = Subgraph::choose(graph, self, work).await?;
        let node_count = subgraph.node_count();
        let sources = || random::sample(node_count, self.samples, self.seed, work);
        let values = match self.metric {
            _ if node_count == 0 => work.array(0, 0.0)?,
            Metric::Degree => degree::degrees(&subgraph, work).await?,
            Metric::PageRank => page_rank::page_rank(&subgraph, work).await?,
            Metric::Betweenness => betweenness::betweenness(&subgraph, &sources().await?, work).await?,
            Metric::Closeness => closeness::closeness(&subgraph, &sources().await?, work).await?,
            Metric::Clustering => clustering::clustering(&subgraph, work).await?,
            Metric::Components => components::weak(&subgraph, work).await?,
            Metric::StrongComponents => components::strong(&subgraph, work).await?,
            Metric::Communities => communities::communities(&subgraph, self.seed, work).await?,
            Metric::CoreNumber => cores::core_numbers(&subgraph, work).await?,
        };
        debug_assert_eq!(values.len(), node_count);
        Ok(Scores { nodes: subgraph.into_nodes(), values })
    }
}
