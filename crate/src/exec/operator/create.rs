//! `CREATE`, and the half of `MERGE` that makes what was not found.

use super::{Argument, Layouts};
use crate::algebra::{Action, NewElement, Operand, Var, Write};
use crate::builtin::{kinds, wrong_kind};
use crate::error::{Code, Error, Result, Span};
use crate::exec::batch::{Batch, Source};
use crate::exec::context::{Context, Writes};
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::graph::Stored;
use crate::memory::{Buffer, Reservation};
use crate::store::{Interner, Tag, Term};
use crate::value::{Kinds, Value};

pub struct Create {
    guard: Option<Source>,
    blueprints: Vec<Blueprint>,
    merge: Option<Merge>,
    span: Span,
    carried: Projection,
    /// The present row's element for each blueprint.
    elements: Vec<Term>,
    /// The values of its properties, in the order of the blueprints.
    values: Vec<Stored>,
}

struct Blueprint {
    labels: Vec<String>,
    ends: Option<[End; 2]>,
    properties: Vec<(String, Argument)>,
    map: Option<Argument>,
    /// In the output, if anything reads it.
    column: Option<usize>,
}

#[derive(Clone, Copy)]
enum End {
    Input(Source),
    /// The position of an earlier blueprint.
    New(usize),
}

/// All rows look for the pattern in the graph as it was. Two that miss it would make the same thing exactly if
/// they have the same ends and values, so the second takes what the first has made.
struct Merge {
    /// For each blueprint.
    found: Vec<Source>,
    is_new_column: Option<usize>,
    /// Whether the pattern is one edge between bound nodes, that may run either way.
    is_symmetric: bool,
    keys: Interner<Term>,
    key_memory: Reservation,
    /// The elements for each key, end to end.
    made: Buffer<Term>,
}

