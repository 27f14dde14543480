//! The nodes and edges that an analysis takes. The edges stay in the topology, and are read a chunk at a time.

use std::ops::Range;

use super::Analysis;
use super::work::Work;
use crate::error::{Error, Result};
use crate::graph::properties::{Property, PropertyColumn};
use crate::graph::{Graph, LABEL};
use crate::memory::Buffer;
use crate::store::{Owner, Term};
use crate::topology::{Direction, Relation};
use crate::value::Value;

/// Its nodes are numbered from 0.
pub struct Subgraph<'g> {
    graph: &'g Graph,
    analysis: &'g Analysis,
    /// By number.
    nodes: Buffer<Term>,
    /// By the index of a node's term: its number, or [`LEFT_OUT`].
    numbers: Buffer<u32>,
    /// Rows of the relations' forward adjacency.
    chunks: Vec<(&'g Relation, Range<usize>)>,
    weights: Option<PropertyColumn<'g>>,
}

/// Between two nodes' numbers.
#[derive(Clone, Copy)]
pub struct Edge {
    pub source: u32,
    pub target: u32,
    pub weight: f64,
    pub is_undirected: bool,
}

/// Edges that can be read again and again, in chunks of about the same cost.
pub trait EdgeSource {
    fn chunk_count(&self) -> usize;

    /// Puts a chunk's edges into a vector that is empty.
    fn read(&self, chunk: usize, edges: &mut Vec<Edge>) -> Result<()>;
}

pub const CHUNK_ROWS: usize = 1024;
const LEFT_OUT: u32 = u32::MAX;
/// No sum of weights up to this overflows, even one over all the paths to a node.
const GREATEST_WEIGHT: f64 = 1e280;

pub fn relations<'g>(graph: &'g Graph, analysis: &Analysis) -> impl Iterator<Item = &'g Relation> {
    let all = graph.topology().labels().map(|(_, relation)| relation);
    all.filter(|relation| analysis.edge_labels.as_ref().is_none_or(|labels| labels.contains(&relation.name)))
}

/// The nodes that have a label.
pub fn holders<'g>(graph: &'g Graph, label: &str) -> &'g [Term] {
    let labels = graph.attribute(Owner::Node, LABEL).expect("it is built in");
    graph.dictionary().find(&Value::text(label)).map_or(&[], |label| labels.by_value().get(label))
}

/// How many nodes have one of these labels.
pub fn holder_count(graph: &Graph, labels: &[String]) -> usize {
    let mut is_counted = vec![false; graph.topology().node_slots()];
    let listed = labels.iter().flat_map(|label| holders(graph, label));
    listed
        .filter(|&&node| graph.has_labels(node) && !std::mem::replace(&mut is_counted[node.index()], true))
        .count()
}

/// Shows `visit` all of a source's edges.
pub async fn scan(source: &dyn EdgeSource, work: &Work, visit: &mut dyn FnMut(&[Edge])) -> Result<()> {
    let mut edges = Vec::new();
    for chunk in 0..source.chunk_count() {
        edges.clear();
        source.read(chunk, &mut edges)?;
        visit(&edges);
        work.spend(CHUNK_ROWS).await;
    }
    Ok(())
}

