//! `CASE`, with or without a subject.

use super::Parser;
use crate::error::{Result, Span};
use crate::frontend::cypher::ast::{Expr, ExprKind, Located, Loop, LoopKind};
use crate::value::{Comparison, Value};

/// The variable that stands for the subject in its tests.
const SUBJECT: &str = "subject of CASE";
const TEST_OPENERS: [&str; 12] =
    ["=", "<>", "!=", "<", "<=", ">", ">=", "=~", "IS", ": :", "STARTS WITH", "ENDS WITH"];
/// How many levels [`chosen_branch`] puts above the tests.
const ADDED_HEIGHT: usize = 6;

/// One of the things that follow a `WHEN`.
enum Choice {
    Value(Expr),
    /// Such as `> 3` or `IS NULL`, with [`SUBJECT`] put before it.
    Test(Expr),
}

impl Parser<'_> {
    /// After the keyword.
    #[inline(never)]
    pub(super) fn case(&mut self) -> Result<ExprKind> {
        let subject = if self.peek().is("WHEN") { None } else { Some(self.expression()?) };
        let mut choices = Vec::new();
        let mut results = Vec::new();
        while results.is_empty() || self.peek().is("WHEN") {
            self.expect("WHEN")?;
            choices.push(match subject {
                Some(_) => self.commas(Self::choice)?,
                None => vec![Choice::Value(self.expression()?)],
            });
            self.expect("THEN")?;
            results.push(self.expression()?);
        }
        let otherwise = self.expression_after(&["ELSE"])?.map(Box::new);
        self.expect("END")?;

        let is_plain = choices.iter().all(|choices| matches!(choices[..], [Choice::Value(_)]));
        let (subject, values) = match subject {
            Some(subject) if !is_plain => {
                self.height += ADDED_HEIGHT;
                let numbers = (0..choices.len()).map(|number| branch_number(number, subject.span)).collect();
                (Some(chosen_branch(subject, choices)), numbers)
            }
            _ => (subject, choices.into_iter().flatten().map(Choice::into_expr).collect::<Vec<_>>()),
        };
        let branches = values.into_iter().zip(results).map(|(value, result)| [value, result]).collect();
        Ok(ExprKind::Case { subject: subject.map(Box::new), branches, otherwise })
    }

    fn choice(&mut self) -> Result<Choice> {
        if !TEST_OPENERS.iter().any(|words| self.has_ahead(0, words)) {
            return self.expression().map(Choice::Value);
        }
        let start = self.peek().span;
        let test = self.operation_on(subject_at(start))?;
        self.node_of(start, test).map(Choice::Test)
    }
}

impl Choice {
    fn into_expr(self) -> Expr {
        let (Self::Value(expr) | Self::Test(expr)) = self;
        expr
    }

    fn into_test(self) -> Expr {
        match self {
            Self::Test(test) => test,
            Self::Value(value) => {
                let span = value.span;
                Located {
                    value: ExprKind::Compare(vec![subject_at(span), value], vec![Comparison::Equal]),
                    span,
                }
            }
        }
    }
}

/// The number of the first branch that the subject meets: `[s IN [subject] | CASE WHEN test(s) THEN 0 … END][0]`.
/// The loop lets many tests read a subject that is evaluated once.
fn chosen_branch(subject: Expr, choices: Vec<Vec<Choice>>) -> Expr {
    let span = subject.span;
    let node = |value| Located { value, span };
    let mut branches = Vec::new();
    for (number, choices) in choices.into_iter().enumerate() {
        branches.extend(choices.into_iter().map(|choice| [choice.into_test(), branch_number(number, span)]));
    }
    let each = Loop {
        kind: LoopKind::Comprehension,
        name: Located { value: SUBJECT.into(), span },
        list: node(ExprKind::Operator("[]", vec![subject])),
        filter: None,
        body: Some(node(ExprKind::Case { subject: None, branches, otherwise: None })),
    };
    let numbers = node(ExprKind::Loop(Box::new(each)));
    node(ExprKind::Operator("member of", vec![numbers, branch_number(0, span)]))
}

fn subject_at(span: Span) -> Expr {
    Located { value: ExprKind::Variable(SUBJECT.into()), span }
}

fn branch_number(number: usize, span: Span) -> Expr {
    Located { value: ExprKind::Literal(Value::Int(number as i64)), span }
}
