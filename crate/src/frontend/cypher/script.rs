//! A file of several statements, as tutorials and exports write them.

use std::iter::Peekable;

use super::scan::{Kind, Token, tokens};

pub struct Command<'t> {
    /// Where its text starts in the script, in bytes.
    pub start: usize,
    pub text: &'t str,
    pub role: Role,
}

pub enum Role {
    Statement,
    /// Of `:param name => text`, whose text is an expression.
    Parameter(String),
    /// Of `:param text`, whose text is a map.
    Parameters,
}

/// Statements end with `;`. A command of Neo4j's shell, such as `:begin`, ends with its line, unless a bracket is
/// open. Only `:param` has a meaning here, since the whole script is one transaction.
pub fn commands(script: &str) -> Vec<Command<'_>> {
    let mut commands = Vec::new();
    let mut tokens = tokens(script).peekable();
    while let Some(first) = tokens.next() {
        let start = first.span.start as usize;
        if first.is(":") {
            // `:auto` only stands before a statement.
            if tokens.next_if(|token| token.is("auto")).is_none() {
                commands.extend(parameter_command(script, &shell_command(script, first, &mut tokens)));
            }
        } else if !first.is(";") {
            let last = tokens.by_ref().take_while(|token| !token.is(";")).last().unwrap_or(first);
            commands.push(Command {
                start,
                text: &script[start..last.span.end as usize],
                role: Role::Statement,
            });
        }
    }
    commands
}

/// Takes the tokens that follow the colon.
fn shell_command<'t>(
    script: &str,
    colon: Token<'t>,
    tokens: &mut Peekable<impl Iterator<Item = Token<'t>>>,
) -> Vec<Token<'t>> {
    let mut taken = Vec::new();
    let mut end = colon.span.end;
    let mut depth = 0;
    let is_on_line =
        |end: u32, token: &Token| !script[end as usize..token.span.start as usize].contains('\n');
    while let Some(token) = tokens.next_if(|token| depth > 0 || is_on_line(end, token) && !token.is(";")) {
        depth += match token.text {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        };
        end = token.span.end;
        taken.push(token);
    }
    taken
}

fn parameter_command<'t>(script: &'t str, tokens: &[Token]) -> Option<Command<'t>> {
    let (role, value) = match tokens {
        [command, ..] if !command.is("param") && !command.is("params") => return None,
        [_, name, equals, arrow, value @ ..] if name.is_name() && equals.is("=") && arrow.is(">") => {
            (Role::Parameter(name.name()), value)
        }
        [_, value @ ..] => (Role::Parameters, value),
        [] => return None,
    };
    let start = value.first()?.span.start as usize;
    Some(Command { start, text: &script[start..value.last()?.span.end as usize], role })
}

/// The names of the files that a script's `LOAD CSV` clauses may read. A URL can be put together from parameters,
/// so any of its strings counts.
pub fn csv_names(script: &str) -> Vec<&str> {
    if !tokens(script).zip(tokens(script).skip(1)).any(|(load, csv)| load.is("LOAD") && csv.is("CSV")) {
        return Vec::new();
    }
    let strings = tokens(script).filter(|token| token.kind == Kind::String);
    strings.map(|token| base_name(&token.text[1..token.text.len() - 1])).collect()
}

/// Whether a text that is not named as a script starts as only one would.
pub fn starts_script(text: &str) -> bool {
    const OPENINGS: [[&str; 2]; 6] = [
        ["CREATE", "("],
        ["MERGE", "("],
        ["CREATE", "CONSTRAINT"],
        ["CREATE", "INDEX"],
        ["LOAD", "CSV"],
        [":", "begin"],
    ];
    let mut tokens = tokens(text);
    let (Some(first), Some(second)) = (tokens.next(), tokens.next()) else { return false };
    OPENINGS.iter().any(|[one, other]| first.is(one) && second.is(other))
}

/// The last part of a path or a URL, without a query.
pub fn base_name(url: &str) -> &str {
    let path = url.split_once('?').map_or(url, |(path, _)| path);
    path.rsplit_once(['/', '\\']).map_or(path, |(_, name)| name)
}
