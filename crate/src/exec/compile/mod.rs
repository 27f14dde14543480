//! Turns a plan into stages.
//!
//! Each operator is told what the rest of the chain [demands](Demand) of it. A variable that nothing reads gets
//! no column, and rows that only it would tell apart are counted and not listed.

mod chains;
mod demand;
mod fetch;
mod modifiers;
mod paths;
mod patterns;
mod rules;

use super::batch::Source;
use super::context::Context;
use super::evaluate::Formula;
use super::keys::Keys;
use super::meter::Reading;
use super::pipeline::{Pipeline, Stage};
use super::stage::{ApplyMode, Distinct, Extend, Filter, Merge, Predicate, Repeat, Reshape};
use crate::algebra::{ConstantId, Expr, Op, Operator, Plan, Role, Scope, Var, VarSet};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::store::{Condition, ScratchArray, Term};
use crate::value::Comparison;
use demand::Demand;

/// A pipeline that is ready to run, and gives these columns.
pub fn compile<'g>(plan: &Plan, columns: &[Var], cx: &mut Context<'g>) -> Result<Pipeline<'g>> {
    let graph = cx.terms.graph;
    let mut compiler = Compiler {
        graph,
        plan,
        cx,
        next_var: plan.variables.len() as u32,
        columns: 0,
        path_makers: 0,
        keeps_paths: false,
    };
    let mut line = Line::independent();
    compiler.chain(&mut line, &plan.chain, &Demand::rows(columns.iter().copied().collect()))?;
    let carried = line.sources(columns);
    compiler.add(&mut line, Repeat { carried, listed: 0 }, columns.to_vec());
    cx.paths_are_transient = compiler.path_makers == 1 && !compiler.keeps_paths;
    line.pipeline.start().len = 1;
    Ok(line.pipeline)
}

/// Every stage copies the variables that are still needed, so this grows as the square of a query's size.
const MAX_COLUMNS: usize = 500_000;

struct Compiler<'c, 'g> {
    graph: &'g Graph,
    plan: &'c Plan,
    cx: &'c mut Context<'g>,
    /// For columns that the plan has no variable for.
    next_var: u32,
    /// Of all stages together.
    columns: usize,
    /// How many stages make paths, and whether any stage may hold on to one.
    path_makers: usize,
    keeps_paths: bool,
}

/// A pipeline under construction, and what its rows are like so far.
struct Line<'g> {
    pipeline: Pipeline<'g>,
    /// The variable of each column.
    layout: Vec<Var>,
    scope: Scope,
    /// Whether there is still just the one empty row that an independent chain starts from.
    is_unit: bool,
}

