//! Parameters that hold times as results write them, and parameters that these languages cannot take.

use std::sync::Arc;

use gsparql::store::Owner;
use gsparql::{Code, Graph, GraphBuilder, Language, Options, Query, Value};

use crate::support::run;

const DAY: &str = "2020-01-31";
const MOMENT: &str = "2021-06-01T10:30:00.250Z";

/// A chain `a → b → c → d`. `@born` holds times, `@code` holds the same as text, and `@seen` holds both kinds.
fn graph() -> Graph {
    let time = |text| Value::parse_time(text).unwrap();
    let nodes = [
        ("a", "2019-05-05", time("2019-05-05")),
        ("b", DAY, time(DAY)),
        ("c", MOMENT, Value::text(DAY)),
        ("d", "2022-12-24", Value::text("2022-12-24")),
    ];
    let mut builder = GraphBuilder::new();
    let next = builder.edge_label("next");
    let mut previous = None;
    for (id, born, seen) in nodes {
        let node = builder.node(id);
        builder.add_label(node, "Person");
        for (name, value) in [("born", time(born)), ("code", Value::text(born)), ("seen", seen)] {
            let attribute = builder.attribute(Owner::Node, name);
            builder.add_value(attribute, node, &value);
        }
        if let Some(previous) = previous.replace(node) {
            builder.add_edge(previous, node, next, None);
        }
    }
    builder.finish()
}

fn options(language: Language, day: &'static str) -> Options {
    let params = [("day".into(), Value::text(day)), ("moment".into(), Value::text(MOMENT))].into();
    Options { language, params, ..Options::default() }
}

/// The ids in the result, sorted and run together.
fn ids(graph: &Graph, query: &Query, options: &Options) -> String {
    let mut rows = run(graph, query, options).unwrap();
    rows.sort();
    rows.concat().replace(['(', ')'], "")
}

/// Each query is also prepared with other values first, to see that it takes the new one.
#[track_caller]
fn check(language: Language, text: &str, expected: &str) {
    let graph = graph();
    for (first, optimize) in [(DAY, true), (DAY, false), ("no time", true), ("2019-05-05", true)] {
        let mut query =
            Query::prepare(&graph, text, &Options { optimize, ..options(language, first) }).unwrap();
        let options = Options { optimize, ..options(language, DAY) };
        query.rebind(&graph, &options).unwrap();
        assert_eq!(ids(&graph, &query, &options), expected, "{text}, first with {first}");
        assert_eq!(query.warnings(), [], "{text}");
    }
}

/// Checks a pattern on each of the three attributes, for which `@@` stands.
#[track_caller]
fn check_attributes(pattern: &str, of_one_kind: &str, of_both_kinds: &str) {
    for (name, expected) in [("@born", of_one_kind), ("@code", of_one_kind), ("@seen", of_both_kinds)] {
        check(Language::Gsparql, &format!("SELECT ?x {{ {} }}", pattern.replace("@@", name)), expected);
    }
}

#[test]
fn a_time_parameter_matches_in_patterns() {
    check_attributes("?x @@ $day", "b", "bc");
    check_attributes("?x @@ $moment", "c", "");
    check_attributes("?x @@ != $day", "acd", "ad");
    check_attributes("?x @@ > $day", "cd", "d");
    check_attributes("?x @id ?i FILTER NOT EXISTS { ?x @@ $day }", "acd", "ad");
}

#[test]
fn a_time_parameter_compares_in_expressions() {
    check_attributes("?x @@ ?v FILTER(?v = $day)", "b", "bc");
    check_attributes("?x @@ ?v FILTER($day != ?v)", "acd", "ad");
    check_attributes("?x @@ ?v FILTER(?v <= $day)", "ab", "abc");
    check_attributes("?x @@ ?v FILTER(!(?v < $day))", "bcd", "bcd");
    check_attributes("?x @@ ?v FILTER(?v IN ($day, $moment))", "bc", "bc");
    check_attributes("?x @@ ?v FILTER(?v NOT IN ($day, $moment))", "ad", "ad");
    check_attributes("?x @@ ?v FILTER($day IN (?v, 1))", "b", "bc");
    check_attributes("?x @@ ?v FILTER(sameTerm(?v, $day))", "b", "bc");
    check_attributes("?x @@ ?v FILTER(COALESCE(?v, 1) = IF(true, $day, $moment))", "b", "bc");
    check_attributes("?x @@ ?v FILTER(xsd:date(?v) = $day)", "b", "bc");
}

