//! Warnings on names that the graph lacks. A statement that has written may have made them, and gets none.

use super::Lowerer;
use super::types::Type;
use crate::builtin::kinds;
use crate::error::Result;
use crate::frontend::cypher::ast::{LabelExpr, Name};
use crate::frontend::names::{abridge, nearest};
use crate::graph::ID;
use crate::graph::properties::{attribute_name, property_name};
use crate::store::Owner;

impl Lowerer<'_> {
    pub(super) fn check_labels(&mut self, holder: Type, labels: &LabelExpr) {
        let Some(owner) = self.owner_to_check(holder) else { return };
        let catalog = self.plan.catalog;
        for Name { value: label, span } in labels.names() {
            match owner {
                Owner::Node if !catalog.has_node_label(label) => self.plan.warn(*span, &|_| {
                    let mut labels = self.graph.node_label_names().into_iter();
                    format!("No node has the label `{}`.{}", abridge(label), did_you_mean(label, &mut labels))
                }),
                Owner::Edge if !catalog.has_edge_label(label) => self.plan.warn(*span, &|_| {
                    let advice = did_you_mean(label, &mut catalog.edge_labels());
                    format!("No relationship has the type `{}`.{advice}", abridge(label))
                }),
                _ => {}
            }
        }
    }

    pub(super) fn check_property(&mut self, holder: Type, Name { value: name, span }: &Name) {
        let Some(owner) = self.owner_to_check(holder) else { return };
        let attributes = self.graph.attributes(owner);
        if attributes.contains_key(&*attribute_name(owner, name)) || owner == Owner::Node && name == ID {
            return;
        }
        self.plan.warn(*span, &|_| {
            let noun = if owner == Owner::Node { "node" } else { "relationship" };
            let advice = match (owner, name.as_str()) {
                (Owner::Node, "label") => " A node's labels are `labels(n)`.".to_owned(),
                (Owner::Edge, "label" | "type") => " Its type is `type(r)`.".to_owned(),
                _ => did_you_mean(name, &mut attributes.keys().map(|name| property_name(owner, name))),
            };
            format!("No {noun} has the property `{}`.{advice}", abridge(name))
        });
    }

    /// For a pattern that is made if it is not found.
    pub(super) fn without_warnings<T>(&mut self, lower: &mut dyn FnMut(&mut Self) -> Result<T>) -> Result<T> {
        self.is_merging = true;
        let result = lower(self);
        self.is_merging = false;
        result
    }

    fn owner_to_check(&self, holder: Type) -> Option<Owner> {
        match holder.kinds {
            _ if self.has_written || self.is_merging => None,
            kinds::NODE => Some(Owner::Node),
            kinds::EDGE => Some(Owner::Edge),
            _ => None,
        }
    }
}

pub fn did_you_mean(name: &str, candidates: &mut dyn Iterator<Item = &str>) -> String {
    nearest(name, candidates).map_or_else(String::new, |near| format!(" Did you mean `{}`?", abridge(near)))
}
