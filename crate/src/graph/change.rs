//! Applies a batch of changes. The result is a new version of the graph, and the old one stays as it is.
//!
//! A batch is first turned into an edit of each table and index that it touches. Each of those then makes its
//! next version, which shares most of its memory with the last. So the cost follows the batch, not the graph.
//!
//! A removed node or edge leaves a dead slot, and a removed value its place in the dictionary. Once those outweigh
//! a good part of what is alive, the graph is [compacted](super::compact).

use std::sync::{Arc, OnceLock};

use foldhash::fast::FixedState;
use hashbrown::{HashMap, HashSet};

use super::builder::{check_capacity, is_built_in, numeric_edge_id, shadowed};
use super::compact::fresh_version;
use super::select::{Finder, unchanged};
use super::{AttributeChange, AttributeData, Change, DEFAULT_EDGE_LABEL, EdgeData, Graph, LABEL, NodeData};
use crate::store::{AttributeEdit, Dictionary, IndexEdit, Owner, Row, Strings, Term};
use crate::topology::{Direction, EdgeRecord, LabelId, TopologyEdit};
use crate::{Result, Value};

struct Transaction<'g> {
    old: &'g Graph,
    /// Its columns are kept up to date as the batch is read. Its tables and indexes follow at the end.
    new: Graph,
    /// The values that the old graph lacks, on top of its dictionary. `None` while there are none.
    dictionary: Option<Dictionary>,

    removed_nodes: Elements,
    topology: TopologyEdit,
    /// The new edge labels, in the order of their ids.
    new_labels: Strings,
    /// By id.
    new_nodes: HashMap<Term, Term, FixedState>,
    /// All the labels of each node whose labels change.
    labels: HashMap<Term, Vec<Term>, FixedState>,
    /// By [`Owner`]: the names of the attributes that the batch mentions, and their edits in the same order.
    attributes: [(Strings, Vec<AttributeEdit>); 2],
}

type Elements = HashSet<Term, FixedState>;

impl Graph {
    /// All of the change, or an error. Either way this graph stays as it is, and so do queries that run on it.
    ///
    /// Nodes and edges keep their ids, but may have other [`Term`]s in the result.
    pub fn apply(&self, change: &Change) -> Result<Graph> {
        let mut transaction = Transaction::new(self);
        transaction.remove(change)?;
        change.add.nodes.iter().try_for_each(|node| transaction.add_node(node))?;
        change.add.edges.iter().try_for_each(|edge| transaction.add_edge(edge))?;
        transaction.commit_elements();
        transaction.add_values(&change.add_values)?;
        let graph = transaction.commit();
        Ok(if graph.is_due_for_compaction() { graph.compacted() } else { graph })
    }
}

impl<'g> Transaction<'g> {
    fn new(old: &'g Graph) -> Self {
        let new = Graph {
            dictionary: Arc::clone(&old.dictionary),
            topology: Arc::clone(&old.topology),
            node_ids: old.node_ids.clone(),
            first_labels: old.first_labels.clone(),
            has_labels: old.has_labels.clone(),
            node_by_id: Arc::clone(&old.node_by_id),
            edge_ids: old.edge_ids.clone(),
            edge_by_id: Arc::clone(&old.edge_by_id),
            label_terms: Arc::clone(&old.label_terms),
            node_keys: Arc::clone(&old.node_keys),
            node_labels: Arc::clone(&old.node_labels),
            edge_labels: old.edge_labels.clone(),
            node_attributes: Arc::clone(&old.node_attributes),
            edge_attributes: Arc::clone(&old.edge_attributes),
            characteristic_sets: Arc::clone(&old.characteristic_sets),
            warnings: Arc::clone(&old.warnings),
            history: old.history.clone(),
        };
        Self {
            old,
            new,
            dictionary: None,
            removed_nodes: Elements::default(),
            topology: TopologyEdit::default(),
            new_labels: Strings::default(),
            new_nodes: HashMap::default(),
            labels: HashMap::default(),
            attributes: Default::default(),
        }
    }

    fn remove(&mut self, change: &Change) -> Result<()> {
        let finder = Finder::new(self.old);
        let mut edges = Elements::default();
        for id in &change.remove_nodes {
            let node = finder.node(id)?;
            self.removed_nodes.insert(node);
            edges.extend(finder.incident(node, Direction::Forward, None));
            edges.extend(finder.incident(node, Direction::Backward, None));
        }
        for selector in &change.remove_edges {
            edges.extend(finder.edges(selector)?);
        }
        self.topology.removed.extend(edges);

        // An element's values go with it.
        let nodes: Vec<Term> = self.removed_nodes.iter().copied().collect();
        self.remove_all_values(Owner::Node, &nodes);
        self.remove_all_values(Owner::Edge, &self.topology.removed.clone());
        change.remove_values.iter().try_for_each(|removal| self.remove_values(&finder, removal))
    }

