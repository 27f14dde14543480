//! Runs a statement that writes, one phase after another.
//!
//! Each phase is planned for the version of the graph that it reads, which the phases before it have made. None of
//! those versions is seen from outside, so a statement that stops for any reason has changed nothing.

use self_cell::self_cell;

use super::{Options, Query};
use crate::algebra::{Action, Chain, Op, Operator, Output, Plan, Scope, Semantics, Var, VarSet, mentioned};
use crate::error::{Error, Result, Span};
use crate::exec::{Counter, Execution, Handover};
use crate::graph::{Changes, Graph};
use crate::optimize;

pub(crate) struct Update {
    planner: PhasePlanner,
    columns: Vec<Var>,
    /// The last is next.
    phases: Vec<Phase>,
    /// `None` once the statement is over.
    running: Option<RunningPhase>,
    /// Of the phases that have ended.
    counters: Vec<Counter>,
}

/// What all phases share.
struct PhasePlanner {
    /// Its chain and its output are those of the latest phase.
    plan: Plan,
    semantics: Semantics,
    optimizes: bool,
    clock: Option<fn() -> f64>,
}

struct Phase {
    /// The commit that it follows, if any, and then its own operators.
    chain: Chain,
    /// What later phases read, and the result.
    live: VarSet,
}

struct RunningPhase {
    execution: OwnedExecution,
    /// Greater ids are the optimiser's, and mean something else in other phases.
    last_id: u32,
}

self_cell!(
    struct OwnedExecution {
        owner: Graph,
        #[not_covariant]
        dependent: Execution,
    }
);

/// A statement that has done all its work.
pub(crate) struct Written {
    /// The rows have this graph's terms, so it has not been compacted.
    pub graph: Graph,
    pub changes: Changes,
    pub rows: HeldRows,
}

pub(crate) struct HeldRows {
    plan: Plan,
    semantics: Semantics,
    handover: Handover,
}

/// What planning and committing a small phase costs, in units of the budget.
const PHASE_COST: u32 = 1024;

impl Update {
    /// With a `clock`, its counters have times.
    pub fn new(graph: &Graph, query: &Query, options: &Options, clock: Option<fn() -> f64>) -> Result<Self> {
        let mut plan = query.plan.clone();
        let columns = plan.output_variables();
        let mut phases = split(std::mem::take(&mut plan.chain), &columns);
        let mut planner =
            PhasePlanner { plan, semantics: query.language.semantics(), optimizes: options.optimize, clock };
        let first = phases.pop().expect("a statement has a phase");
        let running = Some(planner.start(graph.share(), first, Handover::new(&options.limits))?);
        Ok(Self { planner, columns, phases, running, counters: Vec::new() })
    }

    /// Works for about `budget`. Once it has given its outcome or an error, it must not be advanced again.
    pub fn advance(&mut self, mut budget: u32) -> Result<Option<Written>> {
        while budget > 0 {
            let running = self.running.as_mut().expect("the statement is not over");
            if !running.execution.with_dependent_mut(|_, execution| execution.advance_holding(&mut budget))? {
                continue;
            }
            budget = budget.saturating_sub(PHASE_COST);
            let (graph, handover) = self.commit()?;
            let resume = Op::Resume(Box::new(handover.resume(&Scope::of(&self.planner.plan.chain).certain)));
            let Some(mut phase) = self.phases.pop() else {
                return self.finish(graph, resume, handover).map(Some);
            };
            phase.chain[0].op = resume;
            self.running = Some(self.planner.start(graph, phase, handover)?);
        }
        Ok(None)
    }

    /// They have no samples, since those would be of versions that are gone.
    #[cfg(feature = "js")]
    pub fn counters(&self) -> Vec<Counter> {
        self.counters.iter().cloned().chain(self.running.iter().flat_map(RunningPhase::counters)).collect()
    }

    #[cfg(feature = "js")]
    pub fn progress(&self) -> Option<f64> {
        self.running.as_ref()?.execution.with_dependent(|_, execution| execution.progress())
    }

    fn commit(&mut self) -> Result<(Graph, Handover)> {
        let mut running = self.running.take().expect("a phase has run");
        self.counters.extend(running.counters());
        let (written, handover) = running.execution.with_dependent_mut(|_, execution| execution.commit())?;
        let graph = written.unwrap_or_else(|| running.execution.into_owner());
        let graph = self.planner.plan.chain.iter().try_fold(graph, change_schema)?;
        Ok((graph, handover))
    }

