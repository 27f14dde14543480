//! Finds the nodes and edges that a change names.

use super::{EdgeSelector, Element, Graph};
use crate::store::{Owner, Term};
use crate::topology::{Adjacency, Direction};
use crate::{Error, Result, Value};

pub(super) struct Finder<'g> {
    graph: &'g Graph,
}

impl<'g> Finder<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self { graph }
    }

    pub fn elements(&self, element: &Element) -> Result<(Owner, Vec<Term>)> {
        Ok(match element {
            Element::Node(id) => (Owner::Node, vec![self.node(id)?]),
            Element::Edge(selector) => (Owner::Edge, self.edges(selector)?),
        })
    }

    pub fn node(&self, id: &str) -> Result<Term> {
        self.graph.find_node(id).ok_or_else(|| unchanged(format!("There is no node \"{id}\".")))
    }

    /// At least one.
    pub fn edges(&self, selector: &EdgeSelector) -> Result<Vec<Term>> {
        let graph = self.graph;
        let EdgeSelector { id, source, target, label } = selector;
        let end = |id: &Option<String>| id.as_deref().map(|id| self.node(id)).transpose();
        let mut edges = match (end(source)?, end(target)?, id, label) {
            (Some(source), target, ..) => graph.incident_edges(source, Direction::Forward, target),
            (None, Some(target), ..) => graph.incident_edges(target, Direction::Backward, None),
            (None, None, Some(id), _) => self.with_id(id),
            (None, None, None, Some(label)) => self.with_label(label),
            _ => return Err(unchanged("An edge is named by its id, source, target or label.".into())),
        };
        edges.retain(|&edge| {
            id.as_ref().is_none_or(|id| graph.id_text(edge) == *id)
                && label.as_ref().is_none_or(|label| graph.dictionary.text(graph.edge_label(edge)) == label)
        });
        if edges.is_empty() {
            let parts = [("id", id), ("source", source), ("target", target), ("label", label)];
            let given =
                parts.iter().filter_map(|(name, part)| Some(format!("{name} \"{}\"", part.as_ref()?)));
            return Err(unchanged(format!(
                "There is no edge with {}.",
                given.collect::<Vec<_>>().join(", ")
            )));
        }
        Ok(edges)
    }

    fn with_id(&self, id: &str) -> Vec<Term> {
        let index = self.graph.edge_by_id();
        let terms = [id.parse().ok().and_then(Term::small_int), self.graph.dictionary.find(&Value::text(id))];
        terms.into_iter().flatten().flat_map(|term| index.value_column().iter(index.rows(term))).collect()
    }

    fn with_label(&self, label: &str) -> Vec<Term> {
        let topology = &self.graph.topology;
        let relation = topology.label_id(label).map(|label| topology.relation(label));
        let Some(Adjacency { index, edges }) =
            relation.map(|relation| relation.adjacency(Direction::Forward))
        else {
            return Vec::new();
        };
        // An undirected edge also has a row from its target.
        let from_source =
            edges.iter().zip(index.keys()).filter(|&(&edge, &node)| topology.edge(edge).source == node);
        from_source.map(|(&edge, _)| edge).collect()
    }
}

pub(super) fn unchanged(message: String) -> Error {
    Error::input(message).hint("Nothing was changed.")
}
