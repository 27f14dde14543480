//! The operators whose chains continue their input rows: `Optional`, `Union`, `KeepOrder` and `Exists`.

use super::{PipelineBuilder, Planner, Required};
use crate::algebra::{Aggregate, ExistsMode, Op, Operator, Var, VarSet, mentioned};
use crate::error::Result;
use crate::physical::{Algorithm, IndexName, Lookup, Node, Share, Subplan, Unmatched};
use crate::value::AggregateFunction;

impl<'p> Planner<'p> {
    #[inline(never)]
    pub(super) fn apply(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        op: &'p Op,
        required: &Required,
    ) -> Result<()> {
        if let Some((pattern, group, count)) = as_correlated_count(op) {
            let subplan = self.subplan(rows, pattern, Required::bag(VarSet::default()))?;
            let mut output = rows.layout().keeping(&required.vars);
            output.values.push(count);
            self.push(rows, Algorithm::CountMatches(Box::new(subplan), count), output);
            self.attribute(rows, group.id, Share::Rows);
            return Ok(());
        }

        // What the input always binds waits in the input batch, and need not travel through the subplan.
        let vars = required.vars.difference(&rows.scope.certain);
        let returned = Required { vars, is_aggregated: false, ..*required };

        let mut output = rows.layout().keeping(&required.vars);
        let mut subplans = Vec::with_capacity(op.chains().len());
        let was_order_kept = self.must_keep_order;
        self.must_keep_order |= matches!(op, Op::KeepOrder(_));
        for chain in op.chains() {
            let mut subplan = self.subplan(rows, chain, returned.clone())?;
            if matches!(op, Op::KeepOrder(_)) && !subplan.pipeline.keeps_order() {
                subplan.takes_batches = false;
            }
            if matches!(op, Op::Optional(_)) && self.inline_lookup(rows, &subplan, Unmatched::Kept, required)
            {
                self.must_keep_order = was_order_kept;
                return Ok(());
            }
            let layout = subplan.pipeline.output();
            for var in layout.variables().filter(|&var| required.reads(var)) {
                output.include(var, layout.is_computed(var));
            }
            subplans.push(subplan);
        }
        self.must_keep_order = was_order_kept;
        let is_optional = matches!(op, Op::Optional(_));
        let keeps_order = is_optional && was_order_kept && subplans[0].pipeline.keeps_order();
        self.push(rows, Algorithm::Apply { subplans, is_optional, keeps_order }, output);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn exists(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        chain: &'p [Operator],
        mode: ExistsMode,
        required: &Required,
    ) -> Result<()> {
        let subplan = self.subplan(rows, chain, Required::set(VarSet::default()))?;
        let unmatched = match mode {
            ExistsMode::Semi => Some(Unmatched::Dropped),
            ExistsMode::Anti => Some(Unmatched::OnlyKept),
            ExistsMode::Mark(_) => None,
        };
        if unmatched.is_some_and(|unmatched| self.inline_lookup(rows, &subplan, unmatched, required)) {
            return Ok(());
        }
        let mut output = rows.layout().keeping(&required.vars);
        if let ExistsMode::Mark(var) = mode {
            output.terms.push(var);
        }
        self.push(rows, Algorithm::Exists(Box::new(subplan), mode), output);
        Ok(())
    }

    /// A subplan that is one lookup with at most one match to list needs no pipeline of its own.
    fn inline_lookup(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        subplan: &Subplan<'p>,
        unmatched: Unmatched,
        required: &Required,
    ) -> bool {
        let [Node { algorithm: Algorithm::Lookup(lookup), output: returned, number }] =
            &subplan.pipeline.nodes[..]
        else {
            return false;
        };
        let is_new = |var: &Var| !subplan.pipeline.input.contains(*var);
        let bound: Vec<Var> = returned.variables().filter(is_new).collect();
        let has_one_match =
            || !matches!(lookup.index, IndexName::ByValue(..)) && self.has_unique_keys(lookup.index);
        let is_plain = lookup.key.given().is_some() && lookup.unmatched == Unmatched::Dropped;
        if !is_plain || !bound.is_empty() && !has_one_match() {
            return false;
        }
        // The new node takes the place of the subplan's, whose operators keep the rows that have a match.
        self.node_count = *number;
        for attribution in
            self.attributions.iter_mut().rev().take_while(|attribution| attribution.node == *number)
        {
            attribution.share = Share::IntermediateRows;
        }
        let mut output = rows.layout().keeping(&required.vars);
        output.terms.extend(bound);
        self.push(rows, Algorithm::Lookup(Lookup { unmatched, ..*lookup }), output);
        true
    }

    fn subplan(
        &mut self,
        outer: &PipelineBuilder<'p>,
        chain: &'p [Operator],
        mut required: Required,
    ) -> Result<Subplan<'p>> {
        let mut input = outer.layout().keeping(&mentioned(chain));

        // Grouping, sorting and slicing apply to each input row's rows apart, so such a chain gets one row at a
        // time. Any other gets a whole batch, and passes the number of each input row along.
        let has_modifier = chain.iter().any(|operator| operator.op.is_modifier());
        let row_number = (!has_modifier).then(|| self.fresh_var());
        if let Some(var) = row_number {
            input.terms.push(var);
            required.vars.insert(var);
        }

        let mut rows = PipelineBuilder::continuing(input, outer.scope.clone());
        rows.estimated_rows = outer.estimated_rows;
        self.chain(&mut rows, chain, &required)?;
        Ok(Subplan { pipeline: rows.pipeline, row_number, takes_batches: !has_modifier })
    }
}

/// A chain that only counts the rows of a pattern: that pattern, the grouping, and the variable for the count.
fn as_correlated_count(op: &Op) -> Option<(&[Operator], &Operator, Var)> {
    let Op::KeepOrder(chain) = op else { return None };
    let (last, pattern) = chain.split_last()?;
    let Op::Group { keys, aggregates } = &last.op else { return None };
    let [Aggregate { output, function: AggregateFunction::Count, argument: None, distinct: None, .. }] =
        aggregates[..]
    else {
        return None;
    };
    let is_plain = |operator: &Operator| !operator.op.is_modifier() && !operator.op.has_effects();
    (keys.is_empty() && pattern.iter().all(is_plain)).then_some((pattern, last, output))
}
