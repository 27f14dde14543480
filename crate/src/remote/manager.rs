//! The execution manager: gives each part of a plan to the database or to memory, and writes what is sent.

use std::sync::Arc;

use super::loads::{Load, Loads, operator};
use super::placement::Costs;
use crate::algebra::{Chain, Op, Operator, Output, Plan, Role, Semantics, Var};
use crate::error::{Code, Error, Result};
use crate::exec::{Execution, Supply};
use crate::explain::{self, PlanView};
use crate::graph::Graph;
use crate::sql::{self, Fragment, Part, Schema, Statement, Wire};
use crate::store::{AttributeTable, Owner, Term};
use crate::value::Value;

/// One query's traffic with the database. First come the [loads](Self::next_load), then the execution's
/// [requests](Self::request), and whatever happens the graph must be [restored](Self::restore).
pub struct Manager {
    /// Each fragment is now a join with its operators, under the id of the last.
    pub plan: Plan,
    pub view: PlanView,
    semantics: Semantics,
    costs: Costs,
    max_parameters: usize,
    delegated: Vec<Delegated>,
    loads: Vec<Load>,
    /// How to read the rows that are awaited, and whether they will be all of their fragment's.
    awaited: (Wire, bool),
    replaced: Vec<(Owner, String, Option<Arc<AttributeTable>>)>,
}

/// Statements whose rows are to be brought back together.
pub struct Sent {
    pub statements: Vec<Statement>,
    /// The number of their columns.
    pub width: usize,
    pub operators: Vec<u32>,
}

struct Delegated {
    id: u32,
    chain: Chain,
    /// On probes so far.
    spent: f64,
}

impl Manager {
    pub fn new(
        graph: &Graph,
        schema: &Schema,
        plan: &Plan,
        text: &str,
        costs: Costs,
        max_parameters: usize,
    ) -> Self {
        Self::under(Semantics::default(), graph, schema, plan, text, costs, max_parameters)
    }

    /// As [`Self::new`], for a language that does not follow SPARQL on equality or order.
    pub(crate) fn under(
        semantics: Semantics,
        graph: &Graph,
        schema: &Schema,
        plan: &Plan,
        text: &str,
        costs: Costs,
        max_parameters: usize,
    ) -> Self {
        let parts =
            sql::split_under(semantics, graph, plan, schema, &|fragment| costs.share(graph, fragment));
        let mut loads = Loads::new(graph, schema, plan);
        let mut delegated = Vec::new();
        let chain = place(&parts, &mut loads, &mut delegated);
        // A new graph copies the attributes of its nodes and edges, and a property graph's results show them.
        let shows_elements = semantics.shows_properties
            && plan.output_variables().iter().any(|&var| plan.variable(var).role != Role::Scalar);
        if let Some(last) =
            plan.chain.last().filter(|_| shows_elements || matches!(plan.output, Output::Graph(_)))
        {
            loads.everything(last.id);
        }
        let view = explain::view(graph, plan, text, &parts);
        let plan = Plan { chain, ..loads.plan };
        let loads = loads.list;
        Self {
            plan,
            view,
            semantics,
            costs,
            max_parameters,
            delegated,
            loads,
            awaited: Default::default(),
            replaced: Vec::new(),
        }
    }

    /// The ids of the joins whose rows come from the database.
    pub fn delegated(&self) -> Vec<u32> {
        self.delegated.iter().map(|fragment| fragment.id).collect()
    }

    /// Spares the database the rows past these, if they are the query's result.
    pub fn limit(&mut self, max_rows: u64) {
        if let ([_], [whole]) = (&self.plan.chain[..], &mut self.delegated[..])
            && whole.id == self.plan.chain[0].id
        {
            whole
                .chain
                .push(operator(Op::Slice { offset: 0, limit: Some(max_rows.saturating_add(1)) }, whole.id));
        }
    }

    pub fn next_load(&mut self, graph: &Graph, schema: &Schema) -> Result<Option<Sent>> {
        let Some(load) = self.loads.last() else { return Ok(None) };
        let fragment = Fragment::whole(self.semantics, graph, &self.plan, schema, &load.chain);
        let scan = fragment.and_then(|fragment| fragment.for_wire(&load.columns, None, self.max_parameters));
        let (statement, wire) = scan.ok_or_else(unsayable)?;
        let sent =
            Sent { statements: vec![statement], width: wire.width(), operators: vec![load.chain[0].id] };
        self.awaited = (wire, true);
        Ok(Some(sent))
    }

