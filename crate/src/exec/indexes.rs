//! The graph's lazy indexes that a plan reads. They are built before the plan is opened, under the same budget as
//! any other work. What a cancelled query has built stays with the graph, for the next one to finish.

use crate::algebra::{Labels, PathCondition, PathPattern, Route, Test};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::{Graph, LABEL};
use crate::physical::{Algorithm, IndexName, Pipeline};
use crate::store::{AttributeTable, Owner};

/// Builds until the budget is spent. Returns whether all are ready.
pub fn prepare(graph: &Graph, plan: &Pipeline, budget: &mut Budget) -> Result<bool> {
    let mut outcome = Ok(true);
    plan.uses(&mut |algorithm| {
        outcome = prepare_for(graph, algorithm, budget);
        !matches!(outcome, Ok(true))
    });
    outcome
}

fn prepare_for(graph: &Graph, algorithm: &Algorithm, budget: &mut Budget) -> Result<bool> {
    let mut by_value: Option<&AttributeTable> = None;
    let mut needs_all_edges = false;
    match algorithm {
        Algorithm::Lookup(lookup) => match lookup.index {
            IndexName::ByValue(owner, name) => by_value = graph.attribute(owner, name),
            // Planning has asked for this one. With it the next plan need not read the values.
            IndexName::ById(owner, name) => {
                by_value = graph.attribute(owner, name).filter(|table| table.is_indexing_values())
            }
            IndexName::Adjacency(labels, _) => needs_all_edges = !matches!(labels, Labels::One(_)),
        },
        Algorithm::Intersect(lists, _) => {
            needs_all_edges = lists.iter().any(|list| *list.labels == Labels::Any)
        }
        Algorithm::PathSearch(search) => {
            needs_all_edges = takes_any_label(&search.pattern.route);
            by_value = graph.attribute(Owner::Node, LABEL).filter(|_| tests_neighbours(search.pattern));
        }
        _ => {}
    }
    if needs_all_edges && !graph.topology().prepare_all_edges(budget)? {
        return Ok(false);
    }
    by_value.map_or(Ok(true), |table| table.prepare_by_value(budget))
}

fn takes_any_label(route: &Route) -> bool {
    match route {
        Route::Step(hops) => hops.iter().any(|hop| hop.labels == Labels::Any),
        Route::Sequence(parts) | Route::Alternative(parts) => parts.iter().any(takes_any_label),
        Route::ZeroOrOne(inner) | Route::OneOrMore(inner) => takes_any_label(inner),
    }
}

/// Such a test finds its neighbours by their label.
fn tests_neighbours(pattern: &PathPattern) -> bool {
    fn is_on_neighbours(test: &Test) -> bool {
        match test {
            Test::Attribute(..) | Test::Holds(..) => false,
            Test::Neighbour(..) => true,
            Test::Not(inner) => is_on_neighbours(inner),
            Test::And(tests) | Test::Or(tests) => tests.iter().any(is_on_neighbours),
        }
    }
    let conditions = pattern.filters.iter().map(|filter| &filter.condition);
    conditions
        .into_iter()
        .any(|condition| matches!(condition, PathCondition::Count(_, _, test) if is_on_neighbours(test)))
}
