//! Expressions. They pay little heed to kinds, so that errors are common too.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::patterns::Group;
use super::phrase::*;
use super::scope::{ALL_BUT_PATHS, PATHS, Role};
use super::style::Style;
use crate::properties::strategies::weighted;

const CALLS: &[&str] = &[
    "ABS(#0)",
    "STR(#0)",
    "-(#0)",
    "ROUND(#0)",
    "STRLEN(#0)",
    "UCASE(#0)",
    "LCASE(#0)",
    "CONCAT(STR(#0), \"ed\")",
    "REPLACE(STR(#0), \"[e2]\", \"$0$0\")",
    "YEAR(#0)",
    "xsd:integer(#0)",
    "DATATYPE(#0)",
    "(#0 + 3000000000)",
    "(#0 * 0.5)",
];

const TESTS: &[&str] =
    &["isNumeric(#0)", "REGEX(#0, \"^R|e$\", \"i\")", "CONTAINS(STR(#0), \"2\")", "sameTerm(#0, 2)"];

/// Groups that match many times for one row. `#0` is a node of the row, `#1` a value, and the rest are new.
const MANY_MATCHES: &[&str] = &[
    "{ #2 p #0 }",
    "{ #2 @rank #3 FILTER(#2 != #0) }",
    "{ #0 p|^p #2 . #3 p|^p #2 FILTER(#3 != #0) }",
    "{ #0 p|^p #2 . #2 @n #3 FILTER(#3 >= #1) }",
    "{ #2 @n #3 FILTER(#3 != #1) }",
    "{ { #0 p #2 } UNION { #2 p #0 } OPTIONAL { #2 @n #3 } }",
    "{ #0 p* #2 . #2 @n #3 FILTER(#3 + 1 > #1 || #2 = #0) }",
];

/// By the depth to which they nest.
#[derive(Clone)]
pub struct Expressions {
    pub values: Vec<Phrases>,
    pub conditions: Vec<Phrases>,
}

/// `inner` is what an `EXISTS` may hold.
pub fn expressions(style: &Style, inner: Option<&BoxedStrategy<Group>>) -> Expressions {
    let operand = operands();
    let exists = inner.map(existence_tests);
    let mut values = vec![operand.clone()];
    let mut conditions = vec![simple_conditions(style, &operand, exists.as_ref())];
    for depth in 0..2 {
        let value = values[depth].clone();
        let condition = conditions[depth].clone();
        let operator = words(&["+", "-", "*", "/"]);
        values.push(weighted([
            (24, operand.clone()),
            (5, template(&["(#0 #1 #2)"], [&value, &operator, &value])),
            (4, template(CALLS, [&value])),
            (1, template(&["IF(#0, #1, #2)"], [&condition, &value, &value])),
            (2, template(&["COALESCE(#0, #1)"], [&value, &value])),
            (1, template(&["(#0)"], [&condition])),
        ]));
        conditions.push(weighted([
            (27 + style.exists + style.equations, simple_conditions(style, &value, exists.as_ref())),
            (5, template(&["(#0) && (#1)", "(#0) || (#1)"], [&condition, &condition])),
            (2, template(&["!(#0)"], [&condition])),
        ]));
    }
    Expressions { values, conditions }
}

/// Expressions that give a node, or at times a value that no edge can end in.
pub fn computed_nodes(condition: &Phrases) -> Phrases {
    let node = variable(&[Role::Node], &node_parameter());
    let texts =
        &["COALESCE(#0, #1)", "IF(#2, #0, #1)", "IF(#2, #0, #1)", "COALESCE(#3 / 0, #0)", "IF(#2, #0, #3)"];
    template(texts, [&node, &node, condition, &operands()])
}

fn operands() -> Phrases {
    let operand = |(index, constant)| Phrase::Operand(index, Box::new(constant));
    (any::<Index>(), constants()).prop_map(operand).boxed()
}

fn constants() -> Phrases {
    weighted([(3, constant_of("n")), (1, constant_of("w")), (1, constant_of("s"))])
}

/// Conditions without `&&`, `||` and `!`.
fn simple_conditions(style: &Style, value: &Phrases, exists: Option<&Phrases>) -> Phrases {
    let operand = operands();
    let bound = variable(ALL_BUT_PATHS, &Just(Phrase::FreshVariable).boxed());
    let mut choices = vec![
        (10, template(&["#0 #1 #2"], [value, &comparison(), &constants()])),
        (4, template(&["#0 #1 #2"], [value, &comparison(), value])),
        (5, identities()),
        (3, template(&["BOUND(#0)", "!BOUND(#0)"], [&bound])),
        (2, template(&["#0 IN (#1)", "#0 NOT IN (#1)"], [&operand, &list(", ", 75, &operand)])),
        (2, template(TESTS, [&operand])),
        (1, value.clone()),
        (style.equations, template(&["#0 = #1"], [&operand, &operand])),
    ];
    if let Some(exists) = exists {
        choices.push((style.exists, exists.clone()));
    }
    weighted(choices)
}

fn existence_tests(inner: &BoxedStrategy<Group>) -> Phrases {
    let fresh = Just(Phrase::FreshVariable).boxed();
    let node = variable(&[Role::Node], &fresh);
    let value = variable(&[Role::Value], &constant_of("n"));
    let many_matches = template(MANY_MATCHES, [&node, &value, &fresh, &fresh]);
    let any_group = inner.clone().prop_map(|group| Phrase::Correlated(group.into())).boxed();
    template(&["EXISTS #0", "NOT EXISTS #0"], [&weighted([(1, many_matches), (4, any_group)])])
}

/// Comparisons of two nodes, edges or paths.
fn identities() -> Phrases {
    const ROLES: &[&[Role]] = &[&[Role::Node], &[Role::Node], &[Role::Node], &[Role::Edge], PATHS];
    let parts = (select(ROLES), select(&["!=", "="][..]), any::<[Index; 2]>(), node_parameter());
    let of_variables = parts
        .prop_map(|(roles, operator, indexes, node)| Phrase::Identity(roles, operator, indexes, node.into()));
    let node = variable(&[Role::Node], &node_parameter());
    let with_parameter = template(&["#0 != #1", "#0 = #1", "#1 = #0"], [&node, &node_parameter()]);
    weighted([(85, of_variables.boxed()), (15, with_parameter)])
}
