//! Random multigraphs over a small vocabulary, so that random queries find something.

use std::ops::Range;

use gsparql::Value::{self, Bool, Float, Int};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::Union;

use super::dice::Dice;
use super::strategies::chance;
use crate::naive::{Attributes, Edge, Model, Node, Val};

// A name that is listed more often is chosen more often.
pub const NODE_LABELS: &[&str] = &["A", "A", "B", "B", "C"];
pub const EDGE_LABELS: &[&str] = &["p", "p", "p", "q", "p", "q", "p", "r"];
pub const NODE_ATTRIBUTES: &[&str] = &["n", "n", "s", "m"];
/// `n` is on both nodes and edges. `w` can always be a cost.
pub const EDGE_ATTRIBUTES: &[&str] = &["w", "w", "n", "m"];

/// The values that an attribute may hold. `m` mixes kinds, and values that are equal across kinds.
pub fn values_of(attribute: &str) -> BoxedStrategy<Val> {
    let time = |text| Value::parse_time(text).unwrap();
    let texts = |texts: &[&'static str]| texts.iter().copied().map(Value::text).collect();
    let values: Vec<Val> = match attribute {
        "n" => vec![Int(1), Int(2), Int(3), Int(0), Int(2), Float(2.0), Float(1.5), Int(-1)],
        "w" => vec![Int(1), Int(2), Int(1), Int(3), Int(0), Int(5), Float(1.0), Float(0.5)],
        "s" => texts(&["red", "blue", "red", "A", "", "né o'k", "Red"]),
        "label" => texts(&["A", "p", "B", "q", "C", "v1"]),
        "id" => texts(&["v0", "v1", "v2"]),
        _ => vec![
            Int(45),
            Float(45.0),
            Value::text("45"),
            Value::text("red"),
            Int(2),
            Bool(true),
            Bool(false),
            Int(3_000_000_000),
            Float(3e9),
            time("2020-01-31"),
            time("2020-01-31T00:00:00Z"),
            time("1999-12-31T23:59:30Z"),
        ],
    };
    select(values).boxed()
}

pub fn small(dice: &mut Dice) -> Model {
    dice.draw(small_graphs())
}

pub fn small_graphs() -> BoxedStrategy<Model> {
    listed_graphs(2..8, 2..13, |nodes, ends| (ends.source.index(nodes), ends.target.index(nodes)))
}

/// Two knots with a node in common. Many walks lead on from there, and few simple paths do.
pub fn tangled_graphs() -> BoxedStrategy<Model> {
    listed_graphs(6..13, 12..30, |nodes, ends| {
        let knot = nodes / 2 + 1;
        let first = if ends.in_second_knot { nodes - knot } else { 0 };
        (first + ends.source.index(knot), first + ends.target.index(knot))
    })
}

/// These are too large to shrink an element at a time. Their elements are copies of a few samples, placed
/// by a random generator, and what shrinks is their number and the samples.
pub fn medium_graphs() -> BoxedStrategy<Model> {
    let node_counts = select(&[100_usize, 100, 150, 200, 300, 700, 1500, 3000][..]);
    let shapes = select(&[Shape::Uniform, Shape::Chain, Shape::Hubs, Shape::Clusters][..]);
    // Nearly always 1. It lets a failing graph lose its last edges by bisection.
    let kept_share = (0..20_000_u32).prop_map(|share| f64::from(share.min(1000)) / 1000.0);
    let samples = in_every_texture(|texture| (vec(texture.node(), 40), vec(texture.edge(), 40)).boxed());
    let parameters = (node_counts, 2..7_usize, kept_share, shapes, samples);

    let graphs = parameters.prop_perturb(|(nodes, mean_degree, kept_share, shape, samples), mut random| {
        let (node_samples, edge_samples) = samples;
        let mut below = |bound: usize| random.next_u32() as usize % bound;
        let mut model = Model::default();
        for _ in 0..nodes {
            let sample = node_samples[below(node_samples.len())].clone();
            model.nodes.push(ranked(sample, below(nodes)));
        }
        let edges = (nodes * mean_degree / 2) as f64 * kept_share;
        for _ in 0..edges as usize {
            let sample = edge_samples[below(edge_samples.len())].clone();
            let source = below(nodes);
            let target = shape.target(source, nodes, &mut below);
            model.edges.push(placed(sample, (source, target)));
        }
        model
    });
    graphs.boxed()
}

#[derive(Debug, Clone, Copy)]
enum Shape {
    Uniform,
    /// Long and thin, with short cycles.
    Chain,
    Hubs,
    /// Groups of ten, with a few links from earlier to later ones.
    Clusters,
}

impl Shape {
    fn target(self, source: usize, nodes: usize, below: &mut dyn FnMut(usize) -> usize) -> usize {
        match self {
            Shape::Chain => (source + nodes + below(5) - 1) % nodes,
            Shape::Hubs if below(100) < 30 => below(3),
            Shape::Uniform | Shape::Hubs => below(nodes),
            Shape::Clusters if below(100) < 5 => source.max(below(nodes)),
            Shape::Clusters => source / 10 * 10 + below(10),
        }
    }
}

/// Where an edge lies, before the number of nodes is known.
#[derive(Debug, Clone, Copy)]
struct Ends {
    source: Index,
    target: Index,
    in_second_knot: bool,
}

/// Graphs in which each node and each edge is generated, and shrinks, on its own.
fn listed_graphs(
    node_counts: Range<usize>,
    edge_counts: Range<usize>,
    place: fn(usize, Ends) -> (usize, usize),
) -> BoxedStrategy<Model> {
    let ends = any::<(Index, Index, bool)>().prop_map(|(source, target, in_second_knot)| Ends {
        source,
        target,
        in_second_knot,
    });
    let elements = in_every_texture(|texture| {
        let edges = vec((texture.edge(), ends.clone()), edge_counts.clone());
        let nodes = vec((texture.node(), any::<Index>()), node_counts.clone());
        (edges, nodes).boxed()
    });
    let graphs = elements.prop_map(move |(edges, nodes)| {
        let count = nodes.len();
        Model {
            nodes: nodes.into_iter().map(|(node, rank)| ranked(node, rank.index(count))).collect(),
            edges: edges.into_iter().map(|(edge, ends)| placed(edge, place(count, ends))).collect(),
        }
    });
    graphs.boxed()
}

/// By `rank` a query can pick few or many of the nodes, whatever the graph's size.
fn ranked(mut node: Node, rank: usize) -> Node {
    node.attributes.push(("rank", Int(rank as i64)));
    node
}

fn placed(edge: Edge, (source, target): (usize, usize)) -> Edge {
    Edge { source: source as u32, target: target as u32, ..edge }
}

/// How irregular a graph is, as chances in percent. The engine has faster ways for tidy data, so not every
/// graph has every oddity.
#[derive(Clone, Copy)]
struct Texture {
    several_values: u32,
    attribute_present: u32,
    undirected: u32,
    edge_labels: &'static [&'static str],
}

