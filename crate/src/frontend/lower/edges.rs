//! Operators that connect two nodes, for any query language.

use super::builder::PlanBuilder;
use crate::algebra::{
    Chain, EdgePattern, ExistsMode, Expr, Hop, Labels, Op, PathPattern, Role, Route, Selector, Var,
};
use crate::error::{Result, Span};
use crate::topology::Direction;
use crate::value::Comparison;

#[derive(Clone, Copy)]
pub struct Ends {
    pub source: Var,
    pub target: Var,
    pub span: Span,
}

impl Ends {
    pub fn edge(self, labels: Labels, edge: Option<Var>) -> Op {
        Op::Edge(EdgePattern { source: self.source, target: self.target, edge, labels })
    }

    /// One row for each pair of nodes that the route connects.
    pub fn reachable(self, route: Route) -> Op {
        Op::Path(Box::new(PathPattern {
            source: self.source,
            target: self.target,
            path: None,
            route,
            cost: None,
            selector: Selector::Pair,
            filters: Vec::new(),
            far_end: None,
        }))
    }

    pub fn swapped(self) -> Self {
        Self { source: self.target, target: self.source, ..self }
    }

    fn hop(self, hop: &Hop, edge: Option<Var>) -> Op {
        (if hop.direction == Direction::Forward { self } else { self.swapped() })
            .edge(hop.labels.clone(), edge)
    }
}

impl PlanBuilder<'_> {
    /// One edge that fits any of the hops, with a row for each that it fits, as SPARQL's `|` has it.
    pub fn edge_union(&mut self, hops: &[Hop], ends: Ends, chain: &mut Chain) {
        let branches = hops.iter().map(|hop| self.chain(ends.hop(hop, None), ends.span)).collect();
        self.push_union(branches, ends.span, chain);
    }

    /// One edge that fits any of the hops, with one row however many it fits.
    pub fn edge_choice(
        &mut self,
        hops: &[Hop],
        mut edge: Option<Var>,
        ends: Ends,
        chain: &mut Chain,
    ) -> Result<()> {
        self.check_count(hops.len(), ends.span)?;
        let opposite = |at: usize| {
            hops[..at]
                .iter()
                .find(|other| other.labels == hops[at].labels && other.direction != hops[at].direction)
        };
        let meets_undirected =
            (0..hops.len()).any(|at| opposite(at).is_some()) && self.catalog.has_undirected_edges();
        if meets_undirected && edge.is_none() {
            edge = Some(self.variable("edge", true, Role::Edge));
        }
        let mut branches = Vec::with_capacity(hops.len());
        for (at, hop) in hops.iter().enumerate().filter(|&(at, hop)| !hops[..at].contains(hop)) {
            let mut branch = self.chain(ends.hop(hop, edge), ends.span);
            // The opposite hop has already found the self-loops and the undirected edges.
            if let Some(earlier) = opposite(at) {
                let unseen = if meets_undirected {
                    Op::Exists(self.chain(ends.hop(earlier, edge), ends.span), ExistsMode::Anti)
                } else {
                    let end = |var| Box::new(Expr::Var(var));
                    Op::Select(Expr::Compare(end(ends.source), Comparison::NotEqual, end(ends.target)))
                };
                self.push(&mut branch, unseen, ends.span);
            }
            branches.push(branch);
        }
        self.push_union(branches, ends.span, chain);
        Ok(())
    }

    fn push_union(&mut self, mut branches: Vec<Chain>, span: Span, chain: &mut Chain) {
        match &mut branches[..] {
            [only] => chain.append(only),
            _ => self.push(chain, Op::Union(branches), span),
        }
    }
}
