//! Applies a batch of changes. The result is a new graph, which shares every table that the batch left alone.
//!
//! So that those tables stay valid, nothing is renumbered: a removed node or edge leaves a dead slot.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;
use foldhash::fast::FixedState;
use hashbrown::{HashMap, HashSet};

use super::builder::{check_capacity, edge_id, is_built_in, shadowed};
use super::select::{Finder, unchanged};
use super::{AttributeChange, AttributeData, Change, DEFAULT_EDGE_LABEL, EdgeData, Graph, GraphData, LABEL};
use crate::store::{AttributeTable, Dictionary, Lists, Owner, Strings, Term};
use crate::topology::{Direction, LabelId, Topology};
use crate::{Result, Value};

struct Batch<'g> {
    old: &'g Graph,
    new: Graph,
    /// By [`Owner`]: the slots that this batch empties.
    removed: [FixedBitSet; 2],
    /// By [`Owner`]: the names of the attributes that the batch mentions, and their edits in the same order.
    edits: [(Strings, Vec<Edit>); 2],
    /// By id.
    new_nodes: HashMap<Term, Term, FixedState>,
    /// All the labels of each node whose labels change. With none, it has its id.
    labels: HashMap<Term, Vec<Term>, FixedState>,
}

#[derive(Default)]
struct Edit {
    /// Elements and the keys of their values. Unbound stands for every value.
    removed: HashSet<(Term, Term), FixedState>,
    added: Vec<(Term, Term)>,
    lists: Vec<(Term, Vec<Term>)>,
}

impl Graph {
    /// All of the change, or an error. Either way this graph stays as it is, and so do queries that run on it.
    pub fn apply(&self, change: &Change) -> Result<Graph> {
        let mut batch = Batch::new(self);
        batch.remove(change)?;
        batch.add(&change.add)?;
        batch.add_values(&change.add_values)?;
        Ok(batch.finish())
    }
}

impl<'g> Batch<'g> {
    fn new(old: &'g Graph) -> Self {
        let new = Graph {
            characteristic_sets: OnceLock::new(),
            dictionary: old.dictionary.clone(),
            topology: old.topology.clone(),
            node_ids: old.node_ids.clone(),
            first_labels: old.first_labels.clone(),
            unlabelled: old.unlabelled.clone(),
            node_by_id: old.node_by_id.clone(),
            edge_ids: old.edge_ids.clone(),
            label_terms: old.label_terms.clone(),
            node_keys: old.node_keys.clone(),
            node_labels: old.node_labels.clone(),
            edge_labels: OnceLock::new(),
            node_attributes: old.node_attributes.clone(),
            edge_attributes: old.edge_attributes.clone(),
            warnings: old.warnings.clone(),
        };
        let (removed, edits) = Default::default();
        Self { old, new, removed, edits, new_nodes: HashMap::default(), labels: HashMap::default() }
    }

    fn remove(&mut self, change: &Change) -> Result<()> {
        let finder = Finder::new(self.old);
        let mut edges = Vec::new();
        for id in &change.remove_nodes {
            let node = finder.node(id)?;
            self.removed[Owner::Node as usize].grow_and_insert(node.index());
            edges.extend(finder.incident(node, Direction::Forward, None));
            edges.extend(finder.incident(node, Direction::Backward, None));
        }
        for selector in &change.remove_edges {
            edges.extend(finder.edges(selector)?);
        }
        edges.iter().for_each(|edge| self.removed[Owner::Edge as usize].grow_and_insert(edge.index()));

        for AttributeChange { element, name, values } in &change.remove_values {
            let (owner, elements) = finder.elements(element)?;
            let mut keys: Vec<Term> =
                values.iter().filter_map(|value| self.old.dictionary.find(value)).map(Term::key).collect();
            keys.retain(|key| key.is_bound());
            if is_label(owner, name)? {
                self.labels_of(elements[0]).retain(|label| !values.is_empty() && !keys.contains(label));
                continue;
            }
            keys.extend(values.is_empty().then_some(Term::UNBOUND));
            let pairs = elements.iter().flat_map(|&element| keys.iter().map(move |&key| (element, key)));
            self.edit(owner, name).removed.extend(pairs);
        }
        Ok(())
    }

    fn add(&mut self, data: &GraphData) -> Result<()> {
        for node in &data.nodes {
            let term = self.node(&node.id)?;
            for label in &node.labels {
                self.add_label(term, label)?;
            }
            self.add_attributes(Owner::Node, term, &node.attributes)?;
        }
        self.change_topology(&data.edges)?;

        if !self.new_nodes.is_empty() || !self.removed[Owner::Node as usize].is_clear() {
            let slots = self.old.node_ids.len() as u32..self.new.node_ids.len() as u32;
            let added = slots.map(|slot| (Term::node(slot), self.new.node_ids[slot as usize])).collect();
            self.new.node_keys =
                self.edited(Owner::Node, &self.old.node_keys, &Edit { added, ..Edit::default() });
            self.new.node_by_id = Arc::default();
        }
        Ok(())
    }