fn in_every_texture<T: std::fmt::Debug + 'static>(
    strategy: impl Fn(Texture) -> BoxedStrategy<T>,
) -> BoxedStrategy<T> {
    // The choices are nested, since the cost of one grows with the number of its alternatives.
    let with_labels = |several_values, attribute_present, undirected| {
        let label_sets = [&["p"], &EDGE_LABELS[..5], EDGE_LABELS];
        let texture = |edge_labels| Texture { several_values, attribute_present, undirected, edge_labels };
        Union::new(label_sets.map(|labels| strategy(texture(labels))))
    };
    let with_direction = |several, present| {
        Union::new([0, 0, 20, 70].map(|undirected| with_labels(several, present, undirected)))
    };
    let with_gaps = |several| Union::new([100, 80, 60].map(|present| with_direction(several, present)));
    Union::new([0, 20].map(with_gaps)).boxed()
}

impl Texture {
    fn node(self) -> BoxedStrategy<Node> {
        let labels = (self.how_many(95, 2), [select(NODE_LABELS), select(NODE_LABELS)]);
        let nodes = (labels, self.attributes(["n", "s", "m"])).prop_map(|((count, labels), attributes)| {
            let mut labels = labels[..count].to_vec();
            labels.dedup();
            Node { labels, attributes }
        });
        nodes.boxed()
    }

    /// Its ends are yet to be set.
    fn edge(self) -> BoxedStrategy<Edge> {
        let parts = (select(self.edge_labels), chance(self.undirected), self.attributes(["w", "n", "m"]));
        let edge =
            |(label, undirected, attributes)| Edge { source: 0, target: 0, label, undirected, attributes };
        parts.prop_map(edge).boxed()
    }

    fn attributes(self, names: [&'static str; 3]) -> impl Strategy<Value = Attributes> {
        let most = if self.several_values > 0 { 3 } else { 1 };
        let values = |name| (self.how_many(self.attribute_present, most), vec![values_of(name); most]);
        names.map(values).prop_map(move |drawn| {
            let mut attributes = Attributes::new();
            for (name, (count, mut values)) in names.into_iter().zip(drawn) {
                // An attribute holds a set, in which 2 and 2.0 are one value.
                values.truncate(count);
                values.sort_by(Value::total_order);
                values.dedup_by(|a, b| a.total_order(b).is_eq());
                attributes.extend(values.into_iter().map(|value| (name, value)));
            }
            attributes
        })
    }

    /// None, one with the chance `present`, or now and then `several`.
    fn how_many(self, present: u32, several: usize) -> impl Strategy<Value = usize> + use<> {
        let count =
            move |(is_present, has_several)| if has_several { several } else { usize::from(is_present) };
        (chance(present), chance(self.several_values)).prop_map(count)
    }
}
