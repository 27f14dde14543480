//! All that lowering asks of a graph. A query whose names all exist needs no scan of the data.

use crate::graph::{Graph, ID, LABEL};
use crate::store::{Owner, Term};
use crate::topology::Direction;
use crate::value::{Kind, Kinds, Value};

#[derive(Clone, Copy)]
pub struct Catalog<'g> {
    graph: &'g Graph,
}

impl<'g> Catalog<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self { graph }
    }

    pub fn has_edge_label(self, name: &str) -> bool {
        self.graph.topology().label_id(name).is_some()
    }

    pub fn edge_labels(self) -> impl Iterator<Item = &'g str> {
        self.graph.topology().labels().map(|(_, relation)| relation.name.as_str())
    }

    pub fn has_undirected_edges(self) -> bool {
        !self.graph.topology().edges().undirected.is_clear()
    }

    pub fn has_node_label(self, name: &str) -> bool {
        !self.labelled(Owner::Node, name).is_empty()
    }

    pub fn node_labels(self) -> impl Iterator<Item = &'g str> {
        let terms = self.graph.attribute(Owner::Node, LABEL).map_or(&[][..], |table| table.by_value().keys());
        terms.chunk_by(|a, b| a == b).map(move |same| self.graph.dictionary().text(same[0]))
    }

    /// The kinds of value that an attribute holds, if there is such an attribute.
    pub fn attribute(self, owner: Owner, name: &str) -> Option<Kinds> {
        if built_in(owner).contains(&name) {
            return Some(Kinds::of(Kind::Text));
        }
        self.graph.attributes(owner).get(name).map(|table| table.kinds())
    }

    pub fn attributes(self, owner: Owner) -> impl Iterator<Item = &'g str> {
        self.graph.attributes(owner).keys().map(String::as_str).chain(built_in(owner).iter().copied())
    }

    /// Whether any node or edge with this label has the attribute. Stops at the first that does.
    pub fn has_column(self, owner: Owner, label: &str, name: &str) -> bool {
        let Some(table) = self.graph.attributes(owner).get(name) else {
            return built_in(owner).contains(&name);
        };
        if let Some(remote) = table.remote() {
            return remote.labels.as_ref().is_none_or(|labels| labels.iter().any(|other| other == label));
        }
        let index = table.by_id();
        let (Some(first), Some(last)) = (index.keys().first(), index.keys().last()) else { return false };
        let has_value = |element: &Term| (first..=last).contains(&element) && !index.get(*element).is_empty();
        self.labelled(owner, label).iter().any(has_value)
    }

    /// A node attribute that holds this text somewhere.
    pub fn attribute_holding(self, text: &str) -> Option<&'g str> {
        let term = self.graph.dictionary().find(&Value::text(text))?;
        self.attributes(Owner::Node).find(|name| {
            self.graph
                .attribute(Owner::Node, name)
                .is_some_and(|table| table.by_id().values().contains(&term))
        })
    }

    fn labelled(self, owner: Owner, label: &str) -> &'g [Term] {
        let (graph, topology) = (self.graph, self.graph.topology());
        match owner {
            Owner::Node => (graph.dictionary().find(&Value::text(label)).zip(graph.attribute(owner, LABEL)))
                .map_or(&[], |(term, table)| table.by_value().get(term)),
            Owner::Edge => (topology.label_id(label))
                .map_or(&[], |id| &topology.relation(id).adjacency(Direction::Forward).edges),
        }
    }
}

pub fn built_in(owner: Owner) -> &'static [&'static str] {
    match owner {
        Owner::Node => &[LABEL, ID],
        Owner::Edge => &[LABEL],
    }
}
