//! Variables that need not be listed: those that close a cycle, and those whose values nothing reads.

use super::{PipelineBuilder, Planner, Required};
use crate::algebra::{AttributePattern, Labels, Link, Op, Operand, Operator, Role, Var, VarSet};
use crate::error::Result;
use crate::physical::{Algorithm, IndexName, Intersection, Layout, List, Share, Subplan};
use crate::topology::Direction;

/// Keeps the work linear in a chain of thousands of operators.
const MOST_FUSED: usize = 16;
/// Fewer rows than this do not repay a table of counts.
const MANY_ROWS: f64 = 1024.0;

/// What one of the operators after the first asks of the new variable.
#[derive(Clone, Copy)]
enum Condition<'p> {
    In(List<'p>),
    NotIn(List<'p>),
    Differs(Var),
    /// Any other filter.
    Other,
}

impl<'p> Planner<'p> {
    /// If the first operator binds one variable from a list, and the next ones test that, plans them as one
    /// intersection. Returns how many it took.
    #[inline(never)]
    pub(super) fn intersect(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        operators: &'p [Operator],
        required: &[Required],
    ) -> usize {
        let Some((first, member)) = self.as_list(rows, &operators[0]) else { return 0 };
        // With one member to a list, there is nothing to leave unlisted.
        if matches!(first.index, IndexName::Adjacency(..)) && self.has_unique_keys(first.index) {
            return 0;
        }
        let mut conditions = Vec::new();
        let mut second = None;
        for operator in operators.iter().skip(1).take(MOST_FUSED) {
            let Some(condition) = self.as_condition(rows, operator, member) else { break };
            if let Condition::In(list) | Condition::NotIn(list) = condition {
                let is_of_nodes = !matches!(first.index, IndexName::ByValue(..));
                if second.is_some() || !is_of_nodes {
                    break;
                }
                second = Some((list, matches!(condition, Condition::In(_))));
            }
            conditions.push(condition);
        }

        let reads_member = |at: usize| operators[at + 1].op.mentioned().contains(member);
        let Some(last) = (0..conditions.len()).rfind(|&at| reads_member(at)) else { return 0 };
        let is_subtracted = |at: usize| !matches!(conditions[at], Condition::Other) || !reads_member(at);
        let is_counted = !required[last + 1].reads(member) && (0..=last).all(is_subtracted);
        let taken = match conditions.iter().position(|condition| matches!(condition, Condition::In(_))) {
            _ if is_counted => last + 1,
            Some(closing) => closing + 1,
            None => return 0,
        };

        // The filters that the intersection cannot answer run after it.
        let mut excluded = Vec::new();
        let mut fused = Vec::new();
        let mut deferred = Vec::new();
        for (condition, operator) in conditions[..taken].iter().zip(&operators[1..]) {
            match *condition {
                Condition::In(_) | Condition::NotIn(_) => fused.push(operator),
                Condition::Differs(other) if is_counted => {
                    excluded.push(other);
                    fused.push(operator);
                }
                Condition::Differs(_) | Condition::Other => deferred.push(operator),
            }
        }
        let after = &required[taken];
        let with_deferred = |filters: &[&Operator]| {
            filters.iter().fold(after.clone(), |all, filter| all.with(&filter.op.mentioned()))
        };

        [first]
            .iter()
            .chain(second.as_ref().map(|(list, _)| list))
            .for_each(|list| self.encode(rows, list.key));
        let live = with_deferred(&deferred);
        let mut output = rows.layout().keeping(&live.vars);
        output.terms.extend(live.reads(member).then_some(member));
        self.push(
            rows,
            Algorithm::Intersect(Box::new(Intersection { member, first, second, excluded })),
            output,
        );
        self.attribute(rows, operators[0].id, Share::IntermediateRows);
        self.attribute_within(rows, &operators[0], Share::IntermediateRows);
        for (at, operator) in fused.iter().enumerate() {
            self.attribute(rows, operator.id, if at == 0 { Share::RowsAndTime } else { Share::Rows });
            self.attribute_within(rows, operator, Share::Rows);
        }
        for (at, filter) in deferred.iter().enumerate() {
            let test = filter.op.as_select().expect("only plain filters are deferred");
            self.select(rows, test, &with_deferred(&deferred[at + 1..]));
            self.attribute(rows, filter.id, Share::RowsAndTime);
        }
        1 + taken
    }

    /// A pattern that binds one new variable to the values of a bound key.
    fn as_list(&self, rows: &PipelineBuilder, operator: &'p Operator) -> Option<(List<'p>, Var)> {
        if let Op::Attribute(pattern @ AttributePattern { owner, subject, name, value: Operand::Var(key) }) =
            &operator.op
        {
            let is_list = rows.has(*key) && !rows.has(*subject) && !self.keys_match_too_much(pattern);
            return is_list.then(|| (List { key: *key, index: IndexName::ByValue(*owner, name) }, *subject));
        }
        let Link { pattern, either_way } =
            operator.op.as_link().filter(|link| link.pattern.edge.is_none())?;
        let direction = match (rows.has(pattern.source), rows.has(pattern.target)) {
            (true, false) => Direction::Forward,
            (false, true) => Direction::Backward,
            _ => return None,
        };
        self.indexed_link(rows, operator)?;
        let (key, member) = direction.orient(pattern.source, pattern.target);
        let labels = &pattern.labels;
        let index = if either_way.is_some() {
            IndexName::EitherWay(labels)
        } else {
            IndexName::Adjacency(labels, direction)
        };
        Some((List { key, index }, member))
    }

    fn as_condition(
        &self,
        rows: &PipelineBuilder,
        operator: &'p Operator,
        member: Var,
    ) -> Option<Condition<'p>> {
        let list_of = |operator: &'p Operator| {
            let (list, other) = self.as_list(rows, operator).filter(|_| operator.op.as_link().is_some())?;
            (other == member).then_some(list)
        };
        if operator.op.as_absent_link().is_some() {
            let list = list_of(&operator.op.chains()[0][0])?;
            return rows.scope.certain.contains(list.key).then_some(Condition::NotIn(list));
        }
        // Against null, or against a computed value, the filter does more than leave one term out.
        let is_a_term = |var| rows.scope.certain.contains(var) && rows.layout().term_column(var).is_some();
        match operator.op.as_inequality() {
            Some([tested, other] | [other, tested]) if tested == member && is_a_term(other) => {
                Some(Condition::Differs(other))
            }
            _ => match operator.op.as_select() {
                Some(test) => (!test.is_volatile()).then_some(Condition::Other),
                None => list_of(operator).map(Condition::In),
            },
        }
    }

    /// If the first operators hang from one node and bind nothing that is read later, they only multiply its rows.
    /// Where nodes repeat, this plans them to run once for each. Returns how many it took.
    #[inline(never)]
    pub(super) fn count_branch(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        operators: &'p [Operator],
        required: &[Required],
    ) -> Result<usize> {
        let Some(root) = self.repeated_root(rows, &operators[0]) else { return Ok(0) };
        let mut own = VarSet::default();
        let mut count = 0;
        while count == 0 || required[count - 1].vars.intersects(&own) {
            let Some(Operator { op, .. }) = operators.get(count).filter(|_| count < MOST_FUSED) else {
                return Ok(0);
            };
            let mut vars = op.mentioned();
            vars.remove(root);
            let is_plain = matches!(op, Op::Attribute(_))
                || op.as_link().is_some()
                || op.as_select().is_some_and(|test| !test.is_volatile());
            if !is_plain || vars.intersects(&rows.scope.possible) {
                return Ok(0);
            }
            own = own.union(&vars);
            count += 1;
        }
        if count == 1 {
            return Ok(0);
        }

        let row_number = self.fresh_var();
        let input = Layout { terms: vec![root, row_number], values: Vec::new() };
        let mut branch = PipelineBuilder::continuing(input, rows.scope.clone());
        let after = &required[count - 1];
        let counted = Required { vars: VarSet::from_iter([row_number]), is_aggregated: false, ..*after };
        self.chain(&mut branch, &operators[..count], &counted)?;
        let subplan =
            Subplan { pipeline: branch.pipeline, row_number: Some(row_number), takes_batches: true };
        self.push_carrying(rows, Algorithm::CountBranch(Box::new(subplan), root), &after.vars);
        Ok(count)
    }

    /// The one bound end of an edge, if the rows are expected to have each node there several times.
    fn repeated_root(&self, rows: &PipelineBuilder, operator: &'p Operator) -> Option<Var> {
        if rows.estimated_rows < MANY_ROWS {
            return None;
        }
        let (List { key, index }, _) = self.as_list(rows, operator)?;
        let (labels, direction) = match index {
            IndexName::Adjacency(labels, direction) => (labels, direction),
            IndexName::EitherWay(labels) => (labels, Direction::Forward),
            IndexName::ById(..) | IndexName::ByValue(..) => return None,
        };
        let Labels::One(_) = labels else { return None };
        let nodes = labels.relation(self.graph.topology())?.side(direction).index().distinct_keys();
        let is_node = self.role(key) == Some(&Role::Node) && !rows.layout().is_computed(key);
        let repeats = rows.estimated_rows > 4.0 * nodes as f64 && !self.clustering(rows).unique.contains(key);
        (is_node && repeats).then_some(key)
    }
}
