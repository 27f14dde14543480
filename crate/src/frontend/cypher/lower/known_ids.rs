//! `WHERE id(n) = $id` is how applications name a node. Such a node is looked up, and the pattern starts from it.

use super::Lowerer;
use super::types::Type;
use crate::algebra::{Op, Role};
use crate::builtin::kinds;
use crate::error::Result;
use crate::frontend::cypher::ast::{Expr, ExprKind, Name, Pattern};
use crate::value::Comparison;

impl<'q> Lowerer<'q> {
    /// Binds the nodes of these patterns whose ids the filter gives. The filter itself stays.
    pub(super) fn bind_known_ids(&mut self, patterns: &'q [Pattern], filter: Option<&'q Expr>) -> Result<()> {
        for conjunct in filter.map(Expr::conjuncts).unwrap_or_default() {
            let (left, right, is_symmetric) = match &conjunct.value {
                ExprKind::Compare(operands, kinds) if kinds[..] == [Comparison::Equal] => {
                    (&operands[0], &operands[1], true)
                }
                ExprKind::Operator("IN", operands) => (&operands[0], &operands[1], false),
                _ => continue,
            };
            let sides = [(left, right), (right, left)];
            for (call, ids) in sides.into_iter().take(if is_symmetric { 2 } else { 1 }) {
                if let Some((name, function)) = self.id_of_new_node(call, patterns)
                    && self.is_at_hand(ids)
                {
                    self.bind_nodes(name, function, ids)?;
                }
            }
        }
        Ok(())
    }

    /// The node's name, and the function that finds nodes by that kind of id.
    fn id_of_new_node(&self, call: &Expr, patterns: &'q [Pattern]) -> Option<(&'q Name, &'static str)> {
        let ExprKind::Call { name, arguments, .. } = &call.value else { return None };
        let [Expr { value: ExprKind::Variable(variable), .. }] = &arguments[..] else { return None };
        let function = match name.value.as_str() {
            "id" => "nodes by id",
            "elementid" => "nodes by elementId",
            _ => return None,
        };
        // A selector chooses among all paths, before the filter asks anything of their inner nodes.
        let ends = |pattern: &'q Pattern| {
            let nodes = &pattern.path.nodes;
            let stride = if pattern.selector.is_some() { nodes.len() - 1 } else { 1 };
            nodes.iter().step_by(stride.max(1)).filter_map(|node| node.value.name.as_ref())
        };
        let name = patterns.iter().flat_map(ends).find(|name| name.value == *variable)?;
        self.find(variable).is_none().then_some((name, function))
    }

    /// Whether it can be worked out before the patterns are matched, at little cost.
    fn is_at_hand(&self, expr: &Expr) -> bool {
        match &expr.value {
            ExprKind::Literal(_) | ExprKind::Parameter(_) => true,
            ExprKind::Variable(name) => self.find(name).is_some(),
            ExprKind::Property(..) | ExprKind::Operator("[]" | "member of", _) => {
                expr.operands().into_iter().all(|operand| self.is_at_hand(operand))
            }
            _ => false,
        }
    }

    fn bind_nodes(&mut self, name: &'q Name, function: &str, ids: &'q Expr) -> Result<()> {
        let value = self.expr(ids)?;
        let nodes = self.apply(function, vec![value], ids.span)?;
        let nodes = self.operand(nodes, ids.span);
        let node = self.hidden(&name.value, Role::Value);
        self.push(Op::Unwind(node, nodes), ids.span);
        self.bind(name, node, Type::of(kinds::NODE), false);
        self.element_variable(Some(name), crate::store::Owner::Node).map(drop)
    }
}
