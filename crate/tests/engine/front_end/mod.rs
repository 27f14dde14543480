//! Parsing and lowering. Each `.txt` file here holds queries, each followed by lines that start with `>`: its
//! error, or its warnings and its plan before any rewrite. `GSPARQL_UPDATE=1` rewrites those lines.

mod fragments;
mod limits;
mod manual;
mod nesting;
mod parameters;
mod print;

use std::path::Path;

use gsparql::error::Diagnostic;
use gsparql::lower::{Lowered, Params, lower, lower_gsql};
use gsparql::syntax::{gsql, parameters, parse};
use gsparql::{Code, Graph, GraphBuilder, Language, Limits, Options, Query, Result, Value};

use crate::support::{paper_graph, rows};

type Compile = fn(&str, &Graph) -> Result<Lowered>;

#[test]
fn queries_lower_to_their_plans() {
    check_file("plans.txt", &paper_graph(), compile);
}

#[test]
fn syntax_errors_say_what_to_write() {
    check_file("syntax-errors.txt", &paper_graph(), compile);
}

#[test]
fn mistakes_of_meaning_are_explained() {
    check_file("semantics.txt", &paper_graph(), compile);
}

#[test]
fn gsql_lowers_to_the_same_algebra() {
    check_file("gsql-plans.txt", &manual::shop(), compile_gsql);
}

#[test]
fn mistakes_in_gsql_are_explained() {
    check_file("gsql-errors.txt", &manual::shop(), compile_gsql);
}

#[test]
fn operators_have_unique_ids_and_point_at_their_text() {
    let text = "SELECT ?x { ?x @age ?a; know Alice OPTIONAL { ?x ??p ?y FILTERPATH(Length(??p, < 3)) } \
                FILTER(?a > 1 && ?a < 99) } LIMIT 5";
    let plan = compile(text, &paper_graph()).unwrap().plan;
    let spans: Vec<_> =
        plan.chain.iter().map(|op| &text[op.span.start as usize..op.span.end as usize]).collect();
    let optional = "{ ?x ??p ?y FILTERPATH(Length(??p, < 3)) }";
    assert_eq!(spans, ["?x @age ?a", "know Alice", "Alice", optional, "?a > 1", "?a < 99", "SELECT ?x", "5"]);

    let mut ids = print::ids(&plan.chain);
    ids.sort_unstable();
    assert_eq!(ids, (0..11).collect::<Vec<_>>());
}

#[test]
fn new_parameters_get_their_own_warnings_and_errors() {
    let graph = paper_graph();
    let options = |name: &'static str, pattern: &'static str| Options {
        params: [("name".into(), Value::text(name)), ("pattern".into(), Value::text(pattern))].into(),
        ..Options::default()
    };
    let text = "SELECT ?l { $name know [] . [] @label ?l FILTER REGEX(?l, $pattern) }";
    let mut query = Query::prepare(&graph, text, &options("John", "a")).unwrap();
    for (name, warnings) in [("Alice", 0), ("Jhon", 1), ("John", 0)] {
        query.rebind(&graph, &options(name, "a")).unwrap();
        assert_eq!(query.warnings().len(), warnings, "{name}");
    }
    assert_eq!(query.rebind(&graph, &options("John", "(")).unwrap_err().code(), Code::Semantic);
}

#[test]
fn parameters_are_found_in_unfinished_queries() {
    assert_eq!(parameters("SELECT * { $b '$no' $a. # $no\n $b $ ", Language::Gsparql), ["b", "a"]);
    assert_eq!(
        parameters("SELECT $b, '$no\\' -- it's $no\n /* $no */ $a, $b, $ 'x", Language::Gsql),
        ["b", "a"]
    );
}

