//! `CREATE` and `MERGE`, and when a statement's writes are committed.

use super::pattern::{interleave, property_entries};
use super::types::Type;
use super::{Lowerer, RowOrder};
use crate::algebra::{Action, NewElement, Op, Operand, Role, Var, VarSet, mentioned};
use crate::builtin::kinds;
use crate::error::{Error, Result, Span};
use crate::frontend::cypher::ast::{self, Element, ExprKind, Link, Located, Pattern};
use crate::store::Owner;
use crate::topology::Direction;

/// The writes since the last commit. One clause after another could commit each time, but a script may have
/// thousands of `CREATE`s, so those that do not read each other share a phase and an operator.
#[derive(Default)]
pub struct Uncommitted {
    pub kind: Option<WriteKind>,
    /// The variables of the elements that they make.
    created: VarSet,
    /// Those that have no operator yet, and their text.
    waiting: Vec<NewElement>,
    span: Span,
}

/// Clauses of one kind can share a phase, unless that is `Other`.
#[derive(Clone, Copy, PartialEq)]
pub enum WriteKind {
    Create,
    Delete,
    Other,
}

/// The variables of a pattern that is made, each with whether it is new: a node, an edge, a node and so on.
type Steps = Vec<(Var, bool)>;

impl<'q> Lowerer<'q> {
    /// Lets what follows see all that has been written.
    pub(super) fn commit(&mut self, span: Span) {
        self.flush_creations();
        if self.uncommitted.kind.take().is_some() {
            self.uncommitted.created = VarSet::default();
            self.push(Op::Commit, span);
        }
    }

    /// Before a clause that writes.
    pub(super) fn begin_write(&mut self, kind: WriteKind, span: Span) {
        if self.uncommitted.kind != Some(kind) || kind == WriteKind::Other {
            self.commit(span);
        }
    }

    pub(super) fn write(&mut self, action: Action, span: Span) {
        self.push_write(action, span);
        self.uncommitted.kind = Some(WriteKind::Other);
        self.has_written = true;
    }

    pub(super) fn flush_creations(&mut self) {
        if !self.uncommitted.waiting.is_empty() {
            let elements = std::mem::take(&mut self.uncommitted.waiting);
            self.push_write(Action::Create(elements), self.uncommitted.span);
        }
    }

    pub(super) fn create(&mut self, patterns: &'q [Pattern], span: Span) -> Result<()> {
        self.begin_write(WriteKind::Create, span);
        self.has_written = true;
        for pattern in patterns {
            let steps = self.new_elements(pattern, false)?;
            self.name_path(pattern, &steps)?;
        }
        Ok(())
    }

    /// Looks for the pattern from each row, and makes it for the rows that find none.
    pub(super) fn merge(
        &mut self,
        pattern: &'q Pattern,
        assignments: &'q [(bool, ast::Assignment)],
        span: Span,
    ) -> Result<()> {
        self.commit(span);
        let before = self.context.scope.clone();
        let steps = self.new_elements(pattern, true)?;
        let elements = std::mem::take(&mut self.uncommitted).waiting;

        // The search has variables of its own. It knows the values of the properties from making the elements.
        let after = std::mem::replace(&mut self.context.scope, before);
        let guard = self.context.guard;
        let (search, matched) = self.without_warnings(&mut |this| {
            this.correlated(&mut |this| {
                guard.iter().for_each(|&guard| this.select(crate::algebra::Expr::Var(guard), span));
                let matching = this.match_patterns(std::slice::from_ref(pattern), None)?.remove(0);
                Ok(interleave(&matching.nodes, &matching.links))
            })
        })?;
        self.context.scope = after;
        self.context.known.clear();
        // The first row that lacks the pattern is the one that makes it, so their order shows.
        let search = self.plan.chain(Op::Optional(search), span);
        self.push(Op::KeepOrder(search), span);
        if self.context.order == RowOrder::Single {
            self.context.order = RowOrder::Arbitrary;
        }

        let step_of = |element: &NewElement| {
            steps.iter().position(|&step| step == (element.var, true)).expect("each is a step")
        };
        let found = elements.iter().map(|element| matched[step_of(element)]).collect();
        let is_new = self.hidden("created", Role::Scalar);
        let is_undirected = pattern.path.links.iter().any(|link| matches!(link.value, Link::Edge(_, None)));
        self.write(Action::Merge { elements, found, is_new, is_undirected }, span);
        self.name_path(pattern, &steps)?;

        if !assignments.is_empty() {
            let mut conditional =
                assignments.iter().map(|(on_create, assignment)| (Some((is_new, *on_create)), assignment));
            self.assign(&mut conditional, span)?;
        }
        Ok(())
    }

