//! Attribute and edge patterns, each as the index lookup that its bound variables allow.

use std::borrow::Cow;

use super::{PipelineBuilder, Planner, Required};
use crate::algebra::{AttributePattern, EdgePattern, Expr, Labels, Op, Operand, Operator, Var};
use crate::physical::{AdjacencyList, Algorithm, Binding, IndexName, Layout, Lookup, Predicate};
use crate::topology::Direction;
use crate::value::{Comparison, Equality, Kinds};

impl<'p> Planner<'p> {
    /// `rest` are the operators that follow it.
    pub(super) fn pattern(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        operator: &'p Operator,
        rest: &'p [Operator],
        required: &Required,
    ) {
        if !self.join_pattern_by_filters(rows, operator, rest, required) {
            self.look_up_pattern(rows, &operator.op, required);
        }
    }

    pub(super) fn look_up_pattern(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        op: &'p Op,
        required: &Required,
    ) {
        if !rows.layout().values.is_empty() {
            op.own_variables().iter().for_each(|var| self.encode(rows, var));
        }
        match op {
            Op::Attribute(pattern) => self.attribute_pattern(rows, pattern, required),
            Op::Edge(pattern) => self.edge_pattern(rows, pattern, required),
            _ => unreachable!("only attribute and edge patterns are lookups"),
        }
    }

    fn attribute_pattern(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        pattern: &'p AttributePattern,
        required: &Required,
    ) {
        let subject = binding(rows, pattern.subject);
        let value = match pattern.value {
            Operand::Var(var) => binding(rows, var),
            constant => Binding::Given(constant),
        };
        if let Binding::Given(given) = value
            && self.keys_match_too_much(pattern)
        {
            return self.look_up_and_recheck(rows, pattern, given, required);
        }
        match (subject, value) {
            (Binding::Free(_), Binding::Given(_)) => {
                self.lookup(rows, by_value(pattern), [value, subject], None, required)
            }
            _ => self.lookup(rows, by_id(pattern), [subject, value], None, required),
        }
    }

    /// An index takes a date for its midnight. Whether the language does not, and the attribute has such values.
    fn keys_match_too_much(&self, pattern: &AttributePattern) -> bool {
        let table = || self.graph.attribute(pattern.owner, &pattern.name);
        self.semantics.equality != Equality::ByValue
            && table().is_some_and(|table| table.kinds().intersects(Kinds::TIME))
    }

    #[cold]
    fn look_up_and_recheck(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        pattern: &'p AttributePattern,
        given: Operand,
        required: &Required,
    ) {
        let stored = self.fresh_var();
        let (given_expr, with_both) = match given {
            Operand::Var(var) => (Expr::Var(var), required.with_each(&[var, stored])),
            Operand::Constant(id) => (Expr::Constant(id), required.with_each(&[stored])),
        };
        self.look_up_by_value(rows, pattern, given, stored, &with_both);
        let test = Expr::Compare(Box::new(Expr::Var(stored)), Comparison::Equal, Box::new(given_expr));
        self.push_carrying(rows, Algorithm::Filter(Predicate::Expression(Cow::Owned(test))), &required.vars);
    }

    /// Looks an attribute up by the constants of the filter that follows it, in place of a scan.
    #[inline(never)]
    pub(super) fn look_up_constants(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        pattern: &'p AttributePattern,
        test: &Expr,
        required: &Required,
    ) -> bool {
        let Operand::Var(value) = pattern.value else { return false };
        if value == pattern.subject || rows.has(pattern.subject) || rows.has(value) {
            return false;
        }
        let Some((tested, constants)) = test.as_membership() else { return false };
        if tested != value || !constants.iter().all(|&id| self.compares_by_key(id)) {
            return false;
        }

        let key = self.fresh_var();
        let layout = Layout { terms: vec![key], values: Vec::new() };
        let mut keys = PipelineBuilder::independent();
        let algorithm = Algorithm::Constants(constants);
        if rows.is_unit {
            self.push(rows, algorithm, layout);
        } else {
            self.push(&mut keys, algorithm, layout);
            self.inner_join(rows, keys, &[], &required.with_each(&[key]));
        }
        self.look_up_by_value(rows, pattern, Operand::Var(key), value, required);
        true
    }

    /// Finds the elements whose value has this key. `stored` is bound to the value itself, which may be `45.0`
    /// where the key is `45`.
    pub(super) fn look_up_by_value(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        pattern: &'p AttributePattern,
        key: Operand,
        stored: Var,
        required: &Required,
    ) {
        let subject = pattern.subject;
        if !rows.has(subject) {
            let columns = [Binding::Given(key), Binding::Free(subject)];
            if !required.reads(stored) {
                return self.lookup(rows, by_value(pattern), columns, None, required);
            }
            let for_second_lookup = required.with_each(&[subject, key.var().unwrap_or(subject)]);
            self.lookup(rows, by_value(pattern), columns, None, &for_second_lookup);
        }
        let columns = [Binding::Given(Operand::Var(subject)), Binding::Given(key)];
        self.lookup(rows, by_id(pattern), columns, Some(stored), required);
    }

