//! Paths of variable length: `-[:R*1..3]->`, `-[:R]->+` and `((a)-[r]->(b) WHERE …){2,}`.
//!
//! Each is one search for trails. What is asked of each edge or node alone goes into the search. Whatever else is
//! asked of a repetition is tested on the paths that are found.

use super::Lowerer;
use super::expression::{all_of, compare};
use super::loops::make_column;
use super::pattern::{interleave, link_hops};
use super::scope::kinds_of;
use super::types::{Type, Typed};
use crate::algebra::{
    Chain, ExistsMode, Expr, Loop, LoopKind, Op, PathCondition, PathFilter, PathPattern, Quantifier, Role,
    Route, Selector, Test, Var, VarSet,
};
use crate::builtin::kinds;
use crate::error::{Result, Span};
use crate::frontend::cypher::ast::{self, Element, Link, Located, Name, PathSelector};
use crate::store::Owner;
use crate::topology::{Direction, PathMode};
use crate::value::{Comparison, Value};

pub struct Repetition<'q> {
    link: &'q Located<Link>,
    body: &'q ast::Path,
    pub path: Var,
    ends: [Var; 2],
    /// The variables of one pass through the body: a node, an edge, a node and so on.
    steps: Vec<Var>,
    /// The list of all its edges, if it has a name.
    edge_list: Option<Var>,
    filters: Vec<PathFilter>,
    /// What is left to test on each path. Those that read only its ends hold alike for all paths between them.
    pub conditions: Vec<Chain>,
}

impl Repetition<'_> {
    fn may_be_empty(&self) -> bool {
        matches!(self.link.value, Link::Repeat { min: 0, .. })
    }

    /// The body's nodes and edges, in the order of `steps`.
    fn elements(body: &ast::Path) -> impl Iterator<Item = (&Element, Owner)> {
        let edges = body.links.iter().map(|link| match &link.value {
            Link::Edge(edge, _) => (edge, Owner::Edge),
            Link::Repeat { .. } => unreachable!("repetitions do not nest"),
        });
        let nodes = body.nodes.iter().map(|node| (&node.value, Owner::Node));
        nodes.clone().take(1).chain(edges.zip(nodes.skip(1)).flat_map(<[_; 2]>::from))
    }
}

impl<'q> Lowerer<'q> {
    /// Binds the names in its body to lists, by operators that go into `derived`.
    pub(super) fn declare_repetition(
        &mut self,
        link: &'q Located<Link>,
        ends: [Var; 2],
        derived: &mut Chain,
    ) -> Result<Repetition<'q>> {
        let Link::Repeat { body, min, max } = &link.value else {
            unreachable!("the caller saw a repetition")
        };
        let span = link.span;
        let mut local =
            |name: &Option<Name>| self.hidden(name.as_ref().map_or("step", |name| &name.value), Role::Value);
        let nodes: Vec<Var> = body.nodes.iter().map(|node| local(&node.value.name)).collect();
        let edges: Vec<Var> =
            Repetition::elements(body).skip(1).step_by(2).map(|(edge, _)| local(&edge.name)).collect();
        let mut repetition = Repetition {
            link,
            body,
            path: self.path_variable(),
            ends,
            steps: interleave(&nodes, &edges),
            edge_list: None,
            filters: Vec::new(),
            conditions: Vec::new(),
        };

        let length = |count: u64| count as f64 * edges.len() as f64;
        let conditions = [
            Some(PathCondition::Mode(PathMode::Trail)),
            (*min == 0).then_some(PathCondition::MayBeEmpty),
            (length(*min) > 1.0).then_some(PathCondition::Length(Comparison::GreaterOrEqual, length(*min))),
            max.map(|max| PathCondition::Length(Comparison::LessOrEqual, length(max))),
        ];
        conditions
            .into_iter()
            .flatten()
            .for_each(|condition| self.filter_search(&mut repetition, condition, span));

