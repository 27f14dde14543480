//! The pest grammars of G-SPARQL and G-SQL.
//!
//! They are a crate of their own so that they can be built for speed where the engine is built for size: pest's
//! combinators are slow unless they are inlined, and parsing is the largest part of a small query.

use pest::error::{ErrorVariant, InputLocation};
use pest::{Parser, Token};

/// One parser for both languages, so that they share tokens and one copy of pest's generic code.
#[derive(pest_derive::Parser)]
#[grammar = "gsparql.pest"]
#[grammar = "gsql.pest"]
struct Grammar;

/// A rule that matched, and the bytes that it took. The nodes within it follow it.
pub struct Node {
    pub rule: Rule,
    pub start: usize,
    pub end: usize,
    /// How many nodes it has, with itself.
    pub size: usize,
}

/// The furthest byte that the parser reached, and the rules that it tried there.
pub struct Failure {
    pub at: usize,
    pub tried: Vec<Rule>,
}

/// Outside strings, `text` has no comments, and no white space but spaces.
pub fn parse(rule: Rule, text: &str) -> Result<Vec<Node>, Failure> {
    let tokens = Grammar::parse(rule, text).map_err(failure)?.tokens();
    let mut nodes = Vec::with_capacity(tokens.len() / 2);
    let mut open = Vec::with_capacity(16);
    for token in tokens {
        match token {
            Token::Start { rule, pos } => {
                open.push(nodes.len());
                nodes.push(Node { rule, start: pos.pos(), end: pos.pos(), size: 1 });
            }
            Token::End { pos, .. } => {
                let Some(at) = open.pop() else { continue };
                // Pest counts in the spaces before an optional part that is not there.
                let taken = text.as_bytes()[nodes[at].start..pos.pos()].trim_ascii_end();
                nodes[at].end = nodes[at].start + taken.len();
                nodes[at].size = nodes.len() - at;
            }
        }
    }
    Ok(nodes)
}

#[cold]
fn failure(error: pest::error::Error<Rule>) -> Failure {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    match error.variant {
        ErrorVariant::ParsingError { positives, .. } => Failure { at, tried: positives },
        ErrorVariant::CustomError { .. } => Failure { at, tried: Vec::new() },
    }
}