impl<'g> Subgraph<'g> {
    pub async fn choose(graph: &'g Graph, analysis: &'g Analysis, work: &Work) -> Result<Self> {
        // Mark the nodes that are taken.
        let lists = match &analysis.node_labels {
            Some(labels) => labels.iter().map(|label| holders(graph, label)).collect(),
            None => vec![graph.nodes()],
        };
        let mut numbers = work.array(graph.topology().node_slots(), LEFT_OUT)?;
        for chunk in lists.into_iter().flat_map(|list| list.chunks(CHUNK_ROWS)) {
            for &node in chunk {
                // A node with no labels is listed under its id.
                if analysis.node_labels.is_none() || graph.has_labels(node) {
                    numbers[node.index()] = 0;
                }
            }
            work.spend(chunk.len()).await;
        }

        // Number them in the graph's order.
        let mut nodes = Buffer::new(&work.account);
        nodes.reserve(analysis.most_nodes(graph))?;
        let mut slots = numbers.iter_mut().enumerate();
        work.repeat(|| {
            let Some((slot, number)) = slots.next() else { return Ok(None) };
            if *number != LEFT_OUT {
                *number = nodes.len() as u32;
                nodes.push(Term::node(slot as u32))?;
            }
            Ok(Some(0))
        })
        .await?;

        let mut chunks = Vec::new();
        for relation in relations(graph, analysis) {
            let row_count = relation.side(Direction::Forward).index().len();
            let starts = (0..row_count).step_by(CHUNK_ROWS);
            chunks.extend(starts.map(|start| (relation, start..row_count.min(start + CHUNK_ROWS))));
        }
        let weights = analysis.weight.as_ref().map(|name| graph.property(Owner::Edge, name));
        Ok(Self { graph, analysis, nodes, numbers, chunks, weights })
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    pub fn into_nodes(self) -> Buffer<Term> {
        self.nodes
    }

    fn weight(&self, weights: PropertyColumn, edge: Term) -> Result<f64> {
        let property = weights.get(edge);
        let weight = match property {
            Property::Absent => Some(1.0),
            Property::Single(term) => self.graph.dictionary().value(term).as_f64(),
            Property::List(_) => None,
        };
        // Dividing by a subnormal number overflows, so it counts as zero.
        let weight = weight.map(|weight| if weight.is_subnormal() { 0.0 } else { weight });
        // With edges of no length, nodes cannot be put in the order that counting shortest paths needs.
        let takes_zero = self.analysis.metric != super::Metric::Betweenness;
        let is_valid =
            |&weight: &f64| weight <= GREATEST_WEIGHT && (weight > 0.0 || weight == 0.0 && takes_zero);
        weight.filter(is_valid).ok_or_else(|| self.bad_weight(edge, property, takes_zero))
    }

    #[cold]
    fn bad_weight(&self, edge: Term, property: Property, takes_zero: bool) -> Error {
        let graph = self.graph;
        let label = graph.dictionary().text(graph.edge_label(edge));
        let name = self.analysis.weight.as_deref().unwrap_or_default();
        let weight = property.value(graph.dictionary());
        let (source, target) = graph.edge_ends(edge);
        let [edge, source, target] = [edge, source, target].map(|element| graph.id_text(element));
        let message =
            format!("The {label} edge {edge} from {source} to {target} has the {name} \"{weight}\".");
        Error::input(message).hint(match takes_zero {
            true => "A weight must be a number from 0 to 1e280.",
            false => "For betweenness, a weight must be a number above zero, and at most 1e280.",
        })
    }
}

impl EdgeSource for Subgraph<'_> {
    fn chunk_count(&self) -> usize {
        self.chunks.len()
    }

    fn read(&self, chunk: usize, edges: &mut Vec<Edge>) -> Result<()> {
        let (relation, rows) = &self.chunks[chunk];
        let adjacency = relation.adjacency(Direction::Forward);
        let sources = &adjacency.index.keys()[rows.clone()];
        let targets = &adjacency.index.values()[rows.clone()];
        let terms = &adjacency.edges[rows.clone()];
        let is_undirected = self.analysis.is_undirected || self.analysis.metric.ignores_direction();
        let numbers = &self.numbers[..];
        edges.extend(sources.iter().zip(targets).map(|(source, target)| Edge {
            source: numbers[source.index()],
            target: numbers[target.index()],
            weight: 1.0,
            is_undirected,
        }));

        let has_undirected_edges = relation.has_undirected_edges();
        if !has_undirected_edges && self.weights.is_none() && self.analysis.node_labels.is_none() {
            return Ok(());
        }
        let mut kept = 0;
        for (at, &term) in terms.iter().enumerate() {
            let mut edge = edges[at];
            let goes_both_ways = has_undirected_edges && self.graph.is_undirected(term);
            // An undirected edge has a row for each direction.
            if edge.source == LEFT_OUT
                || edge.target == LEFT_OUT
                || goes_both_ways && edge.source > edge.target
            {
                continue;
            }
            edge.is_undirected |= goes_both_ways;
            if let Some(weights) = self.weights {
                edge.weight = self.weight(weights, term)?;
            }
            edges[kept] = edge;
            kept += 1;
        }
        edges.truncate(kept);
        Ok(())
    }
}
