//! Lowers names outside patterns. A name is a string, but next to a node it means what it does at the end of a
//! pattern: the nodes with that label. So `?x = ex:alice` works on a graph from RDF as it does in SPARQL.

use super::Lowering;
use super::block::Block;
use crate::algebra::{ConstantId, Expr, Op, Operand, Operator, Role, Var};
use crate::error::{Result, Span};
use crate::frontend::gsparql::ast::{self, Constant, ConstantKind, ExprKind, Name, Spelling};
use crate::frontend::lower::builder::{attribute, one_of};
use crate::graph::LABEL;
use crate::store::Owner;
use crate::value::Comparison;

/// Whether a node has one of some labels.
pub struct LabelTest {
    node: Var,
    labels: Vec<ConstantId>,
    negated: bool,
}

impl<'q> Lowering<'q> {
    /// Recognises `?x = Alice`, `?x != Alice` and `?x IN (Alice, John)`, if `?x` is a node.
    pub(super) fn label_test(&mut self, expr: &'q ast::Expr, block: &Block) -> Result<Option<LabelTest>> {
        let (node, names, negated) = match &expr.kind {
            ExprKind::Compare(left, comparison @ (Comparison::Equal | Comparison::NotEqual), right) => {
                let (node, name) = if as_name(left).is_some() { (right, left) } else { (left, right) };
                (node, std::slice::from_ref(&**name), *comparison == Comparison::NotEqual)
            }
            ExprKind::In(node, names) if !names.is_empty() => (node, &names[..], false),
            _ => return Ok(None),
        };
        let are_names = names.iter().all(|name| as_name(name).is_some());
        let Some(node) = self.as_node(node, block).filter(|_| are_names) else { return Ok(None) };
        let mut labels = Vec::new();
        for name in names.iter().filter_map(as_name) {
            let label = self.plan.constant(name)?;
            self.plan.check_node_label(label, name.span);
            labels.push(label);
        }
        Ok(Some(LabelTest { node, labels, negated }))
    }

    pub(super) fn has_label(&mut self, test: LabelTest, block: &mut Block, span: Span) -> Result<Expr> {
        let LabelTest { node, labels, negated } = test;
        let label = self.plan.temporary(LABEL);
        let mut chain = self.plan.chain(one_of(label, &labels), span);
        self.plan.push(&mut chain, attribute(Owner::Node, node, LABEL, Operand::Var(label)), span);
        let is_certain = block.bound.certain.contains(node);
        let chain = if is_certain { chain } else { self.plan.chain(Op::Join(chain), span) };
        let found = self.mark(chain, block, span)?;
        let test = if negated { Expr::Not(Box::new(found)) } else { found };
        Ok(if is_certain { test } else { Expr::If(Box::new([Expr::Bound(node), test, self.unbound()])) })
    }

    /// The test as a whole filter. For one label that is a pattern, from which a plan can start.
    pub(super) fn keep_labelled(&mut self, test: LabelTest, block: &mut Block, span: Span) -> Result<Op> {
        Ok(match test.labels[..] {
            [label] if !test.negated && block.bound.certain.contains(test.node) => {
                attribute(Owner::Node, test.node, LABEL, Operand::Constant(label))
            }
            _ => Op::Select(self.has_label(test, block, span)?),
        })
    }

    /// In `VALUES ?x { Alice ex:bob }`, if `?x` is a node, each name stands for the nodes with that label.
    pub(super) fn read_names_as_nodes(&mut self, operator: &mut Operator) {
        let (Op::Values(values), span) = (&mut operator.op, operator.span) else { return };
        let mut chain = Vec::new();
        for (_, column) in self.notes.named_columns.extract_if(.., |(block, _)| *block == span) {
            let node = values.variables[column];
            if *self.plan.role(node) == Role::Node {
                let label = self.plan.temporary(LABEL);
                values.variables[column] = label;
                values
                    .rows
                    .iter()
                    .filter_map(|row| row[column])
                    .for_each(|id| self.plan.check_node_label(id, span));
                self.plan.push(&mut chain, attribute(Owner::Node, node, LABEL, Operand::Var(label)), span);
            }
        }
        if !chain.is_empty() {
            let values = std::mem::replace(&mut operator.op, Op::Join(Vec::new()));
            let mut joined = self.plan.chain(values, span);
            joined.append(&mut chain);
            operator.op = Op::Join(joined);
        }
    }

    /// A bare word is a string, which is seldom meant if a variable or an attribute has its name.
    pub(super) fn check_bare_word(&mut self, constant: &Constant) {
        let ConstantKind::Name(Name { text, spelling: Spelling::Bare, span }) = &constant.kind else {
            return;
        };
        let advice = if self.scope.find(text).is_some() {
            format!("The variable is `?{text}`.")
        } else if self.plan.catalog.attribute(Owner::Node, text).is_some() {
            format!("Read the attribute with `?x @{text} ?{text}`.")
        } else if text.eq_ignore_ascii_case("NULL") {
            "Test for a missing value with `!BOUND(?x)`.".to_owned()
        } else {
            return;
        };
        self.plan.warn(*span, &|_| format!("`{text}` is read as the string \"{text}\". {advice}"));
    }

    fn as_node(&self, expr: &ast::Expr, block: &Block) -> Option<Var> {
        let ExprKind::Variable(variable) = &expr.kind else { return None };
        let var = self.scope.find(&variable.name).filter(|&var| self.is_visible(var, block))?;
        match self.plan.role(var) {
            Role::Value => self.notes.subjects.contains(var).then_some(var),
            role => (*role == Role::Node).then_some(var),
        }
    }
}

fn as_name(expr: &ast::Expr) -> Option<&Constant> {
    match &expr.kind {
        ExprKind::Constant(constant @ Constant { kind: ConstantKind::Name(_), .. }) => Some(constant),
        _ => None,
    }
}