    fn finish(&mut self, graph: Graph, resume: Op, handover: Handover) -> Result<Written> {
        // A later clause may have mended what an earlier one broke, so the constraints are checked only now.
        graph.check_constraints(&handover.journal().changed)?;
        let plan = Plan {
            chain: vec![Operator { op: resume, span: Span::default(), id: 0, estimated_rows: 0.0 }],
            output: Output::Rows(std::mem::take(&mut self.columns)),
            variables: std::mem::take(&mut self.planner.plan.variables),
            constants: std::mem::take(&mut self.planner.plan.constants),
        };
        let changes = handover.journal().changes;
        Ok(Written { graph, changes, rows: HeldRows { plan, semantics: self.planner.semantics, handover } })
    }
}

impl PhasePlanner {
    fn start(
        &mut self,
        graph: Graph,
        Phase { chain, live }: Phase,
        handover: Handover,
    ) -> Result<RunningPhase> {
        let last_id = chain.iter().map(|operator| operator.id).max().expect("a phase has an operator");
        self.plan.output = Output::Rows(Scope::of(&chain).possible.intersection(&live).iter().collect());
        // With nothing to look up there is nothing to choose, and most phases of a script are such.
        let has_choices = chain.iter().any(|operator| {
            operator.op.is_pattern() || operator.op.is_filter() || !operator.op.chains().is_empty()
        });
        self.plan.chain = chain;
        if self.optimizes && has_choices {
            optimize::optimize(&mut self.plan, &graph, None);
        }
        let mut execution = OwnedExecution::try_new(graph, |graph| {
            Execution::resume(graph, &self.plan, self.semantics, handover, None)
        })?;
        if let Some(clock) = self.clock {
            execution.with_dependent_mut(|_, execution| execution.profile(clock));
        }
        Ok(RunningPhase { execution, last_id })
    }
}

impl RunningPhase {
    fn counters(&self) -> impl Iterator<Item = Counter> {
        let counters = self.execution.with_dependent(|_, execution| execution.counters());
        let own = counters.into_iter().filter(|counter| counter.id <= self.last_id);
        own.map(|counter| Counter { sample: Vec::new(), ..counter })
    }
}

impl HeldRows {
    /// `graph` is the one that they came with.
    pub fn open(self, graph: &Graph, max_rows: Option<u64>) -> Result<Execution<'_>> {
        Execution::resume(graph, &self.plan, self.semantics, self.handover, max_rows)
    }
}

/// Cuts a chain before each commit. The last phase comes first.
fn split(mut chain: Chain, columns: &[Var]) -> Vec<Phase> {
    let mut phases = Vec::new();
    let mut live: VarSet = columns.iter().copied().collect();
    while !chain.is_empty() {
        let start = chain.iter().rposition(|operator| operator.op == Op::Commit).unwrap_or(0);
        let phase = Phase { chain: chain.split_off(start), live: live.clone() };
        live = live.union(&mentioned(&phase.chain));
        phases.push(phase);
    }
    phases
}

/// Any other operator leaves the graph as it is.
fn change_schema(graph: Graph, operator: &Operator) -> Result<Graph> {
    let Op::Write(write) = &operator.op else { return Ok(graph) };
    let mut constraints = graph.constraints().to_vec();
    let fault = |message: String, clause| {
        Error::semantic(message, operator.span).hint(format!("Add `{clause}` to allow that."))
    };
    match &write.action {
        Action::AddConstraint { constraint, is_lenient } => {
            match constraints.iter().find(|other| other.is_same_as(constraint)) {
                Some(_) if *is_lenient => {}
                Some(other) => {
                    return Err(fault(
                        format!("The constraint `{}` already exists.", other.name),
                        "IF NOT EXISTS",
                    ));
                }
                None => constraints.push(constraint.clone()),
            }
        }
        Action::DropConstraint { name, is_lenient } => {
            match constraints.iter().position(|other| other.name == *name) {
                Some(position) => _ = constraints.remove(position),
                None if *is_lenient => {}
                None => return Err(fault(format!("There is no constraint `{name}`."), "IF EXISTS")),
            }
        }
        _ => return Ok(graph),
    }
    graph.with_constraints(constraints).map_err(|error| error.at(operator.span))
}