        let mut names = Vec::new();
        for (position, (element, owner)) in Repetition::elements(body).enumerate() {
            let Some(name) = element.name.as_ref().filter(|name| !names.contains(name)) else { continue };
            names.push(name);
            let list = self.list_of_step(&repetition, position)?;
            // A list that is already bound says which edges the path must take.
            if let Some(given) = self.find_as(Some(name), kinds::LIST)? {
                let test = compare(list, Comparison::Equal, Expr::Var(given.var));
                repetition.conditions.push(self.plan.chain(Op::Select(test), name.span));
                continue;
            }
            let var = self.declare(name, Type::list_of(Type::of(kinds_of(owner))));
            self.plan.push(derived, Op::Extend(var, list), name.span);
            if owner == Owner::Edge && edges.len() == 1 {
                repetition.edge_list = Some(var);
            }
        }
        Ok(repetition)
    }

    /// What one of the body's variables is in each pass.
    fn list_of_step(&mut self, repetition: &Repetition, position: usize) -> Result<Expr> {
        if (repetition.steps.len(), position) == (3, 1) {
            let path = Self::value_of(repetition.path, kinds::PATH);
            return Ok(self.apply("relationships", vec![path], repetition.link.span)?.expr);
        }
        self.over_passes(
            repetition,
            LoopKind::Collect { filter: None },
            Expr::Var(repetition.steps[position]),
            Chain::new(),
        )
    }

    fn over_passes(
        &mut self,
        repetition: &Repetition,
        kind: LoopKind,
        body: Expr,
        setup: Chain,
    ) -> Result<Expr> {
        let span = repetition.link.span;
        let arguments =
            vec![Self::value_of(repetition.path, kinds::PATH), self.integer(repetition.body.links.len())];
        let list = self.apply("pieces of", arguments, span)?.expr;
        self.close_loop(Loop { kind, variables: repetition.steps.clone(), list, body, span }, setup)
    }

    pub(super) fn constrain_repetition(&mut self, repetition: &mut Repetition<'q>) -> Result<()> {
        let outer = self.context.scope.clone();
        let conditions = self.conditions_on_pass(repetition);
        self.context.scope = outer;

        let span = repetition.link.span;
        let mut setup = Chain::new();
        let mut tests = Vec::new();
        for mut operator in conditions?.into_iter().flatten() {
            match operator.op {
                Op::Select(test) => tests.extend(self.search_each_step(repetition, test, operator.span)?),
                // Within a loop a test needs its answer as a value.
                Op::Exists(_, ref mut mode @ (ExistsMode::Semi | ExistsMode::Anti)) => {
                    let answer = self.hidden("exists", Role::Scalar);
                    let is_wanted = std::mem::replace(mode, ExistsMode::Mark(answer)) == ExistsMode::Semi;
                    tests.push(if is_wanted {
                        Expr::Var(answer)
                    } else {
                        Expr::Not(Box::new(Expr::Var(answer)))
                    });
                    setup.push(operator);
                }
                _ => setup.push(operator),
            }
        }
        if tests.is_empty() {
            return Ok(());
        }

        let (condition, ()) = self.capture(&mut |this| {
            if repetition.body.links.len() > 1 {
                let length = Typed { expr: Expr::Length(repetition.path), ty: Type::of(kinds::INT) };
                let arguments = vec![length, this.integer(repetition.body.links.len())];
                let is_whole =
                    compare(this.apply("%", arguments, span)?.expr, Comparison::Equal, this.integer(0).expr);
                this.select(is_whole, span);
            }
            let test = all_of(std::mem::take(&mut tests));
            let all_pass = this.over_passes(repetition, LoopKind::All, test, std::mem::take(&mut setup))?;
            this.select(all_pass, span);
            Ok(())
        })?;
        repetition.conditions.push(condition);
        Ok(())
    }

    /// Within the body, its names stand for the elements of one pass.
    fn conditions_on_pass(&mut self, repetition: &Repetition<'q>) -> Result<Vec<Chain>> {
        let Repetition { body, steps, .. } = repetition;
        let span = repetition.link.span;
        let first_local = self.context.scope.len();
        let mut tests = Vec::new();
        for ((element, owner), &var) in Repetition::elements(body).zip(steps) {
            let Some(name) = &element.name else { continue };
            match self.context.scope[first_local..].iter().find(|binding| binding.name == name.value) {
                Some(earlier) => {
                    tests.push(compare(Expr::Var(earlier.var), Comparison::Equal, Expr::Var(var)))
                }
                None => self.bind(name, var, Type::of(kinds_of(owner)), false),
            }
        }

        // The search takes any of the body's edges at any step. With one edge in the body, that is exact.
        let is_exact = body.links.len() == 1;
        for (position, link) in body.links.iter().enumerate().filter(|_| !is_exact) {
            let Link::Edge(_, direction) = link.value else { continue };
            let [from, edge, to] =
                [0, 1, 2].map(|offset| Self::value_of(steps[2 * position + offset], kinds::ELEMENT));
            tests.push(match direction {
                Some(Direction::Forward) => self.apply("leads from", vec![edge, from, to], span)?.expr,
                Some(Direction::Backward) => self.apply("leads from", vec![edge, to, from], span)?.expr,
                None => self.literal(Value::Bool(true)).expr,
            });
        }
        let mut conditions = Vec::new();
        for ((element, owner), &var) in Repetition::elements(body).zip(steps) {
            let value = Self::value_of(var, kinds_of(owner));
            if let Some(labels) = &element.labels {
                self.check_labels(value.ty, labels);
                if owner == Owner::Node || !is_exact {
                    tests.push(self.label_test(&value, labels, span)?);
                }
            }
            self.constrain_element(var, owner, element, &mut conditions)?;
        }
        for conjunct in body.filter.iter().flat_map(ast::Expr::conjuncts) {
            conditions.push(self.capture(&mut |this| this.filter(conjunct))?.0);
        }
        conditions.extend(tests.into_iter().map(|test| self.plan.chain(Op::Select(test), span)));
        Ok(conditions)
    }

    /// Takes a test on one variable of a body of one edge into the search. Gives any other back.
    fn search_each_step(
        &mut self,
        repetition: &mut Repetition,
        test: Expr,
        span: Span,
    ) -> Result<Option<Expr>> {
        let [from, edge, to] = repetition.steps[..] else { return Ok(Some(test)) };
        let [source, target] = repetition.ends;
        let read = test.variables();
        let reads_only = |var| read.is_subset(&VarSet::from_iter([var]));
        if reads_only(edge) {
            self.require_of_all(repetition, Owner::Edge, edge, test, span);
        } else if reads_only(from) || reads_only(to) {
            // Each node but the last starts a pass, and each but the first ends one.
            let (var, end) = if reads_only(from) { (from, source) } else { (to, target) };
            let mut at_end = renamed(self.copy(&test, span)?, end);
            if repetition.may_be_empty() {
                let is_empty =
                    compare(Expr::Length(repetition.path), Comparison::Equal, self.integer(0).expr);
                at_end = Expr::Or(vec![is_empty, at_end]);
            }
            repetition.conditions.push(self.plan.chain(Op::Select(at_end), span));
            self.require_of_all(repetition, Owner::Node, var, test, span);
        } else {
            return Ok(Some(test));
        }
        Ok(None)
    }

    /// Takes those conditions into the search that ask something of all the path's edges or nodes, or of its length.
    pub(super) fn search_under(
        &mut self,
        repetition: &mut Repetition,
        conditions: &mut Vec<Chain>,
    ) -> Result<()> {
        for mut condition in std::mem::take(conditions) {
            let mut kept = Chain::new();
            if condition.iter().all(|operator| matches!(operator.op, Op::Select(_))) {
                for filter in std::mem::take(&mut condition) {
                    let test = filter.op.as_select().expect("all are filters");
                    match self.search_whole_path(repetition, test, filter.span)? {
                        Some(on_ends) => conditions.extend(
                            on_ends.into_iter().map(|test| self.plan.chain(Op::Select(test), filter.span)),
                        ),
                        None => kept.push(filter),
                    }
                }
            }
            conditions.extend([condition, kept].into_iter().filter(|chain| !chain.is_empty()));
        }
        Ok(())
    }

    /// `None` if the search cannot take the test. Otherwise what is left of it to test on the ends.
    fn search_whole_path(
        &mut self,
        repetition: &mut Repetition,
        test: &Expr,
        span: Span,
    ) -> Result<Option<Vec<Expr>>> {
        let path = repetition.path;
        match test {
            Expr::Loop(each) if !repetition.may_be_empty() && has_distinct_nodes(each, path) => {
                self.filter_search(repetition, PathCondition::Mode(PathMode::Simple), span);
                let [source, target] = repetition.ends.map(Expr::Var);
                Ok(Some(vec![compare(source, Comparison::NotEqual, target)]))
            }
            Expr::Loop(each)
                if each.kind == LoopKind::All
                    && each.body.variables().is_empty()
                    && !each.body.is_volatile() =>
            {
                let [var] = each.variables[..] else { return Ok(None) };
                let is_on_edges = is_call(&each.list, "relationships", Some(path))
                    || Some(&each.list) == repetition.edge_list.map(Expr::Var).as_ref();
                if !is_on_edges && !is_call(&each.list, "nodes", Some(path)) {
                    return Ok(None);
                }
                let mut body = each.body.clone();
                make_column(&mut body, var);
                let ends = if is_on_edges { &[][..] } else { &repetition.ends };
                let on_ends = ends.iter().map(|&end| renamed(body.clone(), end)).collect();
                self.require_of_all(
                    repetition,
                    if is_on_edges { Owner::Edge } else { Owner::Node },
                    var,
                    body,
                    span,
                );
                Ok(Some(on_ends))
            }
            Expr::Compare(left, comparison, right)
                if **left == Expr::Length(path) || is_call(left, "size", repetition.edge_list) =>
            {
                let Expr::Constant(id) = **right else { return Ok(None) };
                self.plan.depend_on(id);
                let Some(bound) = self.plan.value(id).as_f64().filter(|bound| !bound.is_nan()) else {
                    return Ok(None);
                };
                if comparison.test(&Value::Int(0), &Value::Float(bound)) != Some(true) {
                    repetition.filters.retain(|filter| filter.condition != PathCondition::MayBeEmpty);
                }
                self.filter_search(repetition, PathCondition::Length(*comparison, bound), span);
                Ok(Some(Vec::new()))
            }
            _ => Ok(None),
        }
    }

    fn require_of_all(
        &mut self,
        repetition: &mut Repetition,
        owner: Owner,
        var: Var,
        test: Expr,
        span: Span,
    ) {
        self.filter_search(
            repetition,
            PathCondition::Count(owner, Quantifier::All, Test::Holds(var, test)),
            span,
        );
    }

    fn filter_search(&mut self, repetition: &mut Repetition, condition: PathCondition, span: Span) {
        repetition.filters.push(PathFilter { condition, span, id: self.plan.next_id() });
    }

    pub(super) fn search(&mut self, repetition: &mut Repetition, selector: Option<PathSelector>) {
        let selector = match selector {
            Some(PathSelector { count, .. }) => Selector::Paths { limit: count, least_only: count.is_none() },
            None => Selector::Paths { limit: None, least_only: false },
        };
        let pattern = PathPattern {
            source: repetition.ends[0],
            target: repetition.ends[1],
            path: Some(repetition.path),
            route: Route::OneOrMore(Box::new(Route::Step(link_hops(&repetition.link.value)))),
            cost: None,
            selector,
            filters: std::mem::take(&mut repetition.filters),
            far_end: None,
        };
        self.push(Op::Path(Box::new(pattern)), repetition.link.span);
    }
}

/// Whether it calls this function of a variable.
fn is_call(expr: &Expr, name: &str, var: Option<Var>) -> bool {
    let Expr::Builtin(builtin, arguments, _) = expr else { return false };
    builtin.name() == name && arguments.first() == var.map(Expr::Var).as_ref()
}

/// `all(n IN nodes(p) WHERE single(m IN nodes(p) WHERE m = n))` is how Cypher says that a path is simple.
fn has_distinct_nodes(outer: &Loop, path: Var) -> bool {
    let Expr::Loop(inner) = &outer.body else { return false };
    let (&[n], &[m]) = (&outer.variables[..], &inner.variables[..]) else { return false };
    let is_equality = |a, b| inner.body == compare(Expr::Local(a), Comparison::Equal, Expr::Local(b));
    (&outer.kind, &inner.kind) == (&LoopKind::All, &LoopKind::Single)
        && [&outer.list, &inner.list].iter().all(|list| is_call(list, "nodes", Some(path)))
        && (is_equality(n, m) || is_equality(m, n))
}

/// For a test with one variable.
fn renamed(mut test: Expr, to: Var) -> Expr {
    test.visit_variables_mut(&mut |var| *var = to);
    test
}
