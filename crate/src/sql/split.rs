//! Climbs each chain, and gathers the longest runs of operators that one `SELECT` can say.

use super::select::Select;
use super::translate::Translator;
use super::{Schema, Statement, Wire};
use crate::algebra::{Op, Operator, Plan, Scope, Semantics, Var, VarSet};
use crate::graph::Graph;
use crate::value::Value;

#[derive(Debug)]
pub enum Part<'a> {
    Fragment(Box<Fragment<'a>>),
    /// An operator that runs in memory, and the parts of each chain that it holds.
    Operator(&'a Operator, Vec<Vec<Part<'a>>>),
}

/// A run of operators. Its statement stands alone: where rows come before it, they are joined with its rows on the
/// variables that both bind.
#[derive(Debug, Clone)]
pub struct Fragment<'a> {
    pub operators: &'a [Operator],
    /// The variables that the rest of the plan needs.
    pub columns: Vec<Var>,
    /// Whether its rows are the query's result.
    is_result: bool,
    select: Select,
    translator: Translator<'a>,
}

/// `share` is offered each fragment, and says how many of its operators the database is to have.
pub fn split<'a>(
    graph: &'a Graph,
    plan: &'a Plan,
    schema: &'a Schema,
    share: &dyn Fn(&[Operator]) -> usize,
) -> Vec<Part<'a>> {
    split_under(Semantics::default(), graph, plan, schema, share)
}

/// As [`split`], for a language that does not follow SPARQL on equality or order.
pub(crate) fn split_under<'a>(
    semantics: Semantics,
    graph: &'a Graph,
    plan: &'a Plan,
    schema: &'a Schema,
    share: &dyn Fn(&[Operator]) -> usize,
) -> Vec<Part<'a>> {
    let output = plan.output_variables();
    let splitter = Splitter { translator: Translator::new(semantics, graph, plan, schema), share };
    let mut parts = splitter.chain(&plan.chain, None, &output.iter().copied().collect());
    if let [Part::Fragment(whole)] = &mut parts[..] {
        whole.columns = output;
        whole.is_result = true;
    }
    parts
}

impl<'a> Fragment<'a> {
    /// All of an independent chain, if one `SELECT` can say it.
    pub(crate) fn whole(
        semantics: Semantics,
        graph: &'a Graph,
        plan: &'a Plan,
        schema: &'a Schema,
        chain: &'a [Operator],
    ) -> Option<Self> {
        Some(Self::longest(Translator::new(semantics, graph, plan, schema), chain, None))
            .filter(|run| run.operators.len() == chain.len())
    }

    /// The statement as people read it, which runs as it stands on the exported tables.
    pub fn readable(&self) -> Statement {
        self.translator.clone().readable(self.select.clone(), &self.columns, self.is_result)
    }

    pub(crate) fn for_wire(
        &self,
        columns: &[Var],
        bindings: Option<(Var, &[Value])>,
        max_parameters: usize,
    ) -> Option<(Statement, Wire)> {
        self.translator.clone().for_wire(self.select.clone(), columns, bindings, max_parameters)
    }

    fn longest(mut translator: Translator<'a>, chain: &'a [Operator], outer: Option<VarSet>) -> Self {
        let mut select = Select { outer, ..Select::default() };
        let mut length = 0;
        for operator in chain {
            // Patterns that only the outer rows connect would make a cross product on their own.
            let belongs = match length {
                _ if select.outer.is_none() => true,
                0 => matches!(operator.op, Op::Attribute(_) | Op::Edge(_) | Op::Join(_) | Op::Union(_)),
                _ => operator.op.mentioned().intersects(&select.variables()),
            };
            let Some(longer) = belongs.then(|| translator.add(select.clone(), operator)).flatten() else {
                break;
            };
            select = longer;
            length += 1;
        }
        Self { operators: &chain[..length], columns: Vec::new(), is_result: false, select, translator }
    }
}

struct Splitter<'a, 's> {
    translator: Translator<'a>,
    share: &'s dyn Fn(&[Operator]) -> usize,
}

impl<'a> Splitter<'a, '_> {
    /// `outer` describes the rows that a lateral chain starts from, and `wanted` is what is read after the chain.
    fn chain(&self, chain: &'a [Operator], mut outer: Option<Scope>, wanted: &VarSet) -> Vec<Part<'a>> {
        let mut later = vec![wanted.clone(); chain.len() + 1];
        for (at, operator) in chain.iter().enumerate().rev() {
            later[at] = later[at + 1].union(&operator.op.mentioned());
        }
        let mut parts = Vec::new();
        let mut at = 0;
        while let Some(first) = chain.get(at) {
            let mut fragment = self.fragment(&chain[at..], outer.as_ref().map(|scope| &scope.possible));
            let scope = outer.unwrap_or_default();
            let end = at + fragment.operators.len().max(1);
            let mut needed = later[end].union(&scope.possible);
            parts.push(if fragment.operators.is_empty() {
                if let Op::Path(pattern) = &first.op {
                    needed.extend([pattern.source, pattern.target]);
                }
                let lateral = first.op.is_lateral().then_some(&scope);
                let held = first.op.chains().iter().map(|chain| self.chain(chain, lateral.cloned(), &needed));
                Part::Operator(first, held.collect())
            } else {
                let vars = fragment.select.scope.iter().map(|(var, _)| *var);
                fragment.columns = vars.filter(|&var| needed.contains(var)).collect();
                Part::Fragment(Box::new(fragment))
            });
            outer = Some(scope.after(&chain[at..end]));
            at = end;
        }
        parts
    }

    fn fragment(&self, chain: &'a [Operator], outer: Option<&VarSet>) -> Fragment<'a> {
        let longest = |chain| Fragment::longest(self.translator.clone(), chain, outer.cloned());
        let fragment = longest(chain);
        let length = (self.share)(fragment.operators);
        if length == fragment.operators.len() { fragment } else { longest(&chain[..length]) }
    }
}
