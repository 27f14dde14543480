//! Any expression on one node or edge, as a mask for a path search.

use fixedbitset::FixedBitSet;

use super::batch::Batch;
use super::context::Context;
use super::evaluate::BoundExpr;
use crate::algebra::{Expr, OnFailure, Var};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::properties::attribute_name;
use crate::physical::Layout;
use crate::store::{Condition, Index, Owner, Term};
use crate::topology::search::Mask;
use crate::value::{Comparison, Kinds};

pub struct ElementTest<'t> {
    pub owner: Owner,
    /// Stands for the element, and is the test's only variable.
    pub var: Var,
    pub test: &'t Expr,
}

impl ElementTest<'_> {
    /// For comparisons of properties with constants, which the search can make as it goes.
    pub fn lazy_mask<'g>(&self, cx: &Context<'g>) -> Option<Mask<'g>> {
        self.mask_of(cx, self.test, true)
    }

    /// Tries every element before the search starts. One on which the test fails does not pass.
    pub fn passing(&self, cx: &mut Context, elements: &mut dyn Iterator<Item = Term>) -> Result<FixedBitSet> {
        let layout = Layout { terms: vec![self.var], values: Vec::new() };
        let mut test = BoundExpr::new(cx, self.test.clone(), &layout, OnFailure::Null);
        let mut row = Batch { terms: vec![vec![Term::UNBOUND]], len: 1, ..Batch::default() };
        let mut passing = FixedBitSet::new();
        let budget = cx.budget;
        for element in elements {
            row.terms[0][0] = element;
            // Nothing here can be resumed, so the work on one element is bounded instead.
            cx.budget = Budget::new(MOST_WORK_PER_ELEMENT);
            let holds = test.holds(cx, &row, 0)?.ok_or_else(too_much_work)?;
            passing.grow(element.index() + 1);
            passing.set(element.index(), holds);
        }
        cx.budget = budget;
        Ok(passing)
    }

    /// The elements for which `test` is `wanted`. Where it is unknown, they are in neither mask.
    fn mask_of<'g>(&self, cx: &Context<'g>, test: &Expr, wanted: bool) -> Option<Mask<'g>> {
        match test {
            Expr::Not(inner) => self.mask_of(cx, inner, !wanted),
            Expr::And(parts) | Expr::Or(parts) => {
                let masks = parts.iter().map(|part| self.mask_of(cx, part, wanted)).collect::<Option<_>>()?;
                Some(if matches!(test, Expr::And(_)) == wanted { Mask::All(masks) } else { Mask::Any(masks) })
            }
            Expr::Compare(left, comparison, right) => {
                let comparison = if wanted { *comparison } else { comparison.negated() };
                let as_written = self.comparison_mask(cx, left, comparison, right);
                as_written.or_else(|| self.comparison_mask(cx, right, comparison.flipped(), left))
            }
            _ => None,
        }
    }

    fn comparison_mask<'g>(
        &self,
        cx: &Context<'g>,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
    ) -> Option<Mask<'g>> {
        let (_, name) =
            left.as_property().filter(|&(_, name)| self.owner == Owner::Edge || name != crate::graph::ID)?;
        let Expr::Constant(id) = *right else { return None };
        let term = cx.constants[id.0 as usize].as_term()?;
        let constant = cx.dictionary.value(term).into_owned();
        // A mask would take a list for its members, and a date for its midnight.
        let is_time = Kinds::of_value(&constant).intersects(Kinds::TIME.union(Kinds::RICH_TIME));
        let graph = cx.graph();
        if is_time || !graph.is_scalar_property(self.owner, name) {
            return None;
        }
        let table = graph.attribute(self.owner, &attribute_name(self.owner, name));
        let values = table.map_or(Index::EMPTY, |table| table.by_id());
        Some(Mask::Attribute(values, Condition::new(comparison, constant, Some(term)), graph.dictionary()))
    }
}

const MOST_WORK_PER_ELEMENT: u32 = 1 << 16;

fn too_much_work() -> crate::Error {
    crate::Error::limit("A test on each step of a path takes too long.")
        .hint("Test the whole path in a later WITH.")
}
