//! A whole graph: the store's tables and the topology, over one dictionary.

mod builder;
mod change;
mod connect;
mod data;
mod elsewhere;
mod select;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

pub use builder::{AttributeId, GraphBuilder};
#[cfg(feature = "js")]
pub(crate) use connect::ConnectingTreeJob;
pub use connect::TreeOptions;
pub(crate) use data::check_storable;
pub use data::{
    AttributeChange, AttributeData, Change, EdgeData, EdgeSelector, Element, GraphData, NodeData,
};

use crate::error::Warning;
use crate::store::{AttributeTable, Attributes, CharacteristicSets, Dictionary, Owner, Tag, Term};
use crate::topology::{Direction, Topology};
use crate::value::Value;

/// The attribute that reads the labels of a node or an edge.
pub const LABEL: &str = "label";
/// The attribute that reads a node's key.
pub const ID: &str = "id";
/// The label of an edge that is given none.
pub const DEFAULT_EDGE_LABEL: &str = "edge";

/// An immutable directed multigraph with attributes. Nodes and edges are named by their [`Term`]s.
#[derive(Debug)]
pub struct Graph {
    dictionary: Arc<Dictionary>,
    topology: Arc<Topology>,
    /// By node index: the unique id, and the label that results show.
    node_ids: Vec<Term>,
    first_labels: Vec<Term>,
    /// The nodes that have no label, and show their id in its place.
    unlabelled: FixedBitSet,
    node_by_id: Arc<OnceLock<AttributeTable>>,
    /// By edge index: text, or a small integer for an id that is spelt as one.
    edge_ids: Vec<Term>,
    /// Each edge label's name as a term.
    label_terms: Vec<Term>,
    node_keys: Arc<AttributeTable>,
    node_labels: Arc<AttributeTable>,
    edge_labels: OnceLock<AttributeTable>,
    node_attributes: Attributes,
    edge_attributes: Attributes,
    characteristic_sets: OnceLock<CharacteristicSets>,
    warnings: Vec<Warning>,
}

impl Graph {
    pub fn node_count(&self) -> usize {
        self.nodes().len()
    }

    pub fn edge_count(&self) -> usize {
        self.topology.labels().map(|(_, relation)| relation.edge_count).sum()
    }

    /// What loading had to assume or repair.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    pub fn topology(&self) -> &Topology {
        &self.topology
    }

    /// Every node, in order.
    pub fn nodes(&self) -> &[Term] {
        self.node_keys.by_id().keys()
    }

    /// The table that `@name` reads, the built-in `@label` and `@id` included.
    pub fn attribute(&self, owner: Owner, name: &str) -> Option<&AttributeTable> {
        match (owner, name) {
            (Owner::Node, LABEL) => Some(&self.node_labels),
            (Owner::Node, ID) => Some(&self.node_keys),
            (Owner::Edge, LABEL) => Some(self.edge_labels.get_or_init(|| {
                let edges: Vec<Term> = self.topology.edges().live().collect();
                let labels = edges.iter().map(|&edge| self.edge_label(edge)).collect();
                AttributeTable::new(edges, labels, &self.dictionary)
            })),
            _ => self.attributes(owner).get(name).map(Arc::as_ref),
        }
    }

    /// The attributes that the data gave, without the built-in ones.
    pub fn attributes(&self, owner: Owner) -> &Attributes {
        match owner {
            Owner::Node => &self.node_attributes,
            Owner::Edge => &self.edge_attributes,
        }
    }

    /// Over the node attributes and both ends of each edge label. Worked out when a plan first needs them.
    pub fn characteristic_sets(&self) -> &CharacteristicSets {
        self.characteristic_sets.get_or_init(|| {
            let mut indexes: Vec<_> = self.node_attributes.values().map(|table| table.by_id()).collect();
            for (_, relation) in self.topology.labels() {
                indexes.extend(
                    [Direction::Forward, Direction::Backward].map(|side| &relation.adjacency(side).index),
                );
            }
            CharacteristicSets::new(self.topology.node_slots(), &indexes)
        })
    }

    /// A text term.
    #[inline]
    pub fn node_id(&self, node: Term) -> Term {
        self.node_ids[node.index()]
    }

    /// The first of the node's labels, as a text term.
    #[inline]
    pub fn node_label(&self, node: Term) -> Term {
        self.first_labels[node.index()]
    }

    /// Whether the node has labels of its own. If not, [`Self::node_label`] and `@label` show its id.
    pub(crate) fn has_labels(&self, node: Term) -> bool {
        !self.unlabelled.contains(node.index())
    }

    /// The node's own labels as text terms, with the one that results show first.
    pub(crate) fn labels_of(&self, node: Term) -> Vec<Term> {
        if !self.has_labels(node) {
            return Vec::new();
        }
        let first = self.node_label(node);
        let mut labels = vec![first];
        labels.extend(self.node_labels.values_of(node).iter().filter(|&&label| label != first));
        labels
    }

    /// Whether every text term that both graphs have stands for the same string in both.
    #[cfg(feature = "js")]
    pub(crate) fn shares_codes_with(&self, other: &Graph) -> bool {
        Arc::ptr_eq(&self.dictionary, &other.dictionary)
    }

    #[inline]
    pub(crate) fn is_undirected(&self, edge: Term) -> bool {
        self.topology.edges().undirected.contains(edge.index())
    }

    /// A text term, or a small integer that stands for its decimal spelling.
    #[inline]
    pub fn edge_id(&self, edge: Term) -> Term {
        self.edge_ids[edge.index()]
    }

    /// A text term.
    #[inline]
    pub fn edge_label(&self, edge: Term) -> Term {
        self.label_terms[self.topology.edges().labels[edge.index()] as usize]
    }

    /// The source and the target.
    #[inline]
    pub fn edge_ends(&self, edge: Term) -> (Term, Term) {
        let edges = self.topology.edges();
        (edges.sources[edge.index()], edges.targets[edge.index()])
    }

    /// The id of a node or an edge, as users see it.
    pub fn id_text(&self, element: Term) -> Cow<'_, str> {
        let id = if element.is_node() { self.node_id(element) } else { self.edge_id(element) };
        match id.tag() {
            Tag::Text => self.dictionary.text(id).into(),
            _ => self.dictionary.value(id).to_string().into(),
        }
    }

    pub fn find_node(&self, id: &str) -> Option<Term> {
        let id = self.dictionary.find(&Value::text(id))?;
        let table = self.node_by_id.get_or_init(|| {
            let ids = self.nodes().iter().map(|&node| self.node_id(node)).collect();
            AttributeTable::new(self.nodes().to_vec(), ids, &self.dictionary)
        });
        table.by_value().get(id).first().copied()
    }

    /// Edge ids may repeat, so an edge is known by its id together with its label and ends.
    pub fn find_edge(&self, id: &str, label: &str, source: &str, target: &str) -> Option<Term> {
        let relation = self.topology.relation(self.topology.label_id(label)?);
        let adjacency = relation.adjacency(Direction::Forward);
        let rows = adjacency.index.rows_with(self.find_node(source)?, self.find_node(target)?);
        adjacency.edges[rows].iter().copied().find(|&edge| self.id_text(edge) == id)
    }

    pub fn heap_bytes(&self) -> usize {
        let named = self.node_attributes.values().chain(self.edge_attributes.values());
        let tables = named.chain([&self.node_keys, &self.node_labels]);
        tables.map(|table| table.heap_bytes()).sum::<usize>()
            + self.dictionary.heap_bytes()
            + self.topology.heap_bytes()
            + 4 * (2 * self.node_ids.len() + self.edge_ids.len())
    }
}
