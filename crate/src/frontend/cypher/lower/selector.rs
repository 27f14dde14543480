//! Patterns that keep only the shortest paths between each two nodes.

use super::Lowerer;
use super::expression::compare;
use super::pattern::Matching;
use crate::algebra::{Chain, Expr, Op, Role, SortKey, VarSet, mentioned};
use crate::error::{Result, Span};
use crate::frontend::cypher::ast::Link;
use crate::value::Comparison;

impl<'q> Lowerer<'q> {
    pub(super) fn match_selectively(&mut self, matching: &mut Matching<'q>) -> Result<()> {
        let selector = matching.pattern.selector.expect("the caller saw one");
        let path = &matching.pattern.path;
        let span = path.nodes[0].span.to(path.nodes[path.links.len()].span);
        let mut conditions = std::mem::take(&mut matching.conditions);
        for repetition in &mut matching.repetitions {
            conditions.append(&mut repetition.conditions);
            self.search_under(repetition, &mut conditions)?;
        }
        conditions.extend(self.edges_differ(&matching.labelled_links())?);

        // Neo4j's function has no cycle as a shortest path.
        let [source, target] = [matching.nodes[0], matching.nodes[path.links.len()]];
        if selector.is_function && !matches!(path.links[0].value, Link::Repeat { min: 0, .. }) {
            let ends_differ = compare(Expr::Var(source), Comparison::NotEqual, Expr::Var(target));
            conditions.push(self.plan.chain(Op::Select(ends_differ), span));
        }

        // A condition that reads no part of a path holds for all the paths between two ends, or for none.
        let mut inner: VarSet = matching.links.iter().chain(&matching.nodes).copied().collect();
        inner = inner.union(&mentioned(&matching.derived));
        inner.remove(source);
        inner.remove(target);
        let (on_paths, on_ends): (Vec<_>, Vec<_>) =
            conditions.into_iter().partition(|condition| mentioned(condition).intersects(&inner));

        let is_one_search = matching.links.len() == 1 && matching.repetitions.len() == 1;
        if is_one_search && on_paths.is_empty() {
            self.match_links(matching, Some(selector))?;
        } else {
            self.scan_ends(matching);
            self.list_and_choose(matching, on_paths, is_one_search, span)?;
        }
        self.push_conditions(on_ends);
        Ok(())
    }

    /// For what no search can choose by itself: lists the paths of each pair of ends, and keeps the first that pass.
    /// One search lists them shortest first, and so stops as soon as it has enough.
    fn list_and_choose(
        &mut self,
        matching: &mut Matching<'q>,
        mut conditions: Vec<Chain>,
        is_in_order: bool,
        span: Span,
    ) -> Result<()> {
        let path = self.whole_path(matching, span);
        let (mut listing, ()) = self.capture(&mut |this| {
            this.chain.append(&mut matching.lookups);
            this.match_links(matching, None)?;
            this.chain.append(&mut matching.derived);
            this.push_conditions(std::mem::take(&mut conditions));
            Ok(())
        })?;

        let count = matching.pattern.selector.and_then(|selector| selector.count);
        let length = self.hidden("length", Role::Scalar);
        let mut first =
            if count.is_some() { std::mem::take(&mut listing) } else { self.with_new_ids(listing.clone()) };
        self.plan.push(&mut first, Op::Extend(length, Expr::Length(path)), span);
        let limit = count.or(Some(1));
        if !is_in_order {
            self.plan.push(
                &mut first,
                Op::Sort { keys: vec![SortKey { var: length, descending: false }], top: limit },
                span,
            );
        }
        self.plan.push(&mut first, Op::Slice { offset: 0, limit }, span);
        if count.is_some() {
            self.push(Op::KeepOrder(first), span);
            return Ok(());
        }

        // For all shortest paths, the first listing gives only their length.
        self.plan.push(&mut first, Op::Project(vec![length]), span);
        self.push(Op::KeepOrder(first), span);
        self.plan.push(
            &mut listing,
            Op::Select(compare(Expr::Length(path), Comparison::Equal, Expr::Var(length))),
            span,
        );
        self.push(Op::KeepOrder(listing), span);
        Ok(())
    }

    fn with_new_ids(&mut self, mut chain: Chain) -> Chain {
        for operator in &mut chain {
            operator.id = self.plan.next_id();
            if let Op::Path(pattern) = &mut operator.op {
                pattern.filters.iter_mut().for_each(|filter| filter.id = self.plan.next_id());
            }
            for inner in operator.op.chains_mut() {
                *inner = self.with_new_ids(std::mem::take(inner));
            }
        }
        chain
    }
}