    fn change_topology(&mut self, added: &[EdgeData]) -> Result<()> {
        let (old, removed) = (&self.old.topology, &self.removed[Owner::Edge as usize]);
        if added.is_empty() && removed.is_clear() && self.new_nodes.is_empty() {
            return Ok(());
        }
        let mut names = Strings::default();
        for &label in &self.old.label_terms {
            names.intern(self.old.dictionary.text(label));
        }
        let mut kept: Vec<_> = (0..names.len() as LabelId).map(|label| old.shared_relation(label)).collect();
        let mut edges = old.edges().clone();
        edges.dead.union_with(removed);
        removed.ones().for_each(|edge| kept[edges.labels[edge] as usize] = None);

        let numbered = self.old.edge_ids.iter().filter_map(|id| usize::try_from(id.as_small()?).ok());
        let first_number = numbered.fold(edges.labels.len(), |first, taken| first.max(taken + 1));
        for (edge, number) in added.iter().zip(first_number..) {
            let (term, name) =
                (Term::edge(edges.labels.len() as u32), edge.label.as_deref().unwrap_or(DEFAULT_EDGE_LABEL));
            let label = names.intern(name);
            if label as usize == kept.len() {
                let name = self.intern(&Value::text(name))?;
                self.new.label_terms.push(name);
                kept.push(None);
            }
            kept[label as usize] = None;
            edges.sources.push(self.node(&edge.source)?);
            edges.targets.push(self.node(&edge.target)?);
            edges.labels.push(label);
            if edge.undirected {
                edges.undirected.grow_and_insert(term.index());
            }
            // A scratch dictionary tells whether the id is a number, without a copy of the real one.
            let mut scratch = Dictionary::default();
            let id = edge_id(edge.id.as_deref(), number, &mut scratch);
            let id = self.intern(&scratch.value(id))?;
            self.new.edge_ids.push(id);
            self.add_attributes(Owner::Edge, term, &edge.attributes)?;
        }
        let names = (0..names.len()).map(|label| names.get(label).to_owned()).collect();
        self.new.topology = Arc::new(Topology::sharing(self.new.node_ids.len(), edges, names, kept));
        Ok(())
    }