impl<'g> Compiler<'_, 'g> {
    fn chain(&mut self, line: &mut Line<'g>, chain: &[Operator], demand: &Demand) -> Result<()> {
        let demands = demand.through(chain);
        let mut at = 0;
        while let Some(operator) = chain.get(at) {
            if self.columns > MAX_COLUMNS {
                let message =
                    format!("The query's operators pass on more than {MAX_COLUMNS} columns in all.");
                return Err(Error::limit(message).at(operator.span).hint("Select fewer variables."));
            }
            let (mut scope, before) = (line.scope.clone(), line.pipeline.last_meter());
            let is_here = !self.cx.exchange.delegated.contains(&operator.id);
            if is_here
                && at + 1 < chain.len()
                && self.fuse(line, &operator.op, &chain[at + 1].op, &demands[at + 1])?
            {
                let is_intersection = matches!(operator.op, Op::Edge(_));
                self.meter(line, operator.id, if is_intersection { Reading::Fused } else { Reading::Shared });
                scope.apply(&operator.op);
                at += 1;
            } else {
                self.operator(line, operator, &demands[at])?;
            }
            if !matches!(chain[at].op, Op::Path(_)) {
                let reading =
                    if line.pipeline.last_meter() == before { Reading::Shared } else { Reading::Own };
                self.meter(line, chain[at].id, reading);
            }
            scope.apply(&chain[at].op);
            line.scope = scope;
            self.fold_repeats(line, &chain[at..], &demands[at]);
            at += 1;
        }
        Ok(())
    }

    /// Compiles two operators as one where that spares the rows between them, and returns whether it did.
    fn fuse(&mut self, line: &mut Line<'g>, first: &Op, second: &Op, demand: &Demand) -> Result<bool> {
        Ok(match (first, second) {
            (Op::Edge(first), Op::Edge(second)) => self.intersect(line, first, second, demand),
            (Op::Attribute(pattern), Op::Select(test)) => self.search_by_value(line, pattern, test, demand),
            (Op::Join(chain), Op::Select(test)) => self.equijoin(line, chain, test, demand)?,
            _ => false,
        })
    }

    fn operator(&mut self, line: &mut Line<'g>, operator: &Operator, demand: &Demand) -> Result<()> {
        match &operator.op {
            Op::Attribute(pattern) => self.attribute(line, pattern, demand),
            Op::Edge(pattern) => self.edge(line, pattern, demand),
            Op::Path(pattern) => self.path(line, operator, pattern, demand)?,
            Op::Select(expr) => {
                let predicate = self.predicate(line, expr);
                self.filter(line, predicate, &demand.vars);
            }
            Op::Extend(var, expr) => self.extend(line, *var, expr, demand),
            Op::Values(values) => self.values(line, values, demand),
            Op::Join(chain) if self.cx.exchange.delegated.contains(&operator.id) => {
                self.fetch(line, operator.id, chain, demand)
            }
            Op::Join(chain) if line.is_unit => self.chain(line, chain, demand)?,
            Op::Join(chain) => self.join(line, chain, false, demand)?,
            Op::Minus(chain) => self.join(line, chain, true, demand)?,
            Op::Optional(_) => self.apply(line, operator.op.chains(), ApplyMode::Optional, None, demand)?,
            Op::KeepOrder(_) => self.apply(line, operator.op.chains(), ApplyMode::Union, None, demand)?,
            Op::Union(branches) => self.apply(line, branches, ApplyMode::Union, None, demand)?,
            Op::Exists(_, mode) => self.exists(line, operator.op.chains(), *mode, demand)?,
            Op::Group { keys, aggregates } => self.group(line, keys, aggregates),
            Op::Sort { keys, top } => self.sort(line, keys, *top, demand),
            Op::Project(vars) => self.project(line, vars),
            Op::Distinct(vars) => self.distinct(line, vars),
            Op::Slice { offset, limit } => self.slice(line, *offset, *limit, demand),
        }
        Ok(())
    }

    #[inline(never)]
    fn predicate(&self, line: &Line, expr: &Expr) -> Predicate {
        if let Some((var, comparison, id)) = expr.as_condition() {
            let condition =
                Condition::new(comparison, self.plan.constant(id).clone(), Some(self.constant(id)));
            return Predicate::Compare(line.source(var), condition);
        }
        if let Some((var, constants)) = expr.as_membership() {
            return Predicate::Among(line.source(var), self.distinct_keys(&constants));
        }
        if let Expr::Compare(left, comparison @ (Comparison::Equal | Comparison::NotEqual), right) = expr
            && let (&Expr::Var(a), &Expr::Var(b)) = (&**left, &**right)
        {
            return Predicate::Equality(line.source(a), line.source(b), *comparison == Comparison::Equal);
        }
        Predicate::Formula(Formula::new(expr, &line.layout))
    }

    /// Sorted.
    fn distinct_keys(&self, constants: &[ConstantId]) -> Vec<Term> {
        let mut keys: Vec<u32> = constants.iter().map(|&id| self.constant(id).key().bits()).collect();
        keys.sort_unstable();
        keys.dedup();
        keys.into_iter().map(Term::from_bits).filter(|key| key.is_bound()).collect()
    }

    fn filter(&mut self, line: &mut Line<'g>, predicate: Predicate, live: &VarSet) {
        let (carried, layout) = line.carry(live);
        self.add(line, Filter { predicate, carried }, layout);
    }

    #[inline(never)]
    fn extend(&mut self, line: &mut Line<'g>, var: Var, expr: &Expr, demand: &Demand) {
        if !demand.vars.contains(var) {
            return;
        }
        expr.visit(&mut |part| {
            self.keeps_paths |= matches!(part, Expr::Var(other) if self.is_path(*other));
        });
        let (mut carried, mut layout) = line.carry(&demand.vars.difference(&VarSet::from_iter([var])));
        layout.push(var);
        match *expr {
            Expr::Var(other) => carried.push(line.source(other)),
            Expr::Constant(id) => carried.push(Source::Constant(self.constant(id))),
            _ => {
                return self.add(line, Extend { formula: Formula::new(expr, &line.layout), carried }, layout);
            }
        }
        self.add(line, Reshape { carried }, layout);
    }

    /// Where an edge pattern leaves one node to go on from, walks that met there go on as one row.
    fn fold_repeats(&mut self, line: &mut Line<'g>, rest: &[Operator], demand: &Demand) {
        let Op::Edge(pattern) = &rest[0].op else { return };
        let goes_on = rest[1..].iter().any(|operator| matches!(operator.op, Op::Edge(_)));
        let mut named = line.layout.iter().filter(|var| var.index() < self.plan.variables.len());
        let (Some(&node), None) = (named.next(), named.next()) else { return };
        if !goes_on || ![pattern.source, pattern.target].contains(&node) || rest[0].estimated_rows < 64.0 {
            return;
        }
        let (layout, nodes) = (line.layout.clone(), self.graph.topology().node_slots());
        if !demand.counts_matter {
            let carried = line.sources(&layout);
            self.add(line, Distinct { key: carried.clone(), carried, seen: self.keys() }, layout);
        } else if demand.is_exhaustive && layout.len() == 1 {
            self.add(line, Merge { weights: ScratchArray::new(nodes), passed: 0 }, layout);
        }
    }

    fn add(&mut self, line: &mut Line<'g>, stage: impl Stage<'g> + 'g, layout: Vec<Var>) {
        self.add_boxed(line, Box::new(stage), layout);
    }

    fn add_boxed(&mut self, line: &mut Line<'g>, stage: Box<dyn Stage<'g> + 'g>, layout: Vec<Var>) {
        let named = layout.iter().map(|&var| Some(var).filter(|var| var.index() < self.plan.variables.len()));
        self.columns += layout.len();
        line.pipeline.push(stage, layout.len(), self.cx.meters.add(named.collect()));
        (line.layout, line.is_unit) = (layout, false);
    }

    /// Counts the rows that now leave the line as those of an operator.
    fn meter(&mut self, line: &mut Line<'g>, operator: u32, reading: Reading) {
        if line.pipeline.last_meter().is_none() {
            let carried = line.sources(&line.layout);
            self.add(line, Reshape { carried }, line.layout.clone());
        }
        line.pipeline
            .last_meter()
            .into_iter()
            .for_each(|meter| self.cx.meters.assign(operator, meter, reading));
    }

    /// Notes that a stage holds rows of these variables from one batch to the next.
    fn retain(&mut self, layout: &[Var]) {
        self.keeps_paths |= layout.iter().any(|&var| self.is_path(var));
    }

    fn is_path(&self, var: Var) -> bool {
        self.plan
            .variables
            .get(var.index())
            .is_some_and(|variable| matches!(variable.role, Role::Path { .. }))
    }

    fn fresh_var(&mut self) -> Var {
        self.next_var += 1;
        Var(self.next_var - 1)
    }

    fn constant(&self, id: ConstantId) -> Term {
        self.cx.constants[id.0 as usize]
    }

    fn keys(&self) -> Keys {
        Keys::new(self.graph)
    }
}

impl Line<'_> {
    fn independent() -> Self {
        Self { pipeline: Pipeline::new(0), layout: Vec::new(), scope: Scope::default(), is_unit: true }
    }

    fn column(&self, var: Var) -> Option<usize> {
        self.layout.iter().position(|&other| other == var)
    }

    /// A variable with no column is unbound.
    fn source(&self, var: Var) -> Source {
        self.column(var).map_or(Source::Constant(Term::UNBOUND), Source::Column)
    }

    fn sources(&self, vars: &[Var]) -> Vec<Source> {
        vars.iter().map(|&var| self.source(var)).collect()
    }

    /// The columns that are still needed, and their variables.
    fn carry(&self, live: &VarSet) -> (Vec<Source>, Vec<Var>) {
        // With room for what a stage adds.
        let room = self.layout.len() + 2;
        let (mut sources, mut vars) = (Vec::with_capacity(room), Vec::with_capacity(room));
        for (column, &var) in self.layout.iter().enumerate().filter(|&(_, &var)| live.contains(var)) {
            sources.push(Source::Column(column));
            vars.push(var);
        }
        (sources, vars)
    }
}