    fn remove_all_values(&mut self, owner: Owner, elements: &[Term]) {
        for (name, table) in self.old.attributes(owner).iter().filter(|_| !elements.is_empty()) {
            for &element in elements.iter().filter(|&&element| table.mentions(element)) {
                self.edit(owner, name).remove_all(element);
            }
        }
    }

    fn remove_values(&mut self, finder: &Finder, removal: &AttributeChange) -> Result<()> {
        let (owner, elements) = finder.elements(&removal.element)?;
        let removes_all = removal.values.is_empty();
        let values = removal.values.iter().flat_map(members_of);
        let found = values.filter_map(|value| self.old.dictionary.find(value));
        let keys: Vec<Term> = found.map(Term::key).filter(|key| key.is_bound()).collect();

        if is_node_label(owner, &removal.name)? {
            self.labels_of(elements[0]).retain(|label| !removes_all && !keys.contains(label));
            return Ok(());
        }
        let edit = self.edit(owner, &removal.name);
        for element in elements {
            if removes_all {
                edit.remove_all(element);
            }
            keys.iter().for_each(|&key| edit.remove(element, key));
        }
        Ok(())
    }

    fn add_node(&mut self, data: &NodeData) -> Result<()> {
        let node = self.node(&data.id)?;
        data.labels.iter().try_for_each(|label| self.add_label(node, label))?;
        self.add_attributes(Owner::Node, node, &data.attributes)
    }

    fn add_edge(&mut self, data: &EdgeData) -> Result<()> {
        let record = EdgeRecord {
            source: self.node(&data.source)?,
            target: self.node(&data.target)?,
            label: self.edge_label(data.label.as_deref().unwrap_or(DEFAULT_EDGE_LABEL))?,
            is_undirected: data.undirected,
        };
        let id = self.edge_id(data.id.as_deref())?;
        let edge = Term::edge(self.new.edge_ids.len() as u32);
        self.new.edge_ids.push(id);
        self.topology.added.push(record);
        self.add_attributes(Owner::Edge, edge, &data.attributes)
    }

    /// An edge with no id of its own gets a number that no edge has had.
    fn edge_id(&mut self, given: Option<&str>) -> Result<Term> {
        let number = self.new.next_edge_number();
        let id = match given {
            Some(id) => numeric_edge_id(id)
                .map_or_else(|| Value::text(id), |number| self.old.dictionary.value(number)),
            None if Term::small_int(number).is_some() => Value::Int(number),
            None => Value::text(number.to_string()),
        };
        let id = self.intern(&id)?;
        let after_id = id.as_small().map_or(0, |taken| taken + 1);
        self.new.history.next_edge_number = OnceLock::from(after_id.max(number + 1));
        Ok(id)
    }

    fn edge_label(&mut self, name: &str) -> Result<LabelId> {
        if let Some(label) = self.old.topology.known_label_id(name) {
            return Ok(label);
        }
        let label = self.old.label_terms.len() as LabelId + self.new_labels.intern(name);
        if label as usize == self.new.label_terms.len() {
            let term = self.intern(&Value::text(name))?;
            Arc::make_mut(&mut self.new.label_terms).push(term);
            self.topology.new_labels.push(name.to_owned());
        }
        Ok(label)
    }

    /// Brings up to date all that finds nodes and edges, since the values that follow may name new ones.
    fn commit_elements(&mut self) {
        self.commit_dictionary();
        if !(self.new_nodes.is_empty() && self.removed_nodes.is_empty()) {
            self.commit_nodes();
        }
        let changes_edges = !(self.topology.added.is_empty() && self.topology.removed.is_empty());
        if changes_edges {
            self.commit_edges();
        }
        if changes_edges || !self.new_nodes.is_empty() {
            self.new.topology = Arc::new(self.old.topology.edited(self.new.node_ids.len(), &self.topology));
        }
    }

