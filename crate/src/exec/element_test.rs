//! Any expression on one node or edge, as a mask for a path search.

use fixedbitset::FixedBitSet;

use super::batch::Batch;
use super::context::Context;
use super::evaluate::BoundExpr;
use crate::algebra::{Expr, OnFailure, Var};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::properties::attribute_name;
use crate::graph::{ID, LABEL};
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
    /// For tests of labels, and of properties against constants, which the search can make as it goes.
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
            Expr::In(needle, list) => {
                let comparison = if wanted { Comparison::Equal } else { Comparison::NotEqual };
                let masks = list.iter().map(|member| self.comparison_mask(cx, needle, comparison, member));
                let masks = masks.collect::<Option<Vec<_>>>().filter(|masks| !masks.is_empty())?;
                Some(if wanted { Mask::Any(masks) } else { Mask::All(masks) })
            }
            Expr::Property(..) => self.value_mask(cx, test, Comparison::Equal, Term::bool(wanted)),
            Expr::Builtin(builtin, arguments, _) => {
                let mask = match (builtin.name(), &arguments[..]) {
                    ("IS NULL", [property]) => Mask::Not(Box::new(Mask::Present(self.values(cx, property)?))),
                    ("has label", [Expr::Var(_), Expr::Constant(id)]) => {
                        self.label_mask(cx, cx.constant_term(*id))?
                    }
                    _ => return None,
                };
                Some(if wanted { mask } else { Mask::Not(Box::new(mask)) })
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
        let Expr::Constant(id) = *right else { return None };
        self.value_mask(cx, left, comparison, cx.constants[id.0 as usize].as_term()?)
    }

    fn value_mask<'g>(
        &self,
        cx: &Context<'g>,
        property: &Expr,
        comparison: Comparison,
        term: Term,
    ) -> Option<Mask<'g>> {
        let constant = cx.dictionary.value(term).into_owned();
        // A mask would take a date for its midnight.
        if Kinds::of_value(&constant).intersects(Kinds::TIME.union(Kinds::RICH_TIME)) {
            return None;
        }
        let condition = Condition::new(comparison, constant, Some(term));
        Some(Mask::Attribute(self.values(cx, property)?, condition, cx.graph().dictionary()))
    }

    fn label_mask<'g>(&self, cx: &Context<'g>, label: Term) -> Option<Mask<'g>> {
        let graph = cx.graph();
        let name = cx.dictionary.value(label).into_owned();
        if self.owner == Owner::Edge || graph.is_stand_in_label(name.as_str()?) {
            return None;
        }
        let labels = graph.attribute(Owner::Node, LABEL)?.by_id();
        Some(Mask::Attribute(
            labels,
            Condition::new(Comparison::Equal, name, Some(label)),
            graph.dictionary(),
        ))
    }

    /// The rows of the element's property. `None` if some are lists, which a mask would take for their members.
    fn values<'g>(&self, cx: &Context<'g>, property: &Expr) -> Option<&'g Index> {
        let graph = cx.graph();
        let (_, name) = property.as_property()?;
        let is_key = self.owner == Owner::Node && name == ID;
        let table = graph.attribute(self.owner, &attribute_name(self.owner, name));
        (!is_key && graph.is_scalar_property(self.owner, name))
            .then(|| table.map_or(Index::EMPTY, |table| table.by_id()))
    }
}

const MOST_WORK_PER_ELEMENT: u32 = 1 << 16;

fn too_much_work() -> crate::Error {
    crate::Error::limit("A test on each step of a path takes too long.")
        .hint("Test the whole path in a later WITH.")
}