    /// Adds the elements that are not bound yet to those that wait for an operator.
    fn new_elements(&mut self, pattern: &'q Pattern, is_merge: bool) -> Result<Steps> {
        let ast::Path { nodes, links, filter } = &pattern.path;
        if pattern.selector.is_some() || filter.is_some() {
            return Err(Error::syntax("A pattern to make has only nodes and relationships.", nodes[0].span));
        }
        let mut steps = vec![self.new_node(&nodes[0], links.is_empty(), is_merge)?];
        for (link, node) in links.iter().zip(&nodes[1..]) {
            let (from, _) = steps[steps.len() - 1];
            let node = self.new_node(node, false, is_merge)?;
            let Link::Edge(edge, direction) = &link.value else {
                return Err(Error::syntax("A path of variable length cannot be made.", link.span));
            };
            let direction = direction.or(is_merge.then_some(Direction::Forward));
            let direction = direction
                .ok_or_else(|| Error::syntax("A new relationship needs one direction.", link.span))?;
            edge.name.iter().try_for_each(|name| self.check_unbound(name))?;
            let ends = direction.orient(from, node.0).into();
            steps.extend([(self.new_element(edge, Some(ends), is_merge, link.span)?, true), node]);
        }
        Ok(steps)
    }

    fn new_node(
        &mut self,
        node: &'q Located<Element>,
        is_alone: bool,
        is_merge: bool,
    ) -> Result<(Var, bool)> {
        let Element { name, labels, properties, .. } = &node.value;
        let Some(binding) = self.find_as(name.as_ref(), kinds::NODE)? else {
            return Ok((self.new_element(&node.value, None, is_merge, node.span)?, true));
        };
        if is_alone || labels.is_some() || properties.is_some() {
            return Err(Error::semantic(format!("The node `{}` already exists.", binding.name), node.span)
                .hint("Here it can only be the end of a relationship, with no labels or properties. SET changes those."));
        }
        Ok((binding.var, false))
    }

    /// An edge if it has `ends`.
    fn new_element(
        &mut self,
        element: &'q Element,
        ends: Option<[Var; 2]>,
        is_merge: bool,
        span: Span,
    ) -> Result<Var> {
        let labels = element.labels.as_ref().map_or(Some(Vec::new()), |labels| labels.as_conjunction());
        let labels = match (labels, &element.filter) {
            (Some(labels), None) if ends.is_none() || labels.len() == 1 => labels,
            (_, None) if ends.is_some() => {
                return Err(Error::syntax("A new relationship needs exactly one type.", span));
            }
            _ => {
                return Err(Error::syntax(
                    "What is made takes plain labels and properties, and no condition.",
                    span,
                ));
            }
        };

        let mut properties = Vec::new();
        let mut map = None;
        match &element.properties {
            Some(parameter @ ast::Expr { value: ExprKind::Parameter(_), .. }) if !is_merge => {
                map = Some(self.value_to_store(parameter, is_merge)?);
            }
            _ => {
                for (key, value) in property_entries(element)? {
                    properties.retain(|(other, _)| *other != key.value);
                    properties.push((key.value.clone(), self.value_to_store(value, is_merge)?));
                }
            }
        }

        let owner = if ends.is_some() { Owner::Edge } else { Owner::Node };
        let var = self.declare_element(element.name.as_ref(), owner);
        let labels = labels.into_iter().map(|label| label.value.clone()).collect();
        let Uncommitted { kind, created, waiting, span: whole } = &mut self.uncommitted;
        *kind = Some(WriteKind::Create);
        *whole = if waiting.is_empty() { span } else { whole.to(span) };
        created.insert(var);
        waiting.push(NewElement { var, labels, ends, properties, map });
        Ok(var)
    }

    fn value_to_store(&mut self, expr: &'q ast::Expr, is_merge: bool) -> Result<Operand> {
        let (mut setup, operand) =
            self.capture(&mut |this| this.expr(expr).map(|value| this.operand(value, expr.span)))?;
        let mut read = mentioned(&setup);
        read.extend(operand.var());
        let reads_new_element = read.intersects(&self.uncommitted.created);
        if is_merge && reads_new_element {
            return Err(Error::semantic(
                "A property of MERGE cannot read a part of the same pattern.",
                expr.span,
            ));
        }
        // A subquery could match what is new.
        if !is_merge && (reads_new_element || setup.iter().any(|operator| !operator.op.chains().is_empty())) {
            self.commit(expr.span);
        }
        self.chain.append(&mut setup);
        if let (true, Operand::Var(var)) = (is_merge, operand) {
            self.context.known.push((expr, Self::value_of(var, kinds::ANY)));
        }
        Ok(operand)
    }

    fn name_path(&mut self, pattern: &'q Pattern, steps: &Steps) -> Result<()> {
        let Some(name) = &pattern.name else { return Ok(()) };
        self.check_unbound(name)?;
        self.flush_creations();
        let path = self.path_variable();
        self.plan.rename(path, &name.value);
        self.push(Op::BuildPath(path, steps.iter().map(|&(var, _)| var).collect()), name.span);
        self.bind(name, path, Type::of(kinds::PATH), false);
        self.uncommitted.created.insert(path);
        Ok(())
    }
}
