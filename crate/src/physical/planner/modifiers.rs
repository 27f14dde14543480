//! The operators that look at their input as a whole.

use super::{PipelineBuilder, Planner, Required};
use crate::algebra::{Aggregate, Op, Operand, Operator, SortKey, Var};
use crate::physical::{Algorithm, Binding, IndexName, Layout, Unmatched};
use crate::value::AggregateFunction;

/// Fewer rows than this are not worth folding.
const MANY_ROWS: f64 = 64.0;
/// The hash table of fewer rows than this stays in the cache anyway.
const MANY_GROUPED_ROWS: f64 = 2048.0;

impl<'p> Planner<'p> {
    #[inline(never)]
    pub(super) fn group(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        keys: &'p [Var],
        aggregates: &'p [Aggregate],
    ) {
        if let ([], [aggregate]) = (keys, aggregates) {
            self.read_only_the_extreme(rows, aggregate);
        }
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
        let has_wide_key = keys.len() > 1 || aggregates.iter().any(|aggregate| aggregate.distinct.is_some());
        let clustered_by = has_wide_key.then(|| self.clustered_key(rows, keys)).flatten();
        self.push(rows, Algorithm::HashAggregate { keys, aggregates, clustered_by }, output);
    }

    /// The least or the greatest value of an attribute is in the first row of a scan in its order.
    fn read_only_the_extreme(&mut self, rows: &mut PipelineBuilder<'p>, aggregate: &Aggregate) {
        let descending = match aggregate.function {
            AggregateFunction::Min => false,
            AggregateFunction::Max => true,
            _ => return,
        };
        let Some(var) = aggregate.argument else { return };
        if self.scan_in_order(rows, SortKey { var, descending }, 1).is_some() {
            self.push(rows, Algorithm::Slice { offset: 0, limit: Some(1) }, rows.layout().clone());
        }
    }

    pub(super) fn sort(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        keys: &'p [SortKey],
        top: Option<u64>,
        required: &Required,
    ) {
        self.note_held(rows.layout());
        let is_presorted =
            keys.first().zip(top).and_then(|(&key, top)| self.scan_in_order(rows, key, top)).is_some();
        self.push_carrying(rows, Algorithm::Sort { keys, top, is_presorted }, &required.vars);
    }

    pub(super) fn project(&mut self, rows: &mut PipelineBuilder<'p>, vars: &[Var]) {
        let kept = vars.iter().copied().collect();
        let drops_a_column = !rows.layout().variables().all(|var| vars.contains(&var));
        if drops_a_column {
            self.push_carrying(rows, Algorithm::Project(None), &kept);
        }
    }

    pub(super) fn distinct(&mut self, rows: &mut PipelineBuilder<'p>, vars: &[Var]) {
        let clustered_by = (vars.len() > 1).then(|| self.clustered_key(rows, vars)).flatten();
        self.push_carrying(rows, Algorithm::Distinct { clustered_by }, &vars.iter().copied().collect());
        self.note_held(rows.layout());
    }

    /// With one, a hash table need only hold the keys of one of its values at a time, and so stays in the cache.
    fn clustered_key(&self, rows: &PipelineBuilder, keys: &[Var]) -> Option<Var> {
        if rows.estimated_rows < MANY_GROUPED_ROWS {
            return None;
        }
        let clustered = self.clustering(rows).clustered;
        keys.iter().copied().find(|&key| clustered.contains(key) && rows.layout().term_column(key).is_some())
    }

    /// If a join has left only the node to go on from, the walks that met at a node go on as one row. The work then
    /// follows the number of edges, and not of walks. `rest` are the operators that follow.
    pub(super) fn fold_repeated_nodes(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        rest: &[Operator],
        required: &Required,
    ) {
        if rows.estimated_rows < MANY_ROWS || !required.allows_folding() {
            return;
        }
        let layout = rows.layout();
        let Some(node) = self.only_named_variable(layout) else { return };
        let mut ahead = rest.iter().take_while(|operator| !operator.op.is_modifier());
        let goes_on =
            ahead.any(|operator| operator.op.as_link().is_some() || matches!(operator.op, Op::Path(_)));
        if !goes_on || !self.is_joined_node(rows, node) || self.clustering(rows).unique.contains(node) {
            return;
        }
        if !required.counts_matter {
            self.push(rows, Algorithm::Distinct { clustered_by: None }, rows.layout().clone());
        } else if layout.width() == 1 {
            self.push(rows, Algorithm::CountByNode, rows.layout().clone());
        }
    }

    /// Whether the variable has been a node of an adjacency index, with only joins and filters since.
    fn is_joined_node(&self, rows: &PipelineBuilder, var: Var) -> bool {
        let is_adjacency = |index| matches!(index, IndexName::Adjacency(..) | IndexName::EitherWay(_));
        let names = |binding| binding == Binding::Free(var) || binding == Binding::Given(Operand::Var(var));
        for node in rows.pipeline.nodes.iter().rev() {
            let has_joined = match &node.algorithm {
                Algorithm::Lookup(lookup) => {
                    is_adjacency(lookup.index)
                        && lookup.unmatched == Unmatched::Dropped
                        && (names(lookup.key) || names(lookup.value))
                }
                Algorithm::Intersect(intersection) => {
                    let wanted =
                        intersection.second.filter(|&(_, is_wanted)| is_wanted).map(|(list, _)| list.key);
                    let vars = [Some(intersection.member), Some(intersection.first.key), wanted];
                    is_adjacency(intersection.first.index) && vars.contains(&Some(var))
                }
                Algorithm::ForestWalk(walk) => walk.to == var || walk.from.key == var,
                Algorithm::CountBranch(_, root) => *root == var,
                Algorithm::Filter(_) | Algorithm::Exists(..) => false,
                _ => return false,
            };
            if has_joined {
                return true;
            }
        }
        false
    }

    /// Leaves aside the planner's own columns, such as a subplan's row numbers.
    fn only_named_variable(&self, layout: &Layout) -> Option<Var> {
        let mut named = layout.variables().filter(|&var| self.role(var).is_some());
        named.next().filter(|_| named.next().is_none())
    }
}
