//! Matching the patterns of one clause.
//!
//! All their variables are declared first, since a condition anywhere may read any of them. The lookups then go in
//! front of the conditions, as one run that the optimiser can order.

use super::Lowerer;
use super::expression::{compare, negation};
use super::repeat::Repetition;
use super::scope::kinds_of;
use super::types::{Type, Typed};
use crate::algebra::{Chain, Expr, Hop, Labels, Op, Operand, Role, Var, mentioned};
use crate::builtin::kinds;
use crate::error::{Error, Result, Span};
use crate::frontend::cypher::ast::{self, Element, ExprKind, LabelExpr, Link, Pattern};
use crate::frontend::lower::builder::attribute;
use crate::frontend::lower::edges::Ends;
use crate::graph::{ID, LABEL};
use crate::store::Owner;
use crate::topology::Direction;
use crate::value::{Comparison, Value};

/// One pattern on its way to operators.
pub struct Matching<'q> {
    pub pattern: &'q Pattern,
    pub nodes: Vec<Var>,
    /// An edge for each link, or a path for one that repeats.
    pub links: Vec<Var>,
    /// Its first and last node, where they are new and no label will look them up.
    pub unanchored: Vec<Var>,
    pub repetitions: Vec<Repetition<'q>>,
    pub path: Option<Var>,
    /// The operators that bind its lists and its path, once its links are matched.
    pub derived: Chain,
    /// With a selector: what must hold of a path before that chooses.
    pub lookups: Chain,
    pub conditions: Vec<Chain>,
}

impl<'q> Lowerer<'q> {
    pub(super) fn match_pattern(&mut self, pattern: &'q Pattern) -> Result<()> {
        self.match_patterns(std::slice::from_ref(pattern), None).map(drop)
    }

    /// Gives the variable of the whole path.
    pub(super) fn match_path(&mut self, pattern: &'q Pattern, span: Span) -> Result<Var> {
        let mut matching = self.match_patterns(std::slice::from_ref(pattern), None)?.remove(0);
        let path = self.whole_path(&mut matching, span);
        self.chain.append(&mut matching.derived);
        Ok(path)
    }

    pub(super) fn match_patterns(
        &mut self,
        patterns: &'q [Pattern],
        filter: Option<&'q ast::Expr>,
    ) -> Result<Vec<Matching<'q>>> {
        check_edge_names(patterns)?;
        self.bind_known_ids(patterns, filter)?;
        let mut matchings = Vec::with_capacity(patterns.len());
        for pattern in patterns {
            matchings.push(self.declare_pattern(pattern)?);
        }

        // Each condition is a filter, after any operators that its expression needs.
        let mut conditions = Vec::new();
        for matching in &mut matchings {
            self.constrain_pattern(matching, &mut conditions)?;
        }
        for conjunct in filter.map(ast::Expr::conjuncts).unwrap_or_default() {
            let (condition, ()) = self.capture(&mut |this| this.filter(conjunct))?;
            match matchings.iter_mut().find(|matching| matching.chooses_under(&condition)) {
                Some(matching) => matching.conditions.push(condition),
                None => conditions.push(condition),
            }
        }

        let (selective, plain): (Vec<_>, Vec<_>) =
            matchings.iter_mut().partition(|matching| matching.pattern.selector.is_some());
        let links: Vec<_> = plain.iter().flat_map(|matching| matching.labelled_links()).collect();
        conditions.extend(self.edges_differ(&links)?);
        let mut derived = Chain::new();
        for matching in plain {
            for repetition in &mut matching.repetitions {
                conditions.append(&mut repetition.conditions);
                self.search_under(repetition, &mut conditions)?;
            }
            if matching.links.is_empty() {
                self.scan_ends(matching);
            }
            self.match_links(matching, None)?;
            derived.append(&mut matching.derived);
        }
        for matching in selective {
            self.match_selectively(matching)?;
            derived.append(&mut matching.derived);
        }

