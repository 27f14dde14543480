//! Pieces of a query that bring no variable into scope: constants, expressions, conditions and labels.

use gsparql::Value;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::Writer;
use super::patterns::Group;
use super::scope::{PATHS, Role, Scope};
use crate::naive::Val;
use crate::properties::graphs::{EDGE_LABELS, NODE_LABELS, values_of};
use crate::properties::strategies::{one_or_more, weighted};

#[derive(Debug, Clone)]
pub enum Phrase {
    /// Text in which `#0`, `#1` and so on stand for the parts.
    Template(&'static str, Vec<Phrase>),
    /// A separator, and the items.
    List(&'static str, Vec<Phrase>),
    Literal(Val),
    /// Its value, and the one that it has before it is rebound.
    Parameter(Val, Val),
    /// A variable in scope with one of these roles, or if there is none, the phrase.
    Variable(&'static [Role], Index, Box<Phrase>),
    /// A variable that is used nowhere else.
    FreshVariable,
    /// A value that can be read from a variable in scope, or now and then the phrase.
    Operand(Index, Box<Phrase>),
    /// A comparison of two different variables with these roles. The phrase stands in for a missing one.
    Identity(&'static [Role], &'static str, [Index; 2], Box<Phrase>),
    /// The group of an `EXISTS`.
    Correlated(Box<Group>),
}

pub type Phrases = BoxedStrategy<Phrase>;

/// One of the texts, with the parts filled in.
pub fn template<const N: usize>(texts: &'static [&'static str], parts: [&Phrases; N]) -> Phrases {
    let parts = Vec::from(parts.map(Phrases::clone));
    (select(texts), parts).prop_map(|(text, parts)| Phrase::Template(text, parts)).boxed()
}

pub fn words(texts: &'static [&'static str]) -> Phrases {
    template(texts, [])
}

/// One item, and with this chance each, up to three more.
pub fn list(separator: &'static str, percent: u32, item: &Phrases) -> Phrases {
    one_or_more(percent, item.clone()).prop_map(move |items| Phrase::List(separator, items)).boxed()
}

pub fn variable(roles: &'static [Role], otherwise: &Phrases) -> Phrases {
    let phrase = move |(index, otherwise)| Phrase::Variable(roles, index, Box::new(otherwise));
    (any::<Index>(), otherwise.clone()).prop_map(phrase).boxed()
}

pub fn comparison() -> Phrases {
    words(&["=", "!=", "<", "<=", ">", ">="])
}

/// A constant that the attribute may hold, or now and then one of another kind.
pub fn constant_of(attribute: &str) -> Phrases {
    weighted([(92, constant(values_of(attribute))), (8, constant(values_of("m")))])
}

pub fn count(choices: &'static [i64]) -> Phrases {
    constant(select(choices).prop_map(Value::Int).boxed())
}

pub fn edge_label() -> Phrases {
    weighted([(60, words(EDGE_LABELS)), (2, parameter(texts(EDGE_LABELS))), (1, words(&["absent"]))])
}

pub fn node_parameter() -> Phrases {
    parameter(nodes())
}

/// A label, or a parameter that is a label or a node.
pub fn node_constant() -> Phrases {
    let node_or_label = weighted([(70, nodes()), (30, texts(NODE_LABELS))]);
    weighted([(75, words(NODE_LABELS)), (25, parameter(node_or_label))])
}

fn constant(values: BoxedStrategy<Val>) -> Phrases {
    weighted([(88, values.clone().prop_map(Phrase::Literal).boxed()), (12, parameter(values))])
}

fn parameter(values: BoxedStrategy<Val>) -> Phrases {
    (values.clone(), values).prop_map(|(value, other)| Phrase::Parameter(value, other)).boxed()
}

fn texts(choices: &'static [&'static str]) -> BoxedStrategy<Val> {
    select(choices).prop_map(Value::text).boxed()
}

/// The writer wraps these around the size of the graph.
fn nodes() -> BoxedStrategy<Val> {
    (0..3000_u32).prop_map(Value::Node).boxed()
}

