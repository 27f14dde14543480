//! What the algebra can say and G-SPARQL cannot. Each test lowers a query, and then edits its plan.

use gsparql::algebra::{
    Aggregate, Chain, Expr, OnFailure, Op, Operator, Output, Plan, Role, Semantics, SortKey, Var, Variable,
};
use gsparql::exec::Execution;
use gsparql::optimize::optimize;
use gsparql::value::{AggregateFunction, Equality, Instant, Order};
use gsparql::{Code, Graph, GraphBuilder, Limits, Options, Query, Result, Value};

use crate::support::{add_value, drain, paper_graph};

pub fn lower(graph: &Graph, text: &str) -> Plan {
    Query::prepare(graph, text, &Options { optimize: false, ..Options::default() }).unwrap().plan().clone()
}

pub fn run_as_is(graph: &Graph, plan: &Plan, semantics: Semantics) -> Result<Vec<String>> {
    drain(graph, Execution::with_semantics(graph, plan, semantics, &[], None, &Limits::default())?)
}

/// The rows in their order, which must be the same rows with and without the optimiser.
pub fn run(graph: &Graph, plan: &Plan, semantics: Semantics) -> Result<Vec<String>> {
    let mut optimised = plan.clone();
    optimize(&mut optimised, graph, None);
    let rows = run_as_is(graph, &optimised, semantics)?;
    assert_eq!(sorted(run_as_is(graph, plan, semantics)?), sorted(rows.clone()));
    Ok(rows)
}

pub fn sorted(mut rows: Vec<String>) -> Vec<String> {
    rows.sort();
    rows
}

fn rows_under(graph: &Graph, text: &str, change: fn(&mut Semantics)) -> Result<Vec<String>> {
    let mut semantics = Semantics::default();
    change(&mut semantics);
    run(graph, &lower(graph, text), semantics)
}

fn var(plan: &Plan, name: &str) -> Var {
    Var(plan.variables.iter().position(|variable| variable.name == name).unwrap() as u32)
}

/// The chain of the plan's `OPTIONAL` or `EXISTS`.
fn lateral_chain(plan: &mut Plan) -> &mut Chain {
    let holder = plan.chain.iter_mut().find(|operator| operator.op.is_lateral()).unwrap();
    &mut holder.op.chains_mut()[0]
}

fn append(chain: &mut Chain, ops: impl IntoIterator<Item = Op>) {
    for op in ops {
        let id = 1000 + chain.len() as u32;
        chain.push(Operator { op, id, span: chain[0].span, estimated_rows: 0.0 });
    }
}

#[test]
fn a_failure_is_null_or_an_error_as_the_language_chooses() {
    let graph = paper_graph();
    for (expression, code) in [
        ("?age / 0", Code::Arithmetic),
        ("9223372036854775807 + ?age", Code::Arithmetic),
        ("?age + \"a\"", Code::Type),
        ("UCASE(?age)", Code::Type),
        ("COALESCE(?age / 0, ?nothing)", Code::Arithmetic),
        ("SUM(STR(?age))", Code::Type),
        ("SUM(9223372036854775807 - ?age)", Code::Arithmetic),
    ] {
        let text = format!("SELECT DISTINCT ({expression} AS ?x) {{ ?p @age ?age }}");
        assert_eq!(rows_under(&graph, &text, |_| ()).unwrap(), ["-"], "{expression}");
        let error =
            rows_under(&graph, &text, |semantics| semantics.on_failure = OnFailure::Abort).unwrap_err();
        assert_eq!(error.code(), code, "{expression}");
    }
}

#[test]
fn null_is_not_a_failure() {
    let text = "SELECT (?office + 1 AS ?next) (STR(?office) AS ?text) (IF(true, 1, 1 / 0) AS ?one)
                { ?p @age ?age OPTIONAL { ?p @office ?office } }";
    let rows = rows_under(&paper_graph(), text, |semantics| semantics.on_failure = OnFailure::Abort);
    assert_eq!(sorted(rows.unwrap()), ["- - 1", "- - 1", "519 \"518\" 1"]);
}

#[test]
fn the_language_chooses_the_order() {
    let graph = paper_graph();
    let values = "VALUES ?x { 2 UNDEF \"a\" true 1.5 }";
    let sort = format!("SELECT ?x {{ {values} }} ORDER BY ?x");
    let extremes = format!("SELECT (MIN(?x) AS ?min) (MAX(?x) AS ?max) {{ {values} FILTER BOUND(?x) }}");
    let nulls_last = |semantics: &mut Semantics| semantics.order = Order::NullsLast;

    assert_eq!(rows_under(&graph, &sort, |_| ()).unwrap(), ["-", "true", "1.5", "2", "\"a\""]);
    assert_eq!(rows_under(&graph, &sort, nulls_last).unwrap(), ["\"a\"", "true", "1.5", "2", "-"]);
    assert_eq!(rows_under(&graph, &extremes, |_| ()).unwrap(), ["true \"a\""]);
    assert_eq!(rows_under(&graph, &extremes, nulls_last).unwrap(), ["\"a\" 2"]);
}