        self.chain.append(&mut derived);
        self.push_conditions(conditions);
        Ok(matchings)
    }

    /// Bare filters go first, where the optimiser can order them with the lookups.
    pub(super) fn push_conditions(&mut self, conditions: Vec<Chain>) {
        let (bare, others): (Vec<_>, Vec<_>) =
            conditions.into_iter().partition(|chain| chain.iter().all(|operator| operator.op.is_filter()));
        self.chain.extend(bare.into_iter().chain(others).flatten());
    }

    fn declare_pattern(&mut self, pattern: &'q Pattern) -> Result<Matching<'q>> {
        let ast::Path { nodes, links, .. } = &pattern.path;
        let mut matching = Matching {
            pattern,
            nodes: Vec::with_capacity(nodes.len()),
            links: Vec::with_capacity(links.len()),
            unanchored: Vec::new(),
            repetitions: Vec::new(),
            path: None,
            derived: Chain::new(),
            lookups: Chain::new(),
            conditions: Vec::new(),
        };
        for (position, node) in nodes.iter().enumerate() {
            let (var, is_new) = self.element_variable(node.value.name.as_ref(), Owner::Node)?;
            let is_looked_up =
                node.value.labels.as_ref().is_some_and(|labels| labels.as_conjunction().is_some());
            let is_end = position == 0 || position == links.len();
            matching.unanchored.extend((is_new && is_end && !is_looked_up).then_some(var));
            matching.nodes.push(var);
        }
        for (position, link) in links.iter().enumerate() {
            let var = match &link.value {
                Link::Edge(edge, _) => self.element_variable(edge.name.as_ref(), Owner::Edge)?.0,
                Link::Repeat { .. } => {
                    let ends = [matching.nodes[position], matching.nodes[position + 1]];
                    let repetition = self.declare_repetition(link, ends, &mut matching.derived)?;
                    let path = repetition.path;
                    matching.repetitions.push(repetition);
                    path
                }
            };
            matching.links.push(var);
        }
        if let Some(name) = &pattern.name {
            self.check_unbound(name)?;
            let path = self.whole_path(&mut matching, name.span);
            self.plan.rename(path, &name.value);
            self.bind(name, path, Type::of(kinds::PATH), false);
        }
        Ok(matching)
    }

    pub(super) fn whole_path(&mut self, matching: &mut Matching, span: Span) -> Var {
        let path = match (matching.path, &matching.repetitions[..], &matching.links[..]) {
            (Some(path), ..) => path,
            (_, [only], [_]) => only.path,
            _ => {
                let path = self.path_variable();
                let op = Op::BuildPath(path, interleave(&matching.nodes, &matching.links));
                self.plan.push(&mut matching.derived, op, span);
                path
            }
        };
        *matching.path.insert(path)
    }

    pub(super) fn path_variable(&mut self) -> Var {
        self.hidden("path", Role::Path { shortest: false, cost: None })
    }

    /// A selector chooses among the paths whose inner parts fit. What is asked of their ends is asked of all.
    fn constrain_pattern(&mut self, matching: &mut Matching<'q>, conditions: &mut Vec<Chain>) -> Result<()> {
        let ast::Path { nodes, links, filter } = &matching.pattern.path;
        let is_selective = matching.pattern.selector.is_some();
        let mut inner = Vec::new();
        for (position, (node, &var)) in nodes.iter().zip(&matching.nodes).enumerate() {
            let is_inner = is_selective && position != 0 && position != links.len();
            let list = if is_inner { &mut inner } else { &mut *conditions };
            let (mut lookups, ()) = self.capture(&mut |this| this.look_up_labels(var, &node.value, list))?;
            (if is_inner { &mut matching.lookups } else { &mut self.chain }).append(&mut lookups);
            self.constrain_element(var, Owner::Node, &node.value, list)?;
        }
        for (link, &var) in links.iter().zip(&matching.links) {
            if let Link::Edge(edge, _) = &link.value {
                self.constrain_element(var, Owner::Edge, edge, &mut inner)?;
            }
        }
        for repetition in &mut matching.repetitions {
            self.constrain_repetition(repetition)?;
        }
        for conjunct in filter.iter().flat_map(ast::Expr::conjuncts) {
            inner.push(self.capture(&mut |this| this.filter(conjunct))?.0);
        }
        (if is_selective { &mut matching.conditions } else { conditions }).append(&mut inner);
        Ok(())
    }

    /// Labels that a node must have are looked up. Any other label expression is a condition.
    fn look_up_labels(&mut self, node: Var, element: &'q Element, conditions: &mut Vec<Chain>) -> Result<()> {
        let Some(labels) = &element.labels else { return Ok(()) };
        self.check_labels(Type::of(kinds::NODE), labels);
        let names = labels.as_conjunction();
        for name in names.iter().flatten() {
            let label = Operand::Constant(self.plan.literal(Value::text(name.value.clone())));
            self.push(attribute(Owner::Node, node, LABEL, label), name.span);
        }
        // A node with no labels is listed under its id.
        let is_exact = |names: &Vec<&ast::Name>| {
            !self.has_written && !names.iter().any(|name| self.graph.is_stand_in_label(&name.value))
        };
        if !names.as_ref().is_some_and(is_exact) {
            let span = labels.names().first().map_or_else(Span::default, |name| name.span);
            let test = self.label_test(&Self::value_of(node, kinds::NODE), labels, span)?;
            conditions.push(self.plan.chain(Op::Select(test), span));
        }
        Ok(())
    }

    /// Its properties and its `WHERE`.
    pub(super) fn constrain_element(
        &mut self,
        var: Var,
        owner: Owner,
        element: &'q Element,
        conditions: &mut Vec<Chain>,
    ) -> Result<()> {
        for (key, value) in property_entries(element)? {
            let (condition, ()) = self.capture(&mut |this| {
                let property = this.property(Self::value_of(var, kinds_of(owner)), key, key.span)?;
                let test = compare(property.expr, Comparison::Equal, this.expr(value)?.expr);
                this.select(test, key.span.to(value.span));
                Ok(())
            })?;
            conditions.push(condition);
        }
        for conjunct in element.filter.iter().flat_map(ast::Expr::conjuncts) {
            conditions.push(self.capture(&mut |this| this.filter(conjunct))?.0);
        }
        Ok(())
    }

    /// Every node has one id, so that attribute lists them all.
    pub(super) fn scan_ends(&mut self, matching: &Matching) {
        for &node in &matching.unanchored {
            let id = Operand::Var(self.hidden("id", Role::Scalar));
            self.push(attribute(Owner::Node, node, ID, id), matching.pattern.path.nodes[0].span);
        }
    }

    /// `selector` is for a pattern whose only link repeats.
    pub(super) fn match_links(
        &mut self,
        matching: &mut Matching<'q>,
        selector: Option<ast::PathSelector>,
    ) -> Result<()> {
        let mut repetitions = matching.repetitions.iter_mut();
        for (position, link) in matching.pattern.path.links.iter().enumerate() {
            let Link::Edge(edge, direction) = &link.value else {
                self.search(repetitions.next().expect("each such link has one"), selector);
                continue;
            };
            edge.labels.iter().for_each(|labels| self.check_labels(Type::of(kinds::EDGE), labels));
            let ends = Ends {
                source: matching.nodes[position],
                target: matching.nodes[position + 1],
                span: link.span,
            };
            self.plan.edge_choice(
                &hops(edge, *direction),
                Some(matching.links[position]),
                ends,
                &mut self.chain,
            )?;
        }
        Ok(())
    }

    /// No edge is matched twice. Only links whose labels overlap can share one.
    pub(super) fn edges_differ(&mut self, links: &[(Var, Vec<Hop>, Span)]) -> Result<Vec<Chain>> {
        let mut conditions = Vec::new();
        for (position, (link, hops, span)) in links.iter().enumerate() {
            self.plan.check_size(*span)?;
            let overlaps = |others: &[Hop]| {
                hops.iter().any(|hop| others.iter().any(|other| overlap(&hop.labels, &other.labels)))
            };
            for (earlier, ..) in links[..position].iter().filter(|(_, others, _)| overlaps(others)) {
                let test = if [earlier, link].iter().all(|&&var| *self.plan.role(var) == Role::Edge) {
                    compare(Expr::Var(*earlier), Comparison::NotEqual, Expr::Var(*link))
                } else {
                    let both: Vec<Typed> =
                        [earlier, link].iter().map(|&&var| Self::value_of(var, kinds::ANY)).collect();
                    negation(self.apply("share an edge", both, *span)?.expr)
                };
                conditions.push(self.plan.chain(Op::Select(test), *span));
            }
        }
        Ok(conditions)
    }
}