#[test]
fn a_time_parameter_is_followed_through_variables() {
    check_attributes("?x @@ ?v BIND(?v AS ?w) FILTER(?w = $day)", "b", "bc");
    check_attributes("BIND($day AS ?d) ?x @@ ?v FILTER(?v > ?d && STRLEN(?d) = 10)", "cd", "d");
    check_attributes("BIND($day AS ?d) BIND(?d AS ?e) ?x @@ ?e", "b", "bc");
    check_attributes("VALUES ?d { $day $moment } ?x @@ ?d", "bc", "bc");
    check_attributes("?x @@ ?d VALUES ?d { $day $day }", "bb", "bbcc");
    check_attributes("VALUES ?d { $day } OPTIONAL { ?x @@ ?d }", "b", "bc");
    check_attributes("?x @id ?i VALUES ?d { $day } FILTER NOT EXISTS { ?x @@ ?d }", "acd", "ad");
    check_attributes("?x @id ?i VALUES ?d { $day } MINUS { ?x @@ ?d }", "acd", "ad");
    check_attributes("{ SELECT ?x (MAX(?v) AS ?m) { ?x @@ ?v } GROUP BY ?x } FILTER(?m = $day)", "b", "bc");
    check_attributes("{ SELECT (MIN(?d) AS ?m) { VALUES ?d { $day $moment } } } ?x @@ ?m", "b", "bc");
}

#[test]
fn a_time_parameter_works_in_path_filters() {
    let from_a = |test| format!("?s @id a. ?s ??p ?x FILTERPATH(AllNodes(??p, {test}))");
    check_attributes(&from_a("@@ $day"), "bc", "bcd");
    check_attributes(&from_a("@@ != $day"), "b", "b");
    check_attributes(&from_a("!(@@ > $day)"), "bc", "bcd");
}

#[test]
fn date_functions_take_a_time_parameter() {
    let text = "SELECT (YEAR($day) AS ?y) (HOURS(?m) AS ?h) (STRLEN($day) AS ?n) ?m { BIND($moment AS ?m) }";
    check(Language::Gsparql, text, &format!("2020 10 10 \"{MOMENT}\""));
    check(Language::Gsql, "SELECT MONTH($day), MINUTE($moment) FROM Person LIMIT 1", "1 30");
}

#[test]
fn gsql_takes_a_time_parameter() {
    for (condition, of_one_kind, of_both_kinds) in [
        ("WHERE @@ = $day", "b", "bc"),
        ("WHERE @@ <> $day", "acd", "ad"),
        ("WHERE @@ IN ($day, $moment)", "bc", "bc"),
        ("WHERE @@ BETWEEN $day AND $moment", "bc", "bc"),
        ("WHERE $day BETWEEN @@ AND @@", "b", "bc"),
        ("WHERE COALESCE(@@, 0) < $day", "a", "a"),
        ("WHERE CASE $day WHEN @@ THEN TRUE END", "b", "bc"),
        ("GROUP BY p HAVING MAX(@@) = $day", "b", "bc"),
    ] {
        for (name, expected) in [("born", of_one_kind), ("code", of_one_kind), ("seen", of_both_kinds)] {
            check(
                Language::Gsql,
                &format!("SELECT p FROM Person p {}", condition.replace("@@", name)),
                expected,
            );
        }
    }
}

#[test]
fn other_text_is_not_a_time() {
    let graph = graph();
    for (text, day) in
        [("SELECT ?x { ?x @born $day }", "2020-01-31 00:00"), ("SELECT ?x { ?x @born '2020-01-31' }", DAY)]
    {
        let options = options(Language::Gsparql, day);
        let query = Query::prepare(&graph, text, &options).unwrap();
        assert_eq!(ids(&graph, &query, &options), "");
        assert_eq!(query.warnings().len(), 1);
    }
}

#[test]
fn a_parameter_that_meets_no_time_leaves_the_plan_reusable() {
    let query = gsparql::syntax::parse("SELECT * { ?x @code $day; @born ?b }", &Default::default()).unwrap();
    let lowered = gsparql::lower::lower(&query, &graph(), &options(Language::Gsparql, DAY).params).unwrap();
    assert!(lowered.structural_params.is_empty());
}

#[test]
fn lists_and_maps_are_refused_by_name() {
    let graph = graph();
    for value in [Value::List(Arc::new([Value::Int(1)])), Value::Map(Default::default())] {
        for (language, text) in [
            (Language::Gsparql, "SELECT * { ?x @born $day }"),
            (Language::Gsparql, "SELECT * { ?x $day ?y }"),
            (Language::Gsparql, "SELECT * { VALUES ?x { $day } }"),
            (Language::Gsql, "SELECT p FROM Person p WHERE code IN ($day)"),
        ] {
            let mut options = options(language, DAY);
            let mut query = Query::prepare(&graph, text, &options).unwrap();
            options.params.insert("day".into(), value.clone());
            for error in [
                Query::prepare(&graph, text, &options).unwrap_err(),
                query.rebind(&graph, &options).unwrap_err(),
            ] {
                assert_eq!(error.code(), Code::Semantic);
                assert!(error.to_string().contains("`$day` is a"), "{error}");
            }
        }
    }
}
