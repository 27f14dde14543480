//! Rewrites a plan into one with the same rows that runs faster.

mod order;
mod rule;

use crate::algebra::{Plan, validate};
use crate::graph::Graph;

/// Is given a rule's name, and the plan that it left.
pub type Observer<'o> = &'o mut dyn FnMut(&'static str, &Plan);

struct Rule {
    name: &'static str,
    description: &'static str,
    apply: fn(&mut Plan, &Graph),
}

const FIRST_PLAN: &str = "as written";

/// Each runs once, in this order.
const RULES: &[Rule] = &[
    Rule {
        name: "properties as patterns",
        description: "A property that a filter needs is read by a pattern, which can use its index.",
        apply: rule::property::apply,
    },
    Rule {
        name: "edges that must differ",
        description: "Two edges are not tested for being the same where the graph shows that they cannot be.",
        apply: rule::distinct_edges::apply,
    },
    Rule {
        name: "least length",
        description: "Paths of which only the least length is read are searched for a shortest one.",
        apply: rule::least_length::apply,
    },
    Rule {
        name: "unnest joins",
        description: "A group that means the same when it sees the rows before it continues those rows.",
        apply: rule::unnest::apply,
    },
    Rule {
        name: "minus to anti-join",
        description: "A MINUS whose shared variables are always bound is probed with each row.",
        apply: rule::minus::apply,
    },
    Rule {
        name: "unused shortest path",
        description: "A shortest path that nothing reads only has to exist.",
        apply: rule::unused::paths,
    },
    Rule {
        name: "unused edge",
        description: "An edge variable that nothing reads is dropped, which leaves its label.",
        apply: rule::unused::edges,
    },
    Rule {
        name: "path of one edge",
        description: "A path that must have one edge becomes an edge pattern.",
        apply: rule::single_edge::apply,
    },
    Rule {
        name: "push selections down",
        description: "Filters run as soon as their variables are bound, and patterns before optional parts.",
        apply: rule::push_down::apply,
    },
    Rule {
        name: "separate parts",
        description: "Parts that only a comparison relates are worked out apart, and then joined on it.",
        apply: rule::separate::apply,
    },
    Rule {
        name: "known node",
        description: "A filter that equates a variable with a given node or edge becomes a row to start from.",
        apply: rule::known_node::apply,
    },
    Rule {
        name: "order patterns",
        description: "Patterns are put in the order of least estimated work, with path searches above them.",
        apply: order::apply,
    },
];

pub fn optimize(plan: &mut Plan, graph: &Graph, mut observer: Option<Observer>) {
    // A caller's own plan may be invalid from the start, and that is no fault of a rule.
    let is_checked = cfg!(debug_assertions) && validate(plan).is_ok();
    if let Some(observer) = &mut observer {
        observer(FIRST_PLAN, plan);
    }
    for rule in RULES {
        let before = observer.is_some().then(|| plan.chain.clone());
        (rule.apply)(plan, graph);
        if is_checked {
            assert_eq!(validate(plan), Ok(()), "after the rule \"{}\"", rule.name);
        }
        if let Some(observer) = observer.as_mut().filter(|_| before.as_ref() != Some(&plan.chain)) {
            observer(rule.name, plan);
        }
    }
}

/// Whether optimising this plan may rely on what the graph's rows are like for more than speed.
pub(crate) fn reads_rows(plan: &Plan) -> bool {
    rule::single_edge::may_apply(plan)
}

/// One sentence on what a rule does.
pub fn describe(name: &str) -> &'static str {
    match name {
        FIRST_PLAN => "Each pattern becomes an operator, in the order of the text.",
        _ => RULES.iter().find(|rule| rule.name == name).map_or("", |rule| rule.description),
    }
}