    #[inline(never)]
    fn edge_pattern(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        pattern: &'p EdgePattern,
        required: &Required,
    ) {
        if let Some(edge) = pattern.edge.filter(|&edge| rows.has(edge)) {
            return self.edge_ends(rows, pattern, edge, required);
        }
        let direction = direction_from_bound_end(rows, pattern);
        let (from, to) = direction.orient(pattern.source, pattern.target);
        let index = IndexName::Adjacency(&pattern.labels, direction);
        let columns = [binding(rows, from), binding(rows, to)];
        if !matches!(pattern.labels, Labels::Except(_)) {
            return self.lookup(rows, index, columns, pattern.edge, required);
        }

        // The index has the edges of all labels, so the excepted ones are filtered out.
        let edge = pattern.edge.unwrap_or_else(|| self.fresh_var());
        self.lookup(rows, index, columns, Some(edge), &required.with_each(&[edge]));
        self.push_carrying(
            rows,
            Algorithm::Filter(Predicate::EdgeLabel(edge, &pattern.labels)),
            &required.vars,
        );
    }

    /// If the first reaches a new node and the second ties it to a bound one, the two are an intersection.
    #[inline(never)]
    pub(super) fn intersect(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        first: &'p EdgePattern,
        second: &'p EdgePattern,
        required: &Required,
    ) -> bool {
        let as_list = |pattern: &'p EdgePattern| {
            let direction = direction_from_bound_end(rows, pattern);
            let (node, neighbour) = direction.orient(pattern.source, pattern.target);
            let is_plain = pattern.edge.is_none() && !matches!(pattern.labels, Labels::Except(_));
            let list = AdjacencyList { node, labels: &pattern.labels, direction };
            (is_plain && rows.has(node) && !rows.has(neighbour)).then_some((list, neighbour))
        };
        let (Some((first, neighbour)), Some((second, other))) = (as_list(first), as_list(second)) else {
            return false;
        };
        if neighbour != other {
            return false;
        }

        self.encode(rows, first.node);
        self.encode(rows, second.node);
        let mut output = rows.layout().keeping(&required.vars);
        if required.reads(neighbour) {
            output.terms.push(neighbour);
        }
        self.push(rows, Algorithm::Intersect([first, second], neighbour), output);
        true
    }

    pub(super) fn lookup(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        index: IndexName<'p>,
        [key, value]: [Binding; 2],
        payload: Option<Var>,
        required: &Required,
    ) {
        // One variable in both columns, as in `?a knows ?a`: read both, and compare them.
        if let Binding::Free(var) = key
            && key == value
        {
            let copy = self.fresh_var();
            self.lookup(rows, index, [key, Binding::Free(copy)], payload, &required.with_each(&[var, copy]));
            return self.push_carrying(rows, Algorithm::Filter(Predicate::Equal(var, copy)), &required.vars);
        }

        let mut output = rows.layout().keeping(&required.vars);
        for var in [key.free(), value.free(), payload].into_iter().flatten() {
            if required.reads(var) {
                output.terms.push(var);
            }
        }
        let lookup = Lookup {
            index,
            key,
            value,
            payload,
            counts_matter: required.counts_matter,
            key_range: [None; 2],
        };
        self.push(rows, Algorithm::Lookup(lookup), output);
    }

    /// Reads both ends of the edge, and then compares those that were bound already.
    fn edge_ends(
        &mut self,
        rows: &mut PipelineBuilder<'p>,
        pattern: &'p EdgePattern,
        edge: Var,
        required: &Required,
    ) {
        let ends = [pattern.source, pattern.target];
        let mut output = rows.layout().keeping(&required.with_each(&ends).vars);
        let mut comparisons = Vec::new();
        let [source, target] = ends.map(|end| {
            let column = if output.contains(end) { self.fresh_var() } else { end };
            if column != end {
                comparisons.push([end, column]);
            }
            output.terms.push(column);
            column
        });
        self.push(rows, Algorithm::EdgeEnds { edge, labels: &pattern.labels, source, target }, output);

        while let Some([end, column]) = comparisons.pop() {
            let live = required.with_each(comparisons.as_flattened()).vars;
            self.push_carrying(rows, Algorithm::Filter(Predicate::Equal(end, column)), &live);
        }
    }
}

fn by_id(pattern: &AttributePattern) -> IndexName<'_> {
    IndexName::ById(pattern.owner, &pattern.name)
}

fn by_value(pattern: &AttributePattern) -> IndexName<'_> {
    IndexName::ByValue(pattern.owner, &pattern.name)
}

fn binding(rows: &PipelineBuilder, var: Var) -> Binding {
    if rows.has(var) { Binding::Given(Operand::Var(var)) } else { Binding::Free(var) }
}

fn direction_from_bound_end(rows: &PipelineBuilder, pattern: &EdgePattern) -> Direction {
    let has_only_target = !rows.has(pattern.source) && rows.has(pattern.target);
    if has_only_target { Direction::Backward } else { Direction::Forward }
}