impl Writer {
    pub(super) fn phrase(&mut self, phrase: &Phrase, scope: &Scope) -> String {
        match phrase {
            Phrase::Template(text, parts) => self.fill_in(text, parts, scope),
            Phrase::List(separator, items) => self.phrases(items, scope).join(separator),
            Phrase::Literal(value) => literal(value),
            Phrase::Parameter(value, other) => self.parameter(value, other),
            Phrase::Variable(roles, index, otherwise) => {
                scope.pick(roles, *index).unwrap_or_else(|| self.phrase(otherwise, scope))
            }
            Phrase::FreshVariable => self.fresh("?t"),
            Phrase::Operand(index, otherwise) => {
                self.operand(*index, scope).unwrap_or_else(|| self.phrase(otherwise, scope))
            }
            Phrase::Identity(roles, operator, indexes, otherwise) => {
                let roles = if scope.names(roles).len() < 2 { &[Role::Node] } else { *roles };
                self.query.keeps_path_order &= roles != PATHS;
                let mut names = scope.names(roles);
                let [left, right] = indexes.map(|index| match names.len() {
                    0 => self.phrase(otherwise, scope),
                    count => names.remove(index.index(count)),
                });
                format!("{left} {operator} {right}")
            }
            Phrase::Correlated(group) => {
                let was_in_exists = std::mem::replace(&mut self.in_exists, true);
                let (text, _) = self.group(group, scope);
                self.in_exists = was_in_exists;
                text
            }
        }
    }

    pub(super) fn phrases(&mut self, phrases: &[Phrase], scope: &Scope) -> Vec<String> {
        phrases.iter().map(|phrase| self.phrase(phrase, scope)).collect()
    }

    /// Writes a phrase that names no variable in scope.
    pub(super) fn closed(&mut self, phrase: &Phrase) -> String {
        self.phrase(phrase, &Scope::default())
    }

    /// A part is written once however often it occurs, and not at all if it does not.
    fn fill_in(&mut self, template: &str, parts: &[Phrase], scope: &Scope) -> String {
        let mut text = template.to_owned();
        for (number, part) in parts.iter().enumerate() {
            let place = format!("#{number}");
            if text.contains(&place) {
                text = text.replace(&place, &self.phrase(part, scope));
            }
        }
        text
    }

    fn parameter(&mut self, value: &Val, other: &Val) -> String {
        let name = self.fresh("k");
        let in_graph = |value: &Val| match value {
            Value::Node(index) => Value::Node(index % self.node_count as u32),
            _ => value.clone(),
        };
        self.query.params.insert(name.clone(), in_graph(value));
        self.query.other_params.insert(name.clone(), in_graph(other));
        format!("${name}")
    }

    fn operand(&mut self, index: Index, scope: &Scope) -> Option<String> {
        const READINGS: [(usize, &[Role], &str); 4] = [
            (24, &[Role::Value], "#"),
            (6, PATHS, "Length(#)"),
            (8, &[Role::CostedPath], "Cost(#)"),
            (1, &[Role::Node, Role::Edge], "STR(#)"),
        ];
        // The variables of a role share its weight, and the last two places are for the constant.
        let mut choices = Vec::new();
        for (weight, roles, reading) in READINGS {
            let names = scope.names(roles);
            let repeats = weight.div_ceil(names.len().max(1));
            for name in names {
                choices.extend(std::iter::repeat_n(reading.replace('#', &name), repeats));
            }
        }
        let chosen = choices.get(index.index(choices.len() + 2))?;
        self.query.keeps_path_order &= !chosen.starts_with("Length") && !chosen.starts_with("Cost");
        Some(chosen.clone())
    }
}

fn literal(value: &Val) -> String {
    match value {
        Value::Text(text) => format!("\"{text}\""),
        Value::Float(number) => format!("{number:?}"),
        Value::Date(_) => format!("\"{value}\"^^xsd:date"),
        Value::DateTime(_) => format!("\"{value}\"^^xsd:dateTime"),
        _ => value.to_string(),
    }
}
