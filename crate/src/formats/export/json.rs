//! Node-link JSON, with a line for each node and edge.

use std::fmt::Write;

use super::{AttributeValues, EdgeTexts, Export, is_all_undirected, labels};
use crate::store::{Owner, Term};
use crate::value::{Kind, Kinds};
use crate::{Graph, Value};

/// Members that mean something in a graph file. Attributes with these names go within `attributes`.
const RESERVED: [&str; 9] =
    ["id", "source", "target", "key", "directed", "undirected", "relation", "labels", "attributes"];

struct JsonWriter<'a> {
    graph: &'a Graph,
    export: &'a mut Export,
    text: String,
}

pub fn write(graph: &Graph, export: &mut Export) {
    let is_all_undirected = is_all_undirected(graph);
    let text = format!("{{\"directed\":{},\"multigraph\":true,\"graph\":{{", !is_all_undirected);
    let mut out = JsonWriter { graph, export, text };
    out.date_attributes("nodeDates", Owner::Node);
    out.date_attributes("edgeDates", Owner::Edge);

    out.text.push_str("},\n\"nodes\":[");
    for &node in graph.nodes() {
        out.start_item("\n{");
        out.text_member("id", &[&graph.id_text(node)]);
        out.text_member("label", &labels(graph, node));
        out.attributes(Owner::Node, node);
        out.text.push('}');
    }

    out.text.push_str("],\n\"edges\":[");
    for edge in graph.topology().edges().live() {
        let EdgeTexts { id, source, target, label } = EdgeTexts::of(graph, edge);
        out.start_item("\n{");
        out.text_member("id", &[&id]);
        out.text_member("source", &[&source]);
        out.text_member("target", &[&target]);
        out.text_member("label", &[label]);
        if graph.is_undirected(edge) && !is_all_undirected {
            out.start_item("\"undirected\":true");
            out.export.warn(
                "Only some edges are undirected. \
                 They load back so, but other tools may read them as directed.",
            );
        }
        out.attributes(Owner::Edge, edge);
        out.text.push('}');
    }
    let text = out.text + "]}\n";
    export.add_file("graph.json", text);
}

impl JsonWriter<'_> {
    /// JSON has no dates, so the attributes whose strings are dates are listed.
    fn date_attributes(&mut self, member: &str, owner: Owner) {
        let mut names = Vec::new();
        for (name, table) in self.graph.attributes(owner) {
            if !table.kinds().intersects(Kinds::TIME) {
                continue;
            }
            if table.kinds().contains(Kind::Text) {
                self.export.warn_of(name, "holds both dates and text, so its dates will load back as text.");
            } else {
                names.push(name.as_str());
            }
        }
        self.text_member(member, &names);
    }

    fn attributes(&mut self, owner: Owner, element: Term) {
        let mut reserved = Vec::new();
        for (name, table) in self.graph.attributes(owner) {
            let held = AttributeValues::of(self.graph, table, element);
            if held.is_absent() {
                continue;
            }
            if RESERVED.contains(&name.as_str()) {
                reserved.push((name, held));
            } else {
                self.member(name, &held);
            }
        }
        if !reserved.is_empty() {
            self.start_item("\"attributes\":{");
            reserved.iter().for_each(|(name, held)| self.member(name, held));
            self.text.push('}');
        }
    }

    /// Nothing for no texts, and an array for several.
    fn text_member(&mut self, name: &str, texts: &[&str]) {
        if !texts.is_empty() {
            let values = texts.iter().map(|&text| Value::text(text)).collect();
            self.member(name, &AttributeValues { values, is_list: false });
        }
    }

    fn member(&mut self, name: &str, held: &AttributeValues) {
        self.start_item("");
        push_string(&mut self.text, name);
        self.text.push_str(if held.is_array() { ":[" } else { ":" });
        for value in &held.values {
            self.start_item("");
            if value.as_f64().is_some_and(f64::is_infinite) {
                self.export.warn_of(name, "has an infinite value, which JSON can only write as null.");
                self.text.push_str("null");
            } else {
                push_value(&mut self.text, value);
            }
        }
        if held.is_array() {
            self.text.push(']');
        }
    }

    /// Starts the next item of an array or an object, after a comma if it is not the first.
    fn start_item(&mut self, start: &str) {
        if !self.text.ends_with(['[', '{', ':']) {
            self.text.push(',');
        }
        self.text.push_str(start);
    }
}

/// Appends a value as JSON. A date becomes a string. The value must not be infinite.
pub fn push_value(json: &mut String, value: &Value) {
    // From here on a float is printed with an exponent.
    const PLAIN_FLOATS_END: f64 = 1e21;
    match value {
        // Without its point, a whole float would load back as an integer.
        Value::Float(number) if number.fract() == 0.0 && number.abs() < PLAIN_FLOATS_END => {
            _ = write!(json, "{value}.0")
        }
        Value::Bool(_) | Value::Int(_) | Value::Float(_) => _ = write!(json, "{value}"),
        Value::Text(text) => push_string(json, text),
        _ => push_string(json, &value.to_string()),
    }
}

fn push_string(json: &mut String, text: &str) {
    json.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => json.extend(['\\', character]),
            // `<` too, so that the file is safe within a page's <script>.
            ..' ' | '<' => _ = write!(json, "\\u{:04x}", character as u32),
            _ => json.push(character),
        }
    }
    json.push('"');
}
