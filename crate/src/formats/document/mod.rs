//! The formats that are one document: GraphML, GEXF, GML, JSON, Turtle and N-Triples.
//!
//! Each reader describes nodes and edges as [`Element`]s. Options and warnings are handled here, alike for all.

mod entities;
mod gexf;
mod gml;
mod graphml;
mod json;
mod node_link;
mod tree;
mod turtle;
mod turtle_terms;
mod xml;

use std::borrow::Cow;

use fixedbitset::FixedBitSet;

use super::Load;
use super::{ColumnKind, ColumnRole, Encoding, FileOptions, FileReport, Format, counted, line_after, quoted};
use crate::graph::{DEFAULT_EDGE_LABEL, LABEL};
use crate::store::{Owner, Term};
use crate::{Error, GraphBuilder, Result, Value, Warning};

/// Whatever the limit says, the readers that recurse stop before the stack does.
const DEEPEST: usize = 512;

struct Document<'a> {
    text: &'a str,
    file: &'a str,
    options: &'a FileOptions,
    builder: &'a mut GraphBuilder,
    encoding: Option<Encoding>,
    nesting_limit: usize,
    /// How many nodes other files had made.
    earlier_nodes: usize,
    /// The nodes that this file declares, as against those that its edges only name.
    declared: FixedBitSet,
    /// The sorts of warning given, by their hints.
    warned: Vec<&'static str>,
}

/// A node or an edge, as a file describes it.
#[derive(Default)]
struct Element<'a> {
    /// Where in the text it starts.
    offset: usize,
    id: Option<Cow<'a, str>>,
    source: Option<Cow<'a, str>>,
    target: Option<Cow<'a, str>>,
    is_undirected: bool,
    /// With none here, the values of `label` are the labels.
    labels: Vec<Cow<'a, str>>,
    values: Vec<(Cow<'a, str>, Value<'a>)>,
}

pub fn read(text: &str, options: &FileOptions, load: &mut Load, report: &mut FileReport) -> Result<()> {
    let earlier_nodes = load.builder.node_count();
    let earlier_edges = load.builder.edge_count();
    load.builder.check_capacity(text.len() / 2)?;
    let mut document = Document {
        text,
        file: &report.name,
        options,
        builder: &mut load.builder,
        encoding: report.encoding,
        nesting_limit: load.options.limits.file_nesting.min(DEEPEST),
        earlier_nodes,
        declared: FixedBitSet::new(),
        warned: Vec::new(),
    };
    match report.format {
        Format::Graphml => graphml::read(&mut document),
        Format::Gexf => gexf::read(&mut document),
        Format::Gml => gml::read(&mut document),
        Format::Json => node_link::read(&mut document),
        _ => turtle::read(&mut document),
    }?;
    document.note_undeclared_nodes();
    report.nodes = load.builder.node_count() - earlier_nodes;
    report.edges = load.builder.edge_count() - earlier_edges;
    Ok(())
}