    fn commit_nodes(&mut self) {
        let Self { old, new, removed_nodes, .. } = self;
        let added = (old.node_ids.len() as u32..new.node_ids.len() as u32).map(Term::node);

        // A new node's key is its id.
        let mut keys = AttributeEdit::default();
        removed_nodes.iter().for_each(|&node| keys.remove_all(node));
        added.clone().for_each(|node| keys.add(node, new.node_id(node)));
        new.node_keys = new.history.edit_table(&old.node_keys, &keys, &new.dictionary);

        let row = |node: Term| -> Row { [new.node_id(node), node, Term::UNBOUND] };
        let edit = || IndexEdit {
            removed: removed_nodes.iter().copied().map(row).collect(),
            added: added.clone().map(row).collect(),
        };
        new.node_by_id = Arc::new(old.node_by_id.edited(&edit));
    }

    fn commit_edges(&mut self) {
        let Self { old, new, topology, .. } = self;
        let added = (old.edge_ids.len() as u32..new.edge_ids.len() as u32).map(Term::edge);

        let row = |edge: Term| -> Row { [new.edge_id(edge), edge, Term::UNBOUND] };
        let edit = || IndexEdit {
            removed: topology.removed.iter().copied().map(row).collect(),
            added: added.clone().map(row).collect(),
        };
        new.edge_by_id = Arc::new(old.edge_by_id.edited(&edit));

        if let Some(table) = new.edge_labels.take() {
            let mut labels = AttributeEdit::default();
            topology.removed.iter().for_each(|&edge| labels.remove_all(edge));
            for (edge, record) in added.zip(&topology.added) {
                labels.add(edge, new.label_terms[record.label as usize]);
            }
            new.edge_labels = Arc::new(table.edited(&labels, &new.dictionary, &mut |_| ())).into();
        }

        new.history.edits += topology.added.len();
        for &edge in &topology.removed {
            new.history.note_removed_edge(old.edge_id(edge), &old.dictionary);
        }
    }

    fn add_values(&mut self, additions: &[AttributeChange]) -> Result<()> {
        for AttributeChange { element, name, values } in additions {
            let (owner, elements) = Finder::new(&self.new).elements(element)?;
            if is_node_label(owner, name)? {
                let labels = values.iter().flat_map(members_of).filter(|label| label.kind().is_some());
                labels.into_iter().try_for_each(|label| self.add_label(elements[0], &label.to_string()))?;
                continue;
            }
            for value in values {
                elements.iter().try_for_each(|&element| self.add_value(owner, element, name, value))?;
            }
        }
        Ok(())
    }

    fn commit(mut self) -> Graph {
        self.commit_dictionary();
        self.commit_labels();
        let mut changes_schema = self.loses_a_node_label() || self.changes_edge_labels();
        let mut graph = self.new;
        for (owner, (names, edits)) in [Owner::Node, Owner::Edge].into_iter().zip(&self.attributes) {
            for (position, edit) in edits.iter().enumerate().filter(|(_, edit)| !edit.is_empty()) {
                let name = names.get(position);
                let before = graph.attributes(owner).get(name).cloned().unwrap_or_default();
                let table = graph.history.edit_table(&before, edit, &graph.dictionary);
                let is_empty = table.by_id().is_empty() && !table.has_lists();
                changes_schema |= is_empty || table.kinds() != before.kinds() || before.by_id().is_empty();
                graph.replace_attribute(owner, name, (!is_empty).then_some(table));
            }
        }

        graph.node_ids.flatten_if_due();
        graph.first_labels.flatten_if_due();
        graph.has_labels.flatten_if_due();
        graph.edge_ids.flatten_if_due();
        if graph.forget_stale_statistics() || changes_schema {
            graph.history.schema = fresh_version();
        }
        graph
    }

    /// Whether a label that some plan has looked for may be gone. Looking for one builds the index by label.
    fn loses_a_node_label(&self) -> bool {
        let Some(holders) = self.new.node_labels.by_value_if_built() else {
            return self.old.node_labels.is_indexing_values();
        };
        let relabelled = self.labels.keys().filter(|node| node.index() < self.old.node_ids.len());
        let mut old_labels =
            relabelled.chain(&self.removed_nodes).flat_map(|&node| self.old.node_labels.values_of(node));
        old_labels.any(|&label| holders.rows(label).is_empty())
    }

    fn changes_edge_labels(&self) -> bool {
        let [old, new] = [self.old, &self.new].map(Graph::topology);
        let has_same_labels = old.labels().map(|(id, _)| id).eq(new.labels().map(|(id, _)| id));
        !has_same_labels || old.has_undirected_edges() != new.has_undirected_edges()
    }

