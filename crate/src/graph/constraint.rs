//! Rules on the properties of the nodes, or the edges, with one label.

use std::sync::Arc;

use super::Graph;
use super::properties::Property;
use crate::error::{Code, Error, Result};
use crate::store::{Owner, Term};
use crate::value::Value;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Constraint {
    pub name: String,
    pub owner: Owner,
    pub label: String,
    /// At least one.
    pub properties: Vec<String>,
    /// No two elements that have all the properties may agree on them.
    pub is_unique: bool,
    /// Every element must have all the properties.
    pub is_required: bool,
}

impl Constraint {
    /// One with no name gets a name that says what it is.
    pub fn named(self) -> Self {
        let kind = match (self.is_unique, self.is_required) {
            (true, true) => "key",
            (true, false) => "unique",
            (false, _) => "required",
        };
        let generated = || format!("{}_{}_{kind}", self.label, self.properties.join("_"));
        Self { name: if self.name.is_empty() { generated() } else { self.name.clone() }, ..self }
    }

    /// Whether the two have one name, or say the same.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.name == other.name || Self { name: other.name.clone(), ..self.clone() } == *other
    }

    fn covers(&self, graph: &Graph, element: Term) -> bool {
        let Some(label) = graph.dictionary.find(&Value::text(&self.label)) else { return false };
        match Owner::of(element) {
            owner if owner != self.owner => false,
            Owner::Node => graph.has_label(element, label),
            Owner::Edge => graph.edge_label(element) == label && graph.has_edge(element),
        }
    }

    fn check(&self, graph: &Graph, element: Term) -> Result<()> {
        if !self.covers(graph, element) {
            return Ok(());
        }
        let values_of =
            |element| self.properties.iter().map(move |name| graph.property(self.owner, name).get(element));
        let noun = if self.owner == Owner::Node { "node" } else { "relationship" };
        let label = &self.label;
        if let Some(missing) = values_of(element).position(|value| !value.is_present()) {
            let name = &self.properties[missing];
            let message = format!("Every {noun} with the label `{label}` must have the property `{name}`.");
            return if self.is_required { Err(violation(message)) } else { Ok(()) };
        }

        let shown = |element| {
            Value::list(values_of(element).map(|value| value.value(&graph.dictionary).into_owned()).collect())
        };
        let is_duplicate = |&other: &Term| {
            other != element
                && self.covers(graph, other)
                && crate::value::Comparison::Equal.test(&shown(element), &shown(other)) == Some(true)
        };
        if self.is_unique && self.candidates(graph, element).iter().any(is_duplicate) {
            let names = self.properties.join("`, `");
            let values = shown(element).to_string();
            let values = &values[1..values.len() - 1];
            return Err(violation(format!(
                "Two {noun}s with the label `{label}` would have {values} as `{names}`."
            )));
        }
        Ok(())
    }

    /// The elements that share the rarest of this one's values.
    fn candidates(&self, graph: &Graph, element: Term) -> Vec<Term> {
        let mut fewest: Option<Vec<Term>> = None;
        for name in &self.properties {
            let table = graph.attribute(self.owner, &Graph::index_name(self.owner, name));
            let table = table.expect("the element has the property");
            let holders = match graph.property(self.owner, name).get(element) {
                Property::Single(value) | Property::List(&[value, ..]) => {
                    let index = table.by_value();
                    let rows = index.rows(value.key());
                    if fewest.as_ref().is_some_and(|fewest| fewest.len() <= rows.len()) {
                        continue;
                    }
                    index.value_column().iter(rows).collect()
                }
                _ => table.lists().map(|(holder, _)| holder).collect(),
            };
            fewest = Some(holders);
        }
        fewest.expect("a constraint has a property")
    }
}

fn violation(message: String) -> Error {
    Error::new(Code::Constraint, message).hint("Nothing was changed.")
}

impl Graph {
    pub(crate) fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The same graph under other constraints. Fails if it breaks one that is new.
    pub(crate) fn with_constraints(&self, constraints: Vec<Constraint>) -> Result<Graph> {
        for constraint in constraints.iter().filter(|constraint| !self.constraints.contains(constraint)) {
            match constraint.owner {
                Owner::Node => self.nodes().iter().try_for_each(|&node| constraint.check(self, node))?,
                Owner::Edge => {
                    self.topology.edges().live().try_for_each(|edge| constraint.check(self, edge))?
                }
            }
        }
        Ok(Graph { constraints: Arc::new(constraints), ..self.share() })
    }

    /// For the elements that a change has made or altered. The others held before.
    pub(crate) fn check_constraints(&self, changed: &[Term]) -> Result<()> {
        for constraint in self.constraints() {
            changed.iter().try_for_each(|&element| constraint.check(self, element))?;
        }
        Ok(())
    }
}