    /// These may name what the batch itself has added.
    fn add_values(&mut self, changes: &[AttributeChange]) -> Result<()> {
        let finder = Finder::new(&self.new);
        let found: Vec<_> = changes.iter().map(|change| finder.elements(&change.element)).collect();
        for (AttributeChange { name, values, .. }, found) in changes.iter().zip(found) {
            let (owner, elements) = found?;
            let is_label = is_label(owner, name)?;
            for value in values.iter().filter(|value| value.kind().is_some()) {
                match is_label {
                    true => self.add_label(elements[0], &value.to_string())?,
                    false => elements
                        .iter()
                        .try_for_each(|&element| self.add_value(owner, element, name, value))?,
                }
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Graph {
        let mut edit = Edit::default();
        for (&node, labels) in &mut self.labels {
            self.new.unlabelled.grow(node.index() + 1);
            self.new.unlabelled.set(node.index(), labels.is_empty());
            if labels.is_empty() {
                labels.push(self.new.node_ids[node.index()]);
            }
            self.new.first_labels[node.index()] = labels[0];
            edit.removed.insert((node, Term::UNBOUND));
            if !self.removed[Owner::Node as usize].contains(node.index()) {
                edit.added.extend(labels.iter().map(|&label| (node, label)));
            }
        }
        self.new.node_labels = self.edited(Owner::Node, &self.old.node_labels, &edit);

        for owner in [Owner::Node, Owner::Edge] {
            let (names, edits) = &self.edits[owner as usize];
            let mut tables = self.old.attributes(owner).clone();
            for index in 0..names.len() {
                tables.entry(names.get(index).to_owned()).or_default();
            }
            let no_edit = Edit::default();
            tables.retain(|name, table| {
                *table = self.edited(
                    owner,
                    table,
                    names.find(name).map_or(&no_edit, |index| &edits[index as usize]),
                );
                !table.by_id().is_empty() || table.has_lists()
            });
            *(if owner == Owner::Node {
                &mut self.new.node_attributes
            } else {
                &mut self.new.edge_attributes
            }) = tables;
        }
        self.new
    }

    /// The table with the edit made and without the removed elements: the same table, if that changes nothing.
    fn edited(&self, owner: Owner, table: &Arc<AttributeTable>, edit: &Edit) -> Arc<AttributeTable> {
        let (rows, removed) = (table.by_id(), &self.removed[owner as usize]);
        let term = if owner == Owner::Node { Term::node } else { Term::edge };
        let loses_elements =
            removed.ones().any(|slot| !rows.rows(term(slot as u32)).is_empty()) || table.has_lists();
        if !loses_elements && edit.removed.is_empty() && edit.added.is_empty() && edit.lists.is_empty() {
            return table.clone();
        }
        let is_kept = |&(element, value): &(Term, Term)| {
            let is_removed = |key| edit.removed.contains(&(element, key));
            !removed.contains(element.index()) && !is_removed(Term::UNBOUND) && !is_removed(value.key())
        };
        let kept = rows.keys().iter().copied().zip(rows.values().iter().copied()).filter(is_kept);
        let (elements, values) = kept.chain(edit.added.iter().copied()).unzip();
        let mut changed = std::collections::BTreeMap::<Term, Vec<Term>>::new();
        for (element, list) in table.lists() {
            if !removed.contains(element.index()) && !edit.removed.contains(&(element, Term::UNBOUND)) {
                changed.insert(
                    element,
                    list.iter().copied().filter(|&value| is_kept(&(element, value))).collect(),
                );
            }
        }
        for (element, members) in &edit.lists {
            let before =
                || rows.get(*element).iter().copied().filter(|&value| is_kept(&(*element, value))).collect();
            changed.entry(*element).or_insert_with(before).extend(members);
        }
        for &(element, value) in &edit.added {
            if let Some(list) = changed.get_mut(&element)
                && !list.iter().any(|member| member.key() == value.key())
            {
                list.push(value);
            }
        }
        let mut lists = Lists::default();
        changed.into_iter().for_each(|(element, list)| lists.push(element, list));
        Arc::new(AttributeTable::new(elements, values, &self.new.dictionary).with_lists(lists))
    }

    /// The node with this id, made if there is none or the batch removes it.
    fn node(&mut self, id: &str) -> Result<Term> {
        let removed = &self.removed[Owner::Node as usize];
        if let Some(node) = self.old.find_node(id).filter(|node| !removed.contains(node.index())) {
            return Ok(node);
        }
        let id = self.intern(&Value::text(id))?;
        Ok(*self.new_nodes.entry(id).or_insert_with(|| {
            let node = Term::node(self.new.node_ids.len() as u32);
            self.new.node_ids.push(id);
            self.new.first_labels.push(id);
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
        let old = self.old;
        self.labels.entry(node).or_insert_with(|| old.labels_of(node))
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
                self.new.warnings.push(warning);
            }
        }
        Ok(())
    }

    fn add_value(&mut self, owner: Owner, element: Term, name: &str, value: &Value) -> Result<()> {
        super::check_storable(name, value).map_err(|error| error.hint("Nothing was changed."))?;
        if let Value::List(members) = value {
            let mut members = members.iter().map(|member| self.intern(member)).collect::<Result<Vec<_>>>()?;
            members.retain(|member| member.is_bound());
            let edit = self.edit(owner, name);
            edit.added.extend(members.iter().map(|&member| (element, member)));
            edit.lists.push((element, members));
            return Ok(());
        }
        let value = self.intern(value)?;
        if value.is_bound() {
            self.edit(owner, name).added.push((element, value));
        }
        Ok(())
    }

    fn edit(&mut self, owner: Owner, name: &str) -> &mut Edit {
        let (names, edits) = &mut self.edits[owner as usize];
        let index = names.intern(name) as usize;
        edits.resize_with(names.len(), Edit::default);
        &mut edits[index]
    }

    /// The dictionary is copied only when it has to grow.
    fn intern(&mut self, value: &Value) -> Result<Term> {
        let elements = self.new.node_ids.len().max(self.new.edge_ids.len());
        check_capacity(elements, &self.new.dictionary, 1 + value.as_str().map_or(0, str::len))?;
        Ok(self
            .new
            .dictionary
            .find(value)
            .unwrap_or_else(|| Arc::make_mut(&mut self.new.dictionary).intern(value)))
    }
}

/// Of the built-in attributes, only a node's labels can change.
fn is_label(owner: Owner, name: &str) -> Result<bool> {
    match is_built_in(owner, name) {
        true if (owner, name) != (Owner::Node, LABEL) => Err(unchanged(format!(
            "@{name} cannot be changed in place. Remove the node or edge, and add it anew."
        ))),
        is_label => Ok(is_label),
    }
}
