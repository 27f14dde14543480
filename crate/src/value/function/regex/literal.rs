//! Text that every match of a pattern contains. Looking for that is many times faster than running the pattern.

use super::syntax::{self, Flags, Node, Syntax};

/// Every ASCII text that the pattern matches contains this, once it is put in lower case.
pub(crate) fn required_literal(pattern: &str, flags: &str) -> Option<String> {
    let syntax = syntax::parse(pattern, Flags::parse(flags)?).ok()?;
    let mut runs = vec![String::new()];
    gather_runs(&syntax, &syntax.root, &mut runs);
    runs.into_iter().max_by_key(String::len).filter(|run| !run.is_empty())
}

/// Extends the last run of literal characters, or ends it.
fn gather_runs(syntax: &Syntax, node: &Node, runs: &mut Vec<String>) {
    match node {
        Node::Set(set) => match syntax.sets[*set as usize].as_ascii_letter() {
            Some(letter) => runs.last_mut().expect("there is always a run").push(letter),
            None => runs.push(String::new()),
        },
        Node::Anchor(_) => {}
        Node::Group(_, inner) => gather_runs(syntax, inner, runs),
        Node::Sequence(parts) => parts.iter().for_each(|part| gather_runs(syntax, part, runs)),
        Node::Alternative(parts) if parts.len() == 1 => gather_runs(syntax, &parts[0], runs),
        Node::Alternative(_) | Node::Repeat { .. } => runs.push(String::new()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_longest_run_that_no_match_can_lack() {
        let cases = [
            ("^(?:.*Graph.*)$", "", Some("graph")),
            ("ab(cd)e?fg", "i", Some("abcd")),
            ("a\\.b[0-9]", "", Some("a.b")),
            ("a b", "x", Some("ab")),
            ("one|two", "", None),
            ("(one)*", "", None),
            ("é", "", None),
        ];
        for (pattern, flags, literal) in cases {
            assert_eq!(required_literal(pattern, flags).as_deref(), literal, "{pattern}");
        }
    }
}
