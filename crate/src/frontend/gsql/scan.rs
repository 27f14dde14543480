//! One pass before pest, which takes out the comments and bounds the nesting.

use crate::error::{Error, Result, Span};
use crate::frontend::parsing::{is_keyword, is_letter, is_space, too_deep};
use crate::limits::Limits;

/// The text with a space for each byte of its comments and white space, so that places in it stay as they were.
pub fn blank(text: &str, limits: &Limits) -> Result<String> {
    let mut blanked = String::with_capacity(text.len());
    let mut depth = 0usize;
    let mut previous = "";
    for token in tokens(text) {
        let at = Span::new(blanked.len(), blanked.len() + 1);
        let is_comment =
            token.starts_with('#') || token.starts_with("/*") || (token.starts_with("--") && token != "-->");
        if is_comment || token.starts_with(is_space) {
            blanked.extend(std::iter::repeat_n(' ', token.len()));
            continue;
        }
        blanked.push_str(token);
        let is_word = |keyword| is_keyword(token, keyword) && previous != ".";
        if token == "(" || is_word("CASE") {
            depth += 1;
        } else if token == ")" || is_word("END") {
            depth = depth.saturating_sub(1);
        }
        if depth > limits.capped_query_nesting() {
            return Err(too_deep(at, limits.capped_query_nesting()));
        }
        previous = token;
    }
    match &text[blanked.len()..] {
        "" => Ok(blanked),
        rest => Err(unclosed(rest, Span::new(blanked.len(), blanked.len() + 1))),
    }
}

/// They cover the text, up to a quotation or a comment that is never closed.
pub fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || first_token(text).inspect(|token| text = &text[token.len()..]))
}

/// A word, a parameter, a quotation, a comment, an arrow or one character. `None` at the end, or if it is never closed.
pub fn first_token(text: &str) -> Option<&str> {
    let first = text.chars().next()?;
    let length = match text.as_bytes() {
        [b'-', b'-', b'>', ..] | [b'<', b'-', b'-', ..] => 3,
        [b'#', ..] | [b'-', b'-', ..] => text.find(['\n', '\r']).unwrap_or(text.len()),
        [b'/', b'*', ..] => text[2..].find("*/")? + 4,
        [b'\'' | b'"', ..] => text[1..].find(first)? + 2,
        _ if is_letter(first) || first == '$' => {
            text.len() - text[first.len_utf8()..].trim_start_matches(is_letter).len()
        }
        _ => first.len_utf8(),
    };
    Some(&text[..length])
}

fn unclosed(rest: &str, at: Span) -> Error {
    let (what, hint) = match &rest[..1] {
        "'" => ("string", "End it with '. Inside a string, write that quote twice: 'O''Brien'."),
        "\"" => ("name", "End it with \"."),
        _ => ("comment", "End it with `*/`."),
    };
    Error::syntax(format!("This {what} is never closed."), at).hint(hint)
}