#[test]
fn a_choice_of_edges_takes_each_edge_once() {
    for undirected in [false, true] {
        let mut builder = GraphBuilder::new();
        let a = builder.node("a");
        let b = builder.node("b");
        let label = builder.edge_label("p");
        builder.add_edge(a, a, label, Some("loop"));
        builder.add_edge(a, b, label, Some("out"));
        let back = builder.add_edge(b, a, label, Some("back"));
        if undirected {
            builder.set_undirected(back);
        }
        let graph = builder.finish();
        assert_eq!(rows(&graph, "SELECT ?e { a ?e(p|^p|p) [] }"), ["[back]", "[loop]", "[out]"]);
        let gsql = Options { language: Language::Gsql, ..Options::default() };
        assert_eq!(graph.query_with("SELECT n FROM a, * n MATCH a-[p]-n", &gsql).unwrap().rows.len(), 3);
    }
}

/// Every query cut short, or with a character left out, gives a plan or an error with a place in the text.
#[test]
fn damaged_queries_fail_cleanly() {
    damage("plans.txt", &paper_graph(), compile);
    damage("gsql-plans.txt", &manual::shop(), compile_gsql);
}

fn damage(name: &str, graph: &Graph, compile: Compile) {
    for (query, _) in cases(&read(name)) {
        for (at, character) in query.char_indices() {
            let without = [&query[..at], &query[at + character.len_utf8()..]].concat();
            for text in [&query[..at], &without] {
                if let Err(error) = compile(text, graph) {
                    let span =
                        error.diagnostic().span.unwrap_or_else(|| panic!("no place for {error} in {text}"));
                    assert!(text.get(span.start as usize..span.end as usize).is_some(), "{text}");
                }
            }
        }
    }
}

fn compile(text: &str, graph: &Graph) -> Result<Lowered> {
    lower(&parse(text, &Limits::default())?, graph, &params())
}

fn compile_gsql(text: &str, graph: &Graph) -> Result<Lowered> {
    lower_gsql(&gsql::parse(text, &Limits::default())?, graph, &params())
}

fn params() -> Params {
    let values = [
        ("age", Value::Int(28)),
        ("two", Value::Int(2)),
        ("name", Value::text("Alice")),
        ("label", Value::text("know")),
        ("attribute", Value::text("age")),
        ("node", Value::Node(0)),
        ("edge", Value::Edge(2)),
    ];
    values.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

fn check_file(name: &str, graph: &Graph, compile: Compile) {
    let script = read(name);
    let mut updated = Vec::new();
    let mut differences = String::new();
    for (query, expected) in cases(&script) {
        let found: String =
            outcome(query, compile(query, graph)).iter().map(|line| format!("\n> {line}")).collect();
        if found != expected {
            differences += &format!("\n{query}\n--- expected{expected}\n--- found{found}\n");
        }
        updated.push(format!("{query}{found}\n"));
    }
    if std::env::var_os("GSPARQL_UPDATE").is_some() {
        std::fs::write(path(name), updated.join("\n")).unwrap();
    } else {
        assert!(differences.is_empty(), "{differences}");
    }
}

fn outcome(text: &str, result: Result<Lowered>) -> Vec<String> {
    let show = |kind: &str, Diagnostic { message, span, .. }: &Diagnostic| {
        let place = span.map_or("", |span| &text[span.start as usize..span.end as usize]);
        format!("{kind} at «{}»: {message}", place.replace('\n', " "))
    };
    match result {
        Err(error) => {
            let first = show(&format!("{:?} error", error.code()), error.diagnostic());
            [first].into_iter().chain(error.diagnostic().hint.clone()).collect()
        }
        Ok(Lowered { plan, warnings, structural_params, .. }) => {
            let mut lines: Vec<_> = warnings.iter().map(|warning| show("Warning", warning)).collect();
            if !structural_params.is_empty() {
                lines.push(format!("Shaped by: {}", structural_params.join(", ")));
            }
            lines.extend(print::plan(&plan));
            lines
        }
    }
}

fn cases(script: &str) -> impl Iterator<Item = (&str, &str)> {
    script.trim_end().split("\n\n").map(|case| case.split_at(case.find("\n> ").unwrap_or(case.len())))
}

fn read(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap().replace("\r\n", "\n")
}

fn path(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/engine/front_end").join(name)
}
