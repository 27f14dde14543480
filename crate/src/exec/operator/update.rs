//! `SET`, `REMOVE` and `DELETE`.

use super::Layouts;
use crate::algebra::{Assignment, Change, OnFailure};
use crate::builtin::{kinds, wrong_kind};
use crate::error::{Result, Span};
use crate::exec::batch::{Batch, Source};
use crate::exec::context::{Context, Writes};
use crate::exec::datum::Datum;
use crate::exec::evaluate::BoundExpr;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::graph::Stored;
use crate::store::Term;
use crate::value::{Kinds, Value};

pub struct Update {
    assignments: Vec<BoundAssignment>,
    /// How many of them the present row is done with.
    done: usize,
    span: Span,
    carried: Projection,
}

struct BoundAssignment {
    /// It applies where each of these columns holds its term.
    conditions: Vec<(Source, Term)>,
    target: Source,
    change: Change,
    value: Option<BoundExpr>,
}

impl Update {
    pub fn new(
        cx: &Context,
        guard: Option<crate::algebra::Var>,
        assignments: &[Assignment],
        span: Span,
        layouts: Layouts,
    ) -> Self {
        let bind = |Assignment { when, target, change }: &Assignment| {
            let conditions = guard.map(|guard| (guard, true)).into_iter().chain(*when);
            let value =
                change.expr().map(|expr| BoundExpr::new(cx, expr.clone(), layouts.input, OnFailure::Abort));
            BoundAssignment {
                conditions: conditions
                    .map(|(var, truth)| (Source::of(var, layouts.input), Term::bool(truth)))
                    .collect(),
                target: Source::of(*target, layouts.input),
                change: change.clone(),
                value: value.map(BoundExpr::seeing_writes),
            }
        };
        Self {
            assignments: assignments.iter().map(bind).collect(),
            done: 0,
            span,
            carried: layouts.carried(),
        }
    }

    /// Returns false if the budget ran out first.
    fn update_row(&mut self, cx: &mut Context, batch: &Batch, row: usize) -> Result<bool> {
        while let Some(assignment) = self.assignments.get_mut(self.done) {
            let BoundAssignment { conditions, target, change, value } = assignment;
            let applies = conditions.iter().all(|&(source, truth)| batch.term(source, row) == Some(truth));
            if applies && !batch.is_null(*target, row) {
                let value =
                    value.as_mut().map_or(Ok(Some(Datum::NULL)), |expr| expr.compute(cx, batch, row))?;
                let Some(value) = value else { return Ok(false) };
                apply(cx, change, &batch.datum(*target, row), &value).map_err(|error| error.at(self.span))?;
                cx.budget.spend(8);
                cx.charge_shared_tables()?;
            }
            self.done += 1;
        }
        self.done = 0;
        Ok(true)
    }
}

fn apply(cx: &mut Context, change: &Change, target: &Datum, value: &Datum) -> Result<()> {
    if let Change::Delete { detaches } = *change {
        let mut writes = cx.writes();
        return delete(&writes.dictionary.value_of(target), detaches, &mut writes);
    }

    let wanted = if matches!(change, Change::Label { .. }) { kinds::NODE } else { kinds::ELEMENT };
    let found = Kinds::of_value(&cx.dictionary.value_of(target));
    let element = target
        .as_term()
        .filter(|_| wanted.intersects(found))
        .ok_or_else(|| wrong_kind("SET", wanted, found))?;
    cx.environment().check_alive(element)?;
    match change {
        Change::Property(name, _) => {
            let Writes { writer, journal, dictionary } = cx.writes();
            let value = writer.store(name, &dictionary.value_of(value))?;
            writer.set_property(element, name, value, journal);
        }
        Change::Properties { replaces, .. } => {
            let entries = entries_of(cx, value)?;
            let mut writes = cx.writes();
            let names = if *replaces { writes.writer.property_names(element) } else { Vec::new() };
            let dropped = names.into_iter().filter(|name| entries.iter().all(|(key, _)| key != name));
            for name in dropped.map(str::to_owned).collect::<Vec<_>>() {
                writes.writer.set_property(element, &name, Stored::Absent, writes.journal);
            }
            writes.set_properties(element, &entries)?;
        }
        Change::Label { name, is_wanted } => {
            let Writes { writer, journal, .. } = cx.writes();
            writer.set_label(element, name, *is_wanted, journal)?;
        }
        Change::Delete { .. } => unreachable!("handled above"),
    }
    Ok(())
}

fn entries_of(cx: &Context, source: &Datum) -> Result<Vec<(String, Value<'static>)>> {
    match (cx.dictionary.value_of(source), source.as_term()) {
        (Value::Map(map), _) => Ok(map.entries().to_vec()),
        (Value::Node(_) | Value::Edge(_), Some(element)) => cx.environment().properties(element),
        (other, _) => Err(wrong_kind("SET", kinds::MAP.union(kinds::ELEMENT), Kinds::of_value(&other))),
    }
}

fn delete(target: &Value, detaches: bool, writes: &mut Writes) -> Result<()> {
    let Writes { writer, journal, dictionary } = writes;
    match *target {
        Value::Unbound => {}
        Value::Node(index) => writer.delete(Term::node(index), detaches, journal),
        Value::Edge(index) => writer.delete(Term::edge(index), detaches, journal),
        Value::Path(index) => {
            dictionary.path(Term::path(index)).iter().for_each(|&step| writer.delete(step, detaches, journal))
        }
        Value::List(ref members) => members.iter().try_for_each(|member| delete(member, detaches, writes))?,
        _ => return Err(wrong_kind("DELETE", kinds::ELEMENT.union(kinds::PATH), Kinds::of_value(target))),
    }
    Ok(())
}

impl Writes<'_, '_> {
    pub(super) fn set_properties(&mut self, element: Term, entries: &[(String, Value)]) -> Result<()> {
        for (name, value) in entries {
            let value = self.writer.store(name, value)?;
            self.writer.set_property(element, name, value, self.journal);
        }
        Ok(())
    }
}

impl<'g> PhysicalOperator<'g> for Update {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        debug_assert!(input.batch.weights.is_empty(), "rows are listed before they write");
        let first = input.position;
        while !input.is_consumed()
            && !cx.budget.is_spent()
            && self.update_row(cx, &input.batch, input.position)?
        {
            input.position += 1;
        }
        cx.selection.select_range(first..input.position);
        self.carried.apply(&input.batch, &cx.selection, output);
        Ok(input.progress())
    }
}