    fn commit_labels(&mut self) {
        let new = &mut self.new;
        let mut edit = AttributeEdit::default();
        self.removed_nodes.iter().for_each(|&node| edit.remove_all(node));
        for (&node, labels) in self.labels.iter().filter(|(node, _)| !self.removed_nodes.contains(*node)) {
            // A node with no label shows its id in place of one.
            let shown = if labels.is_empty() { &[new.node_id(node)][..] } else { labels };
            new.first_labels.set(node.index(), shown[0]);
            new.has_labels.set(node.index(), !labels.is_empty());
            if node.index() < self.old.node_ids.len() {
                edit.remove_all(node);
            }
            shown.iter().for_each(|&label| edit.add(node, label));
        }
        if !edit.is_empty() {
            new.node_labels = new.history.edit_table(&self.old.node_labels, &edit, &new.dictionary);
        }
    }

    fn commit_dictionary(&mut self) {
        if let Some(dictionary) = self.dictionary.take() {
            self.new.dictionary = Arc::new(dictionary.with_layers_merged());
        }
    }

    /// The node with this id, made if there is none or the batch removes it.
    fn node(&mut self, id: &str) -> Result<Term> {
        let id = self.intern(&Value::text(id))?;
        let is_new_text = id.index() >= self.old.dictionary.string_count();
        let existing = if is_new_text { None } else { self.old.node_with_id(id) };
        if let Some(node) = existing.filter(|node| !self.removed_nodes.contains(node)) {
            return Ok(node);
        }
        Ok(*self.new_nodes.entry(id).or_insert_with(|| {
            let node = Term::node(self.new.node_ids.len() as u32);
            self.new.node_ids.push(id);
            self.new.first_labels.push(id);
            self.new.has_labels.push(false);
            self.labels.insert(node, Vec::new());
            node
        }))
    }

    fn add_label(&mut self, node: Term, label: &str) -> Result<()> {
        let label = self.intern(&Value::text(label))?;
        self.labels_of(node).push(label);
        Ok(())
    }

    fn labels_of(&mut self, node: Term) -> &mut Vec<Term> {
        self.labels.entry(node).or_insert_with(|| self.old.labels_of(node))
    }

    fn add_attributes(&mut self, owner: Owner, element: Term, attributes: &AttributeData) -> Result<()> {
        for (name, value) in attributes {
            if !is_built_in(owner, name) {
                self.add_value(owner, element, name, value)?;
                continue;
            }
            let renamed = format!("{name}_");
            self.add_value(owner, element, &renamed, value)?;
            let warning = shadowed(name, &renamed);
            if !self.new.warnings.contains(&warning) {
                Arc::make_mut(&mut self.new.warnings).push(warning);
            }
        }
        Ok(())
    }

    fn add_value(&mut self, owner: Owner, element: Term, name: &str, value: &Value) -> Result<()> {
        super::check_storable(name, value).map_err(|error| error.hint("Nothing was changed."))?;
        if let Value::List(members) = value {
            let mut members = members.iter().map(|member| self.intern(member)).collect::<Result<Vec<_>>>()?;
            members.retain(|member| member.is_bound());
            self.edit(owner, name).add_list(element, &members);
            return Ok(());
        }
        let value = self.intern(value)?;
        if value.is_bound() {
            self.edit(owner, name).add(element, value);
        }
        Ok(())
    }

    fn edit(&mut self, owner: Owner, name: &str) -> &mut AttributeEdit {
        let (names, edits) = &mut self.attributes[owner as usize];
        let position = names.intern(name) as usize;
        edits.resize_with(names.len(), AttributeEdit::default);
        &mut edits[position]
    }

    fn intern(&mut self, value: &Value) -> Result<Term> {
        let elements = self.new.node_ids.len().max(self.new.edge_ids.len());
        let known = self.dictionary.as_ref().unwrap_or(&self.new.dictionary);
        check_capacity(elements, known, 1 + value.as_str().map_or(0, str::len))?;
        Ok(known.find(value).unwrap_or_else(|| {
            self.dictionary
                .get_or_insert_with(|| Dictionary::layered_on(&self.new.dictionary))
                .intern_absent(value)
        }))
    }
}

/// What is no list is its own only member.
fn members_of<'v>(value: &'v Value<'static>) -> &'v [Value<'static>] {
    if let Value::List(members) = value { members } else { std::slice::from_ref(value) }
}

/// Of the built-in attributes, only a node's labels can change.
fn is_node_label(owner: Owner, name: &str) -> Result<bool> {
    let is_label = owner == Owner::Node && name == LABEL;
    if is_built_in(owner, name) && !is_label {
        let message =
            format!("@{name} cannot be changed in place. Remove the node or edge, and add it anew.");
        return Err(unchanged(message));
    }
    Ok(is_label)
}