    /// `cells` are the rows of the last load, end to end.
    pub fn load(&mut self, graph: &mut Graph, schema: &Schema, cells: &[Value]) -> Result<()> {
        let Some(Load { owner, name, columns, .. }) = self.loads.pop() else { return Ok(()) };
        let mut ids = Vec::new();
        let mut values = Vec::new();
        for row in self.awaited.0.read(schema, cells)?.values.chunks(columns.len()) {
            ids.push(graph.intern(&row[0]));
            values.push(row.get(1).map_or(Term::TRUE, |value| graph.intern(value)));
        }
        let table = AttributeTable::new(ids, values, graph.dictionary());
        let before = graph.replace_attribute(owner, &name, Some(table.into()));
        self.replaced.push((owner, name, before));
        Ok(())
    }

    /// What a paused execution waits for. Bindings are sent until that has cost as much as one scan would, so the
    /// total is at most twice that of the better way.
    pub fn request(&mut self, graph: &Graph, schema: &Schema, execution: &Execution) -> Result<Option<Sent>> {
        let Some(request) = execution.request() else { return Ok(None) };
        let delegated = self.delegated.iter_mut().find(|fragment| fragment.id == request.operator);
        let Delegated { chain, spent, id } = delegated.ok_or_else(unsayable)?;
        let fragment =
            Fragment::whole(self.semantics, graph, &self.plan, schema, chain).ok_or_else(unsayable)?;
        let print = |bindings: Option<(Var, &[Value])>| {
            fragment.for_wire(&request.columns, bindings, self.max_parameters)
        };
        let (scan, wire) = print(None).ok_or_else(unsayable)?;

        let probes = request.bindings.as_ref().and_then(|(var, values)| {
            let batches = values.chunks(self.max_parameters.saturating_sub(scan.parameters.len()).max(1));
            *spent += self.costs.probe(chain, values.len(), batches.len());
            (*spent < self.costs.scan(graph, chain)).then_some(())?;
            batches.map(|batch| Some(print(Some((*var, batch)))?.0)).collect::<Option<Vec<_>>>()
        });
        let view = self.view.fragments.iter().find(|fragment| fragment.root == *id);
        let width = wire.width();
        let operators = view.map(|view| view.operators.clone()).unwrap_or_default();
        self.awaited = (wire, probes.is_none());
        Ok(Some(Sent { statements: probes.unwrap_or(vec![scan]), width, operators }))
    }

    /// `cells` are the rows of the last request, end to end.
    pub fn supply(&self, schema: &Schema, execution: &mut Execution, cells: &[Value]) -> Result<()> {
        let rows = self.awaited.0.read(schema, cells)?;
        execution.supply(Supply { values: &rows.values, len: rows.len, is_whole: self.awaited.1 });
        Ok(())
    }

    /// Drops what was loaded.
    pub fn restore(self, graph: &mut Graph) {
        for (owner, name, table) in self.replaced {
            graph.replace_attribute(owner, &name, table);
        }
    }
}

fn place(parts: &[Part], loads: &mut Loads, delegated: &mut Vec<Delegated>) -> Chain {
    let mut chain = Vec::new();
    for part in parts {
        match part {
            Part::Fragment(fragment) => chain.extend(fragment.operators.last().map(|last| {
                delegated.push(Delegated { id: last.id, chain: fragment.operators.to_vec(), spent: 0.0 });
                Operator { op: Op::Join(fragment.operators.to_vec()), ..*last }
            })),
            Part::Operator(operator, held) => {
                let mut operator = (*operator).clone();
                loads.prepare(&mut operator);
                for (chain, parts) in operator.op.chains_mut().iter_mut().zip(held) {
                    *chain = place(parts, loads, delegated);
                }
                chain.push(operator);
            }
        }
    }
    chain
}

fn unsayable() -> Error {
    Error::new(
        Code::Limit,
        "A part of this query needs more tables or columns than one SQL statement may have.",
    )
}