impl Matching<'_> {
    /// Each link's variable, with the edges that it can take.
    pub fn labelled_links(&self) -> Vec<(Var, Vec<Hop>, Span)> {
        let links = self.pattern.path.links.iter().zip(&self.links);
        links.map(|(link, &var)| (var, link_hops(&link.value), link.span)).collect()
    }

    /// `shortestPath` gives the shortest of the paths that pass what the `WHERE` asks of them.
    fn chooses_under(&self, condition: &Chain) -> bool {
        let is_function = self.pattern.selector.is_some_and(|selector| selector.is_function);
        is_function && {
            let mut own = mentioned(&self.derived);
            self.nodes.iter().for_each(|&node| own.remove(node));
            own.extend(self.links.iter().copied());
            mentioned(condition).intersects(&own)
        }
    }
}

fn check_edge_names(patterns: &[Pattern]) -> Result<()> {
    let mut names: Vec<&ast::Name> = Vec::new();
    for link in patterns.iter().flat_map(|pattern| &pattern.path.links) {
        let Link::Edge(Element { name: Some(name), .. }, _) = &link.value else { continue };
        if names.contains(&name) {
            return Err(Error::semantic(
                format!("One MATCH cannot use the relationship `{}` twice.", name.value),
                name.span,
            ));
        }
        names.push(name);
    }
    Ok(())
}