impl Create {
    pub fn new(cx: &Context, write: &Write, span: Span, layouts: Layouts) -> Self {
        let elements = write.new_elements();
        let source = |var| Source::of(var, layouts.input);
        let argument = |operand: Operand| Argument::new(cx, operand, layouts.input);
        let end = |var: Var| {
            elements.iter().position(|other| other.var == var).map_or(End::Input(source(var)), End::New)
        };
        let blueprint = |element: &NewElement| Blueprint {
            labels: element.labels.clone(),
            ends: element.ends.map(|ends| ends.map(end)),
            properties: element
                .properties
                .iter()
                .map(|(name, value)| (name.clone(), argument(*value)))
                .collect(),
            map: element.map.map(argument),
            column: layouts.output.term_column(element.var),
        };
        let merge = match &write.action {
            Action::Merge { found, is_new, is_undirected, .. } => Some(Merge {
                found: found.iter().map(|&var| source(var)).collect(),
                is_new_column: layouts.output.term_column(*is_new),
                is_symmetric: *is_undirected && elements.len() == 1,
                keys: Interner::default(),
                key_memory: cx.account.reservation(),
                made: Buffer::new(&cx.account),
            }),
            _ => None,
        };
        Self {
            guard: write.guard.map(source),
            blueprints: elements.iter().map(blueprint).collect(),
            merge,
            span,
            carried: layouts.carried(),
            elements: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Fills `elements`. Returns whether they are new.
    fn bind_row(&mut self, cx: &mut Context, batch: &Batch, row: usize) -> Result<bool> {
        self.elements.clear();
        if self.guard.is_some_and(|guard| batch.term(guard, row) != Some(Term::TRUE)) {
            self.elements.resize(self.blueprints.len(), Term::UNBOUND);
            return Ok(false);
        }
        if let Some(merge) = self.merge.as_ref().filter(|merge| !batch.is_null(merge.found[0], row)) {
            let found =
                merge.found.iter().map(|&source| batch.term(source, row).expect("an element is a term"));
            self.elements.extend(found);
            return Ok(false);
        }

        let mut writes = cx.writes();
        self.values.clear();
        for (name, argument) in self.blueprints.iter().flat_map(|blueprint| &blueprint.properties) {
            let value = argument.value(writes.dictionary, batch, row);
            if value.is_null() && self.merge.is_some() {
                return Err(Error::new(Code::Type, format!("MERGE cannot look for null as `{name}`.")));
            }
            self.values.push(writes.writer.store(name, &value)?);
        }

        if let Some(mut merge) = self.merge.take() {
            let is_new = self.merge_row(&mut merge, &mut writes, batch, row);
            self.merge = Some(merge);
            return is_new;
        }
        self.make(&mut writes, batch, row).map(|()| true)
    }

    fn merge_row(
        &mut self,
        merge: &mut Merge,
        writes: &mut Writes,
        batch: &Batch,
        row: usize,
    ) -> Result<bool> {
        let mut key = Vec::with_capacity(4);
        for end in self.blueprints.iter().flat_map(|blueprint| blueprint.ends).flatten() {
            if let End::Input(source) = end {
                key.push(input_node(writes, batch, source, row)?);
            }
        }
        if merge.is_symmetric && key[0] > key[1] {
            key.swap(0, 1);
        }
        // Equal numbers share a key, but a date is not its midnight.
        let key_of = |&term: &Term| {
            if writes.writer.dictionary().value(term).as_f64().is_some() { term.key() } else { term }
        };
        for value in &self.values {
            match value {
                Stored::Absent => unreachable!("null was refused"),
                Stored::Single(term) => key.push(key_of(term)),
                // No value is an edge, so one can mark a list and its length.
                Stored::List(members) => {
                    key.push(Term::new(Tag::Edge, members.len() as u32));
                    key.extend(members.iter().map(key_of));
                }
            }
        }

        let start = merge.keys.intern(&key) as usize * self.blueprints.len();
        if start < merge.made.len() {
            self.elements.extend(&merge.made[start..start + self.blueprints.len()]);
            return Ok(false);
        }
        merge.key_memory.track(merge.keys.heap_bytes())?;
        self.make(writes, batch, row)?;
        merge.made.extend(self.elements.iter().copied())?;
        Ok(true)
    }

    fn make(&mut self, writes: &mut Writes, batch: &Batch, row: usize) -> Result<()> {
        let mut values = self.values.drain(..);
        for Blueprint { labels, ends, properties, map, .. } in &self.blueprints {
            let node_at = |end| match end {
                End::Input(source) => input_node(writes, batch, source, row),
                End::New(position) => Ok(self.elements[position]),
            };
            let ends = ends
                .map(|[source, target]| Ok::<_, Error>([node_at(source)?, node_at(target)?]))
                .transpose()?;
            let Writes { writer, journal, dictionary } = writes;
            let element = match ends {
                Some(ends) => writer.create_edge(ends, &labels[0], journal)?,
                None => writer.create_node(journal)?,
            };
            for label in labels.iter().filter(|_| element.is_node()) {
                writer.set_label(element, label, true, journal)?;
            }
            for ((name, _), value) in properties.iter().zip(&mut values) {
                writer.set_property(element, name, value, journal);
            }
            match map.as_ref().map_or(Value::Unbound, |map| map.value(dictionary, batch, row)) {
                Value::Unbound => {}
                Value::Map(map) => writes.set_properties(element, map.entries())?,
                other => return Err(wrong_kind("CREATE", kinds::MAP, Kinds::of_value(&other))),
            }
            self.elements.push(element);
        }
        Ok(())
    }
}

/// The node that a new edge starts or ends at.
fn input_node(writes: &Writes, batch: &Batch, source: Source, row: usize) -> Result<Term> {
    match batch.term(source, row).filter(|term| term.is_node()) {
        Some(node) if writes.journal.deleted.contains(&node) => {
            Err(Error::new(Code::Constraint, "A relationship cannot start or end at a deleted node."))
        }
        Some(node) => Ok(node),
        None => {
            let found = Kinds::of_value(&writes.dictionary.value_at(batch, source, row));
            Err(wrong_kind("-[]->", kinds::NODE, found))
        }
    }
}

impl<'g> PhysicalOperator<'g> for Create {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        debug_assert!(input.batch.weights.is_empty(), "rows are listed before they write");
        let rows = input.take(cx.room().div_ceil(self.blueprints.len()));
        for row in rows.clone() {
            let is_new = self.bind_row(cx, &input.batch, row).map_err(|error| error.at(self.span))?;
            for (blueprint, &element) in self.blueprints.iter().zip(&self.elements) {
                if let Some(column) = blueprint.column {
                    output.terms[column].push(element);
                }
            }
            if let Some(column) = self.merge.as_ref().and_then(|merge| merge.is_new_column) {
                output.terms[column].push(Term::bool(is_new));
            }
            cx.charge_shared_tables()?;
        }
        cx.budget.spend(8 * rows.len() * self.blueprints.len());
        cx.selection.select_range(rows);
        self.carried.apply(&input.batch, &cx.selection, output);
        Ok(input.progress())
    }
}