#[test]
fn the_language_chooses_whether_a_date_is_its_midnight() {
    let midnight = Instant::from_micros(86_400_000_000).unwrap();
    let mut builder = GraphBuilder::new();
    add_value(&mut builder, "day", "at", Value::Date(midnight));
    add_value(&mut builder, "time", "at", Value::DateTime(midnight));
    let graph = builder.finish();

    for (text, by_value, by_type) in [
        ("SELECT * { ?a @at ?t. ?b @at ?t }", 4, 2),
        ("SELECT * { ?a @at ?t. ?b @at ?u FILTER(?t = ?u) }", 4, 2),
        ("SELECT * { ?a @at ?t { SELECT ?t { ?b @at ?t } LIMIT 9 } }", 4, 2),
        ("SELECT * { ?a @at ?t FILTER(?t = \"1970-01-02\"^^xsd:date) }", 2, 1),
        ("SELECT * { ?a @at \"1970-01-02\"^^xsd:date }", 2, 1),
        ("SELECT DISTINCT ?t { ?a @at ?t }", 1, 2),
        ("SELECT ?u { ?a @at ?t BIND(COALESCE(?t) AS ?u) } GROUP BY ?u", 1, 2),
    ] {
        let counts =
            [|_: &mut Semantics| (), |semantics: &mut Semantics| semantics.equality = Equality::ByType]
                .map(|change| rows_under(&graph, text, change).unwrap().len());
        assert_eq!(counts, [by_value, by_type], "{text}");
    }
}

#[test]
fn lists_and_maps_pass_through_every_operator() {
    let graph = paper_graph();
    let list = |members: &[i64]| Value::List(members.iter().map(|&member| Value::Int(member)).collect());
    let mut plan = lower(
        &graph,
        "SELECT ?x (COUNT(*) AS ?n) { VALUES ?x { 101 102 103 104 } VALUES ?y { 101 102 104 } FILTER(?x = ?y) }
         GROUP BY ?x ORDER BY DESC(?x)",
    );
    for constant in &mut plan.constants {
        constant.value = match constant.value {
            Value::Int(101) => list(&[1, 2]),
            Value::Int(102) => list(&[2, 1]),
            Value::Int(103) => Value::List([Value::Float(1.0), Value::Int(2)].into()),
            _ => Value::Map(vec![("k".to_owned(), list(&[]))].into()),
        };
    }
    assert_eq!(run(&graph, &plan, Semantics::default()).unwrap(), ["{k: []} 1", "[2, 1] 1", "[1, 2] 2"]);
}

#[test]
fn a_correlated_chain_sorts_and_slices_for_each_row() {
    let graph = paper_graph();
    let mut plan = lower(
        &graph,
        "SELECT ?p ?age { ?p @label ?name FILTER(STRSTARTS(?name, 'Paper')) OPTIONAL { ?a authorOf ?p. ?a @age ?age } }",
    );
    let oldest_first =
        Op::Sort { keys: vec![SortKey { var: var(&plan, "age"), descending: true }], top: None };
    append(lateral_chain(&mut plan), [oldest_first, Op::Slice { offset: 1, limit: Some(1) }]);
    assert_eq!(sorted(run(&graph, &plan, Semantics::default()).unwrap()), ["(2) 42", "(6) 28"]);
}

#[test]
fn a_correlated_chain_groups_for_each_row() {
    let graph = paper_graph();
    let mut plan = lower(&graph, "SELECT ?p ?age { ?p @age ?age OPTIONAL { ?p authorOf ?paper } }");
    let count = Var(plan.variables.len() as u32);
    plan.variables.push(Variable { name: "count".into(), hidden: false, role: Role::Value });
    plan.chain.retain(|operator| !matches!(operator.op, Op::Project(_)));
    plan.output = Output::Rows(vec![var(&plan, "p"), count]);

    // Smith's only paper is left out, so his group has no rows.
    let is_not_smith = lower(&graph, "SELECT * { ?p @age ?age FILTER(?age > 30) }");
    plan.constants = is_not_smith.constants;
    let test = Expr::Compare(
        Expr::Var(var(&plan, "age")).into(),
        gsparql::value::Comparison::Greater,
        Expr::Constant(gsparql::algebra::ConstantId(0)).into(),
    );
    let aggregate = Aggregate {
        output: count,
        function: AggregateFunction::Count,
        argument: None,
        is_strict: false,
        distinct: None,
        separator: String::new(),
    };
    append(
        lateral_chain(&mut plan),
        [Op::Select(test), Op::Group { keys: vec![], aggregates: vec![aggregate] }],
    );
    assert_eq!(sorted(run(&graph, &plan, Semantics::default()).unwrap()), ["(1) 1", "(3) 2", "(8) 0"]);
}

#[test]
fn an_existence_test_can_skip_rows() {
    let graph = paper_graph();
    let mut plan = lower(&graph, "SELECT ?p { ?p @age ?age FILTER EXISTS { ?p authorOf ?paper } }");
    append(lateral_chain(&mut plan), [Op::Slice { offset: 1, limit: None }]);
    assert_eq!(run(&graph, &plan, Semantics::default()).unwrap(), ["(3)"]);
}

#[test]
fn a_plan_can_keep_the_order_of_its_rows() {
    let graph = paper_graph();
    for (continuation, expected) in [
        ("?p authorOf ?x", "(8) (3) (3) (1)"),
        ("?p (know|supervise)* ?x", "(8) (3) (3) (1) (1) (1)"),
        ("OPTIONAL { ?p know ?x }", "(8) (3) (1)"),
        ("{ ?p know ?x } UNION { ?p affiliated ?x }", "(8) (3) (1) (1)"),
    ] {
        let mut plan = lower(&graph, &format!("SELECT ?p {{ ?p @age ?age BIND(1 AS ?cut) {continuation} }}"));
        plan.chain.retain(|operator| !matches!(operator.op, Op::Project(_)));
        let rest = plan.chain.split_off(2);
        let youngest_first =
            Op::Sort { keys: vec![SortKey { var: var(&plan, "age"), descending: false }], top: None };
        append(&mut plan.chain, [youngest_first, Op::KeepOrder(rest)]);
        assert_eq!(run(&graph, &plan, Semantics::default()).unwrap().join(" "), expected, "{continuation}");
    }
}
