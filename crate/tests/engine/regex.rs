//! Regular expressions: against another engine, beyond ASCII, and under the step budget.

use gsparql::exec::Step;
use gsparql::value::{Function, RegexCache};
use gsparql::{GraphBuilder, Options, Query, Value};
use proptest::prelude::*;

use crate::properties::runner::{Verdict, for_all};
use crate::support::{add_value, rows};

fn call(function: Function, arguments: &[&str]) -> Value<'static> {
    let arguments: Vec<_> = arguments.iter().map(|&text| Value::text(text)).collect();
    function.call(&arguments, &mut RegexCache::default()).into_owned()
}

/// In the syntax that XPath and regex-lite share.
fn patterns() -> impl Strategy<Value = String> {
    let atom = proptest::sample::select(
        &["a", "b", "c", " ", ".", "[ab]", "[^a]", "\\w", "\\s", "^", "$", "\\b", "\\B"][..],
    );
    atom.prop_map(String::from).prop_recursive(4, 16, 3, |inner| {
        let repeat = proptest::sample::select(
            &["*", "+", "?", "*?", "+?", "??", "{2}", "{1,}", "{0,2}", "{1,3}?"][..],
        );
        prop_oneof![
            proptest::collection::vec(inner.clone(), 1..4).prop_map(|parts| parts.concat()),
            proptest::collection::vec(inner.clone(), 2..4).prop_map(|parts| format!("({})", parts.join("|"))),
            (inner, repeat).prop_map(|(inner, repeat)| format!("({inner}){repeat}")),
        ]
    })
}

#[test]
fn matches_and_groups_are_those_of_regex_lite() {
    let letters = proptest::sample::select(&['a', 'a', 'b', 'c', ' '][..]);
    let texts = proptest::collection::vec(letters, 0..12).prop_map(String::from_iter);
    for_all((patterns(), texts), 4000, 20, |(pattern, text)| {
        let expected = regex_lite::Regex::new(&pattern).unwrap();
        let is_match = call(Function::Regex, &[&text, &pattern]);
        if is_match != Value::Bool(expected.is_match(&text)) {
            return Err(format!("REGEX gives {is_match}"));
        }
        let replaced = call(Function::Replace, &[&text, &pattern, "<$0,$1,$2>"]);
        if expected.is_match("") {
            return if replaced == Value::Unbound { Ok(Verdict::Skipped) } else { Err("no failure".into()) };
        }
        match expected.replace_all(&text, "<${0},${1},${2}>") {
            expected if replaced == Value::text(&*expected) => {
                Ok(Verdict::Compared { rows: usize::from(expected != text) })
            }
            expected => Err(format!("REPLACE gives {replaced}, not {expected}")),
        }
    });
}

#[test]
fn a_word_boundary_knows_the_letters_of_every_script() {
    for (text, pattern, expected) in [
        ("café", r"caf\b", false),
        ("café", r"café\b", true),
        ("un été chaud", r"\bété\b", true),
        ("répété", r"\bété", false),
        ("répété", r"\Bété", true),
        ("да нет", r"\bнет\b", true),
    ] {
        assert_eq!(call(Function::Regex, &[text, pattern]), Value::Bool(expected), "{pattern} in {text}");
    }
}

#[test]
fn patterns_that_would_exhaust_the_stack_or_the_memory_fail() {
    let nested = format!("{}a{}", "(?:".repeat(5000), ")".repeat(5000));
    let repeated = format!("a{}", "{1}".repeat(5000));
    for pattern in [&nested, &repeated, "((a{999}){999}){999}", "(?:){4000000000}", &r"\w".repeat(9000)] {
        assert_eq!(call(Function::Regex, &["a", pattern]), Value::Unbound);
    }
}

/// A long search takes many steps, wherever it stands in its expression, and the answers do not change.
#[test]
fn a_search_stops_when_the_budget_is_spent() {
    let mut builder = GraphBuilder::new();
    add_value(&mut builder, "short", "t", Value::text("abc"));
    add_value(&mut builder, "no", "t", Value::text("ab".repeat(4000)));
    add_value(&mut builder, "yes", "t", Value::text("ab".repeat(4000) + "c"));
    let graph = builder.finish();
    let slow = r#""(a|b){200}c""#;

    for (text, expected) in [
        (format!("SELECT ?n {{ ?n @t ?t FILTER REGEX(?t, {slow}) }}"), &["(yes)"][..]),
        (
            format!(
                r#"SELECT ?n {{ ?n @t ?t FILTER(REGEX(?t, "^a") && REGEX(?t, {slow}) = REGEX(UCASE(?t), {slow})) }}"#
            ),
            &["(no)", "(short)"],
        ),
        (
            format!(
                r#"SELECT ?n {{ ?n @t ?t BIND(REPLACE(?t, {slow}, "$1") AS ?u) FILTER(STRLEN(?u) = 7801 && !REGEX(?u, {slow})) }}"#
            ),
            &["(yes)"],
        ),
    ] {
        let options = Options::default();
        let mut execution = Query::prepare(&graph, &text, &options).unwrap().start(&graph, &options).unwrap();
        let mut steps = 0;
        let mut row_count = 0;
        loop {
            match execution.step(10_000).unwrap() {
                Step::Done => break,
                Step::Rows => row_count += execution.rows().len(),
                Step::Paused => steps += 1,
            }
        }
        // Each long text takes 8,000 characters times about 600 instructions.
        assert!(steps > 500, "{text} took only {steps} steps");
        assert_eq!(row_count, expected.len(), "{text}");
        assert_eq!(rows(&graph, &text), expected);
    }
}