impl Document<'_> {
    fn add_node(&mut self, mut element: Element) -> Result<()> {
        let id = element.id.take().ok_or_else(|| self.error("This node has no id.", element.offset))?;
        let node = self.builder.node(&id);
        if node.index() < self.earlier_nodes || self.declared.contains(node.index()) {
            let message = || format!("The id {} has come before.", quoted(&id));
            self.warn_once(&message, "Nodes with one id make one node.", element.offset);
        }
        self.declared.grow_and_insert(node.index());
        self.take_labels(&mut element);
        element.labels.iter().for_each(|label| self.builder.add_label(node, label));
        self.add_values(Owner::Node, node, element);
        Ok(())
    }

    fn add_edge(&mut self, mut element: Element) -> Result<()> {
        let (Some(source), Some(target)) = (&element.source, &element.target) else {
            return Err(self.error("This edge lacks a source or a target.", element.offset));
        };
        let source = self.builder.node(source);
        let target = self.builder.node(target);
        self.take_labels(&mut element);
        if element.labels.len() > 1 {
            self.warn_once(
                &|| "This edge has several labels.".into(),
                "Such edges keep their first.",
                element.offset,
            );
        }
        let label = self.builder.edge_label(element.labels.first().map_or(DEFAULT_EDGE_LABEL, |label| label));
        let edge = self.builder.add_edge(source, target, label, element.id.as_deref());
        if self.options.directed.map_or(element.is_undirected, |directed| !directed) {
            self.builder.set_undirected(edge);
        }
        self.add_values(Owner::Edge, edge, element);
        Ok(())
    }

    fn take_labels(&self, element: &mut Element) {
        let Element { labels, values, .. } = element;
        let role = |name: &str| self.options.columns.get(name).and_then(|column| column.role);
        let is_chosen = values.iter().any(|(name, _)| role(name) == Some(ColumnRole::Label));
        if is_chosen || labels.is_empty() {
            labels.clear();
            values.retain(|(name, value)| {
                let is_label =
                    role(name).map_or(name == LABEL && !is_chosen, |role| role == ColumnRole::Label);
                if is_label {
                    labels.extend(members_of(value).iter().map(|label| label.to_string().into()));
                }
                !is_label
            });
        }
        labels.retain(|label| !label.is_empty());
        if labels.is_empty() {
            labels.extend(self.options.label.clone().filter(|label| !label.is_empty()).map(Cow::Owned));
        }
    }

    fn add_values(&mut self, owner: Owner, term: Term, element: Element) {
        for (name, value) in element.values {
            let given = self.options.columns.get(&*name).copied().unwrap_or_default();
            let value = match given.kind {
                _ if given.role == Some(ColumnRole::Ignore) => continue,
                Some(kind) => map_members(value, &mut |member| {
                    self.typed(member.to_string().into(), kind, &name, element.offset)
                }),
                None => value,
            };
            let attribute = self.builder.attribute(owner, &name);
            self.builder.add_value(attribute, term, &value);
        }
    }

    /// Text that is not of the kind declared for it stays text.
    fn typed<'t>(&mut self, text: Cow<'t, str>, kind: ColumnKind, name: &str, offset: usize) -> Value<'t> {
        let bare = text.trim();
        let float = || bare.parse().ok().map(Value::float);
        let value = match kind {
            ColumnKind::String => return Value::Text(text),
            _ if bare.is_empty() => return Value::Unbound,
            ColumnKind::Boolean if bare == "1" || bare.eq_ignore_ascii_case("true") => {
                Some(Value::Bool(true))
            }
            ColumnKind::Boolean if bare == "0" || bare.eq_ignore_ascii_case("false") => {
                Some(Value::Bool(false))
            }
            ColumnKind::Boolean => None,
            ColumnKind::Integer => {
                bare.parse().ok().map(Value::Int).or_else(|| float().filter(|_| bare.contains('.')))
            }
            ColumnKind::Float => float(),
            ColumnKind::Date | ColumnKind::DateTime => {
                Value::parse_time(bare).or_else(|| date_with_zone(bare))
            }
        };
        value.unwrap_or_else(|| {
            let message =
                || format!("{} does not fit the kind declared for {}.", quoted(&text), quoted(name));
            self.warn_once(&message, "Such values were read as text.", offset);
            Value::Text(text)
        })
    }

    fn check_nesting(&self, depth: usize, offset: usize) -> Result<()> {
        if depth <= self.nesting_limit {
            return Ok(());
        }
        let error = Error::limit(format!("The file nests more than {} deep.", self.nesting_limit));
        Err(error
            .hint(format!("limits.fileNesting can raise that to {DEEPEST}."))
            .in_file(self.file, self.line(offset)))
    }

    fn error(&self, message: &str, offset: usize) -> Error {
        Error::input(message).in_file(self.file, self.line(offset))
    }

    /// Only the first case of each sort is reported.
    fn warn_once(&mut self, message: &dyn Fn() -> String, hint: &'static str, offset: usize) {
        if !self.warned.contains(&hint) {
            self.warned.push(hint);
            self.builder.warn(Warning::new(message()).hint(hint).in_file(self.file, self.line(offset)));
        }
    }

    fn line(&self, offset: usize) -> Option<u32> {
        Some(line_after(&self.text.as_bytes()[..offset.min(self.text.len())]))
    }

    fn note_undeclared_nodes(&mut self) {
        let mut undeclared =
            (self.earlier_nodes..self.builder.node_count()).filter(|&node| !self.declared.contains(node));
        if let Some(first) = undeclared.next().filter(|_| !self.declared.is_clear()) {
            let nodes = counted(1 + undeclared.count(), "node");
            let id = quoted(self.builder.node_id(Term::node(first as u32)));
            let message = format!("Made {nodes} for ids that only edges name, such as {id}.");
            self.builder.warn(Warning::new(message).in_file(self.file, None));
        }
    }
}

/// What is no list is its own only member.
fn members_of<'v>(value: &'v Value<'v>) -> &'v [Value<'v>] {
    if let Value::List(members) = value { members } else { std::slice::from_ref(value) }
}

/// Converts a value, or each member of a list. Null stays null.
fn map_members<'v>(value: Value<'v>, convert: &mut dyn FnMut(Value) -> Value<'static>) -> Value<'v> {
    match value {
        Value::Unbound => Value::Unbound,
        Value::List(members) => {
            Value::List(members.iter().map(|member| map_members(member.clone(), convert)).collect())
        }
        single => convert(single),
    }
}

/// XML Schema lets a date have a zone, which does not change the day.
fn date_with_zone(text: &str) -> Option<Value<'static>> {
    let (day, zone) = text.split_at_checked(10)?;
    Value::parse_time(day).filter(|_| zone == "Z" || zone.len() == 6 && zone.starts_with(['+', '-']))
}

/// The kind that a type's name stands for, in GraphML, GEXF or XML Schema.
fn kind_named(name: &str) -> ColumnKind {
    match name.to_ascii_lowercase().as_str() {
        "boolean" => ColumnKind::Boolean,
        "float" | "double" | "decimal" | "bigdecimal" => ColumnKind::Float,
        "date" => ColumnKind::Date,
        "datetime" | "date-time" | "datetimestamp" => ColumnKind::DateTime,
        name if ["int", "integer", "long", "short", "byte"].iter().any(|whole| name.ends_with(whole))
            && name != "point" =>
        {
            ColumnKind::Integer
        }
        _ => ColumnKind::String,
    }
}
