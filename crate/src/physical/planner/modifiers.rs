//! The operators that look at their input as a whole.

use super::{PipelineBuilder, Planner, Required};
use crate::algebra::{Aggregate, Op, Operator, SortKey, Var};
use crate::physical::{Algorithm, Layout};
use crate::value::AggregateFunction;

/// Fewer rows than this are not worth folding.
const MANY_ROWS: f64 = 64.0;

impl<'p> Planner<'p> {
    #[inline(never)]
    pub(super) fn group(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        keys: &'p [Var],
        aggregates: &'p [Aggregate],
    ) {
        let input = rows.layout();
        self.note_held(input);
        let mut output = Layout::default();
        for &key in keys {
            output.include(key, input.is_computed(key));
        }
        for aggregate in aggregates {
            // These three pick one of their arguments, so a stored value stays a term.
            use AggregateFunction::{Max, Min, Sample};
            let picks_a_term = matches!(aggregate.function, Min | Max | Sample)
                && !aggregate.argument.is_some_and(|argument| input.is_computed(argument));
            output.include(aggregate.output, !picks_a_term);
        }
        self.push(rows, Algorithm::HashAggregate { keys, aggregates }, output);
    }

    pub(super) fn sort(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        keys: &'p [SortKey],
        top: Option<u64>,
        required: &Required,
    ) {
        self.note_held(rows.layout());
        self.push_carrying(rows, Algorithm::Sort { keys, top }, &required.vars);
    }

    pub(super) fn project(&mut self, rows: &mut PipelineBuilder<'p>, vars: &[Var]) {
        let kept = vars.iter().copied().collect();
        let drops_a_column = !rows.layout().variables().all(|var| vars.contains(&var));
        if drops_a_column {
            self.push_carrying(rows, Algorithm::Project(None), &kept);
        }
    }

    pub(super) fn distinct(&mut self, rows: &mut PipelineBuilder<'p>, vars: &[Var]) {
        self.push_carrying(rows, Algorithm::Distinct, &vars.iter().copied().collect());
        self.note_held(rows.layout());
    }

    /// After the first of `operators`: if it is an edge pattern that leaves only the node to go on from, the walks
    /// that met at a node go on as one row. The work then follows the number of edges, and not of walks.
    pub(super) fn fold_repeated_nodes(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        operators: &[Operator],
        required: &Required,
    ) {
        let [first @ Operator { op: Op::Edge(pattern), .. }, rest @ ..] = operators else { return };
        let layout = rows.layout();
        let Some(node) = self.only_named_variable(layout) else { return };
        let goes_on = rest.iter().any(|operator| matches!(operator.op, Op::Edge(_)));
        if !goes_on || ![pattern.source, pattern.target].contains(&node) || first.estimated_rows < MANY_ROWS {
            return;
        }
        if !required.counts_matter {
            self.push(rows, Algorithm::Distinct, rows.layout().clone());
        } else if required.is_aggregated && layout.width() == 1 {
            self.push(rows, Algorithm::CountByNode, rows.layout().clone());
        }
    }

    /// Leaves aside the planner's own columns, such as a subplan's row numbers.
    fn only_named_variable(&self, layout: &Layout) -> Option<Var> {
        let mut named = layout.variables().filter(|&var| self.role(var).is_some());
        named.next().filter(|_| named.next().is_none())
    }
}
