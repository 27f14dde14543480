//! A file of several statements, as tutorials and exports write them.

use super::scan::{Kind, Token, tokens};

pub struct Command<'t> {
    /// Where its text starts in the script, in bytes.
    pub start: usize,
    pub text: &'t str,
    /// Set for `:param name => text`, whose text is an expression.
    pub parameter: Option<String>,
}

/// Statements end with `;`. A command of Neo4j's shell, such as `:begin`, ends with its line. Only `:param` has a
/// meaning here, since the whole script is one transaction.
pub fn commands(script: &str) -> Vec<Command<'_>> {
    let mut commands = Vec::new();
    let mut tokens = tokens(script).peekable();
    while let Some(first) = tokens.next() {
        let start = first.span.start as usize;
        if first.is(":") {
            let line_end = script[start..].find('\n').map_or(script.len(), |length| start + length);
            let on_line =
                std::iter::from_fn(|| tokens.next_if(|token| (token.span.start as usize) < line_end));
            commands.extend(parameter_command(
                script,
                &on_line.filter(|token| !token.is(";")).collect::<Vec<_>>(),
            ));
        } else if !first.is(";") {
            let last = tokens.by_ref().take_while(|token| !token.is(";")).last().unwrap_or(first);
            commands.push(Command { start, text: &script[start..last.span.end as usize], parameter: None });
        }
    }
    commands
}

fn parameter_command<'t>(script: &'t str, tokens: &[Token]) -> Option<Command<'t>> {
    let [command, name, equals, arrow, value @ ..] = tokens else { return None };
    (command.is("param") && name.is_name() && equals.is("=") && arrow.is(">")).then_some(())?;
    let start = value.first()?.span.start as usize;
    Some(Command {
        start,
        text: &script[start..value.last()?.span.end as usize],
        parameter: Some(name.name()),
    })
}

/// The names of the files that a script's `LOAD CSV` clauses give as plain strings.
pub fn csv_names(script: &str) -> Vec<&str> {
    let mut names = Vec::new();
    let mut recent = [""; 2];
    for token in tokens(script) {
        let [before, previous] = recent;
        let follows_from = ["CSV", "HEADERS"].iter().any(|word| before.eq_ignore_ascii_case(word))
            && previous.eq_ignore_ascii_case("FROM");
        if follows_from && token.kind == Kind::String {
            names.push(base_name(&token.text[1..token.text.len() - 1]));
        }
        recent = [previous, token.text];
    }
    names
}

/// The last part of a path or a URL, without a query.
pub fn base_name(url: &str) -> &str {
    let path = url.split_once('?').map_or(url, |(path, _)| path);
    path.rsplit_once(['/', '\\']).map_or(path, |(_, name)| name)
}
