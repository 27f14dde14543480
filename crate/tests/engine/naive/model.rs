//! A graph as two plain lists. Node 3 has the id `v3`, and edge 3 the id `e3`.

use std::fmt;

use gsparql::store::{Owner, Term};
use gsparql::{Graph, GraphBuilder, Value};

use super::Val;

#[derive(Debug, Clone, Default)]
pub struct Model {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

/// A name is repeated for each of its values.
pub type Attributes = Vec<(&'static str, Val)>;

#[derive(Debug, Clone)]
pub struct Node {
    pub labels: Vec<&'static str>,
    pub attributes: Attributes,
}

#[derive(Debug, Clone)]
pub struct Edge {
    pub source: u32,
    pub target: u32,
    pub label: &'static str,
    pub undirected: bool,
    pub attributes: Attributes,
}

/// `nodes` includes both ends.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Walk {
    pub nodes: Vec<u32>,
    pub edges: Vec<u32>,
}

impl Model {
    pub fn id(element: &Val) -> Option<String> {
        match element {
            Value::Node(index) => Some(format!("v{index}")),
            Value::Edge(index) => Some(format!("e{index}")),
            _ => None,
        }
    }

    /// What `@name` reads.
    pub fn values(&self, element: &Val, name: &str) -> Vec<Val> {
        let (labels, attributes) = match *element {
            Value::Node(_) if name == "id" => return vec![Value::text(Self::id(element).unwrap())],
            Value::Node(index) => {
                (&self.nodes[index as usize].labels[..], &self.nodes[index as usize].attributes)
            }
            Value::Edge(index) => {
                let edge = &self.edges[index as usize];
                (std::slice::from_ref(&edge.label), &edge.attributes)
            }
            _ => return Vec::new(),
        };
        match name {
            "label" if labels.is_empty() => self.values(element, "id"),
            "label" => labels.iter().map(|&label| Value::text(label)).collect(),
            _ => attributes
                .iter()
                .filter(|(known, _)| *known == name)
                .map(|(_, value)| value.clone())
                .collect(),
        }
    }

    /// Whether a constant at the end of a pattern stands for this node.
    pub fn is_named(&self, node: u32, constant: &Val) -> bool {
        *constant == Value::Node(node) || self.values(&Value::Node(node), "label").contains(constant)
    }

    pub fn incident_edges(&self) -> Vec<Vec<u32>> {
        let mut incident = vec![Vec::new(); self.nodes.len()];
        for (index, edge) in (0..).zip(&self.edges) {
            incident[edge.source as usize].push(index);
            if edge.target != edge.source {
                incident[edge.target as usize].push(index);
            }
        }
        incident
    }

    /// The same graph for the engine, with nodes and edges at the same positions.
    pub fn build(&self) -> Graph {
        let mut builder = GraphBuilder::new();
        let describe = |builder: &mut GraphBuilder, owner, element, attributes: &Attributes| {
            for (name, value) in attributes {
                let attribute = builder.attribute(owner, name);
                builder.add_value(attribute, element, value);
            }
        };
        for (index, node) in self.nodes.iter().enumerate() {
            let term = builder.node(&format!("v{index}"));
            node.labels.iter().for_each(|label| builder.add_label(term, label));
            describe(&mut builder, Owner::Node, term, &node.attributes);
        }
        for (index, edge) in self.edges.iter().enumerate() {
            let label = builder.edge_label(edge.label);
            let id = format!("e{index}");
            let term = builder.add_edge(Term::node(edge.source), Term::node(edge.target), label, Some(&id));
            if edge.undirected {
                builder.set_undirected(term);
            }
            describe(&mut builder, Owner::Edge, term, &edge.attributes);
        }
        builder.finish()
    }
}

impl Edge {
    /// Where the edge leads from this node, if it can be walked that way.
    pub fn cross(&self, from: u32, inverse: bool) -> Option<u32> {
        let (tail, head) = if inverse { (self.target, self.source) } else { (self.source, self.target) };
        if from == tail { Some(head) } else { (self.undirected && from == head).then_some(tail) }
    }
}

impl Walk {
    pub fn ends(&self) -> (u32, u32) {
        (self.nodes[0], self.nodes[self.edges.len()])
    }

    pub fn inner_nodes(&self) -> &[u32] {
        &self.nodes[1..self.edges.len()]
    }
}

impl fmt::Display for Walk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "(v{})", self.nodes[0])?;
        self.edges.iter().zip(&self.nodes[1..]).try_for_each(|(edge, node)| write!(f, "[e{edge}](v{node})"))
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |attributes: &Attributes| -> String {
            attributes.iter().map(|(name, value)| format!(" @{name} {value:?}")).collect()
        };
        for (index, node) in self.nodes.iter().enumerate() {
            writeln!(f, "v{index} {}{}", node.labels.join(","), list(&node.attributes))?;
        }
        for (index, Edge { source, target, label, undirected, attributes }) in self.edges.iter().enumerate() {
            let head = if *undirected { "" } else { ">" };
            writeln!(f, "e{index} v{source} -{label}-{head} v{target}{}", list(attributes))?;
        }
        Ok(())
    }
}