/// For a pattern that is looked for, whose keys must be written out.
pub fn property_entries(element: &Element) -> Result<&[(ast::Name, ast::Expr)]> {
    match &element.properties {
        None => Ok(&[]),
        Some(ast::Expr { value: ExprKind::Map(entries), .. }) => Ok(entries),
        Some(parameter) => Err(Error::syntax(
            "A pattern to look for cannot take its properties from a parameter.",
            parameter.span,
        )
        .hint("Write each key, as in `{name: $map.name}`.")),
    }
}

pub fn link_hops(link: &Link) -> Vec<Hop> {
    match link {
        Link::Edge(edge, direction) => hops(edge, *direction),
        Link::Repeat { body, .. } => body.links.iter().flat_map(|link| link_hops(&link.value)).collect(),
    }
}

fn hops(edge: &Element, direction: Option<Direction>) -> Vec<Hop> {
    let directions =
        direction.map_or(vec![Direction::Forward, Direction::Backward], |direction| vec![direction]);
    let choices = edge.labels.as_ref().map_or_else(|| vec![Labels::Any], label_choices);
    let hops_of = |labels: &Labels| {
        directions.iter().map(|&direction| Hop { labels: labels.clone(), direction }).collect::<Vec<_>>()
    };
    choices.iter().flat_map(hops_of).collect()
}

/// An edge has one label, so an expression comes down to the labels that it takes, or to those that it does not.
fn label_choices(labels: &LabelExpr) -> Vec<Labels> {
    let takes_others = labels.matches_only(None);
    let names = labels.names().into_iter().map(|name| &name.value);
    let exceptions: Vec<String> =
        names.filter(|name| labels.matches_only(Some(name)) != takes_others).cloned().collect();
    match (takes_others, exceptions.is_empty()) {
        (true, true) => vec![Labels::Any],
        (true, false) => vec![Labels::Except(exceptions)],
        (false, false) => exceptions.into_iter().map(Labels::One).collect(),
        // No file can give a label that holds a NUL.
        (false, true) => vec![Labels::One("\0".into())],
    }
}

fn overlap(one: &Labels, other: &Labels) -> bool {
    match (one, other) {
        (Labels::One(name), labels) | (labels, Labels::One(name)) => labels.matches(name),
        _ => true,
    }
}

/// A node, a link, a node and so on.
pub fn interleave(nodes: &[Var], links: &[Var]) -> Vec<Var> {
    let steps = links.iter().zip(&nodes[1..]).flat_map(|(&link, &node)| [link, node]);
    std::iter::once(nodes[0]).chain(steps).collect()
}
