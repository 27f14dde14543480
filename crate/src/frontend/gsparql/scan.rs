//! A rough tokenizer that never recurses. It prepares a query for pest, and finds its way around one that pest has refused.

use crate::error::{Error, Result, Span};
use crate::frontend::parsing::{is_letter, is_space, too_deep};
use crate::limits::Limits;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, a name or a number.
    Word,
    Variable,
    /// A string, an IRI or a parameter.
    Constant,
    /// A quote with no partner. The token is the quote alone.
    Unclosed,
    Open,
    Close,
    Symbol,
}

#[derive(Clone, Copy)]
pub struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
}

/// The text with a space for each byte of its comments and white space, which pest would be slow to look for between
/// all tokens. It ends at a quote that is never closed. Also bounds the nesting, on which pest recurses.
pub fn blank(text: &str, limits: &Limits) -> Result<String> {
    let bytes = text.as_bytes();
    let mut blanked = String::with_capacity(text.len());
    let mut at = 0;
    let mut depth = 0_usize;
    while let Some(&byte) = bytes.get(at) {
        let mut spaces = 0;
        match byte {
            b'(' | b'{' if depth == limits.capped_query_nesting() => {
                return Err(too_deep(Span::new(at, at + 1), depth));
            }
            b'(' | b'{' => depth += 1,
            b')' | b'}' => depth = depth.saturating_sub(1),
            b'"' | b'\'' => match string_length(&bytes[at..]) {
                Some(length) => at += length - 1,
                None => break,
            },
            b'<' => at += iri_length(&bytes[at + 1..]).map_or(0, |length| length - 1),
            b'\\' => at += 1,
            b'#' => spaces = bytes[at..].iter().take_while(|&&byte| byte != b'\n' && byte != b'\r').count(),
            // The first bytes of the other characters that may be white space.
            b'\t'..=b'\r' | 0xC2 | 0xE3 => {
                spaces = text[at..].chars().next().filter(|&first| is_space(first)).map_or(0, char::len_utf8);
            }
            _ => {}
        }
        if spaces > 0 {
            blanked.push_str(&text[blanked.len()..at]);
            (0..spaces).for_each(|_| blanked.push(' '));
        }
        at += spaces.max(1);
    }
    blanked.push_str(&text[blanked.len()..text.len().min(at + 1)]);
    Ok(blanked)
}

pub fn unclosed_string(quote: Token) -> Error {
    let at = Span { end: quote.span.start + 1, ..quote.span };
    Error::syntax("This string is never closed.", at).hint(format!(
        "End it with {0} on the same line. Inside a string, write that quote as \\{0}.",
        quote.text
    ))
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start_matches(|c| is_space(c) || c == '\u{FEFF}');
            if !rest.starts_with('#') {
                break;
            }
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r');
        }
        let (kind, length) = first_token(rest)?;
        let start = text.len() - rest.len();
        let token = Token { kind, text: &rest[..length], span: Span::new(start, start + length) };
        rest = &rest[length..];
        Some(token)
    })
}

fn first_token(text: &str) -> Option<(Kind, usize)> {
    let mut chars = text.chars();
    let first = chars.next()?;
    let after = chars.as_str();
    let up_to = |rest: &str| text.len() - rest.len();
    Some(match first {
        '(' | '{' => (Kind::Open, 1),
        ')' | '}' => (Kind::Close, 1),
        '"' | '\'' => string_length(text.as_bytes()).map_or((Kind::Unclosed, 1), |n| (Kind::Constant, n)),
        '<' => iri_length(after.as_bytes()).map_or((Kind::Symbol, 1), |n| (Kind::Constant, n)),
        '$' if after.starts_with(is_letter) => (Kind::Constant, up_to(after.trim_start_matches(is_letter))),
        '?' => {
            let name = after.strip_prefix(['?', '*']).unwrap_or(after);
            let rest = name.trim_start_matches(is_letter);
            if rest.len() < name.len() { (Kind::Variable, up_to(rest)) } else { (Kind::Symbol, 1) }
        }
        // An escape in a prefixed name.
        '\\' => (Kind::Word, 1 + chars.next().map_or(0, char::len_utf8)),
        _ if is_letter(first) => (Kind::Word, up_to(text.trim_start_matches(|c| is_letter(c) || c == '-'))),
        _ => (Kind::Symbol, first.len_utf8()),
    })
}

fn string_length(text: &[u8]) -> Option<usize> {
    let quote = &text[..if text.starts_with(&[text[0]; 3]) { 3 } else { 1 }];
    let mut at = quote.len();
    while !text.get(at..)?.starts_with(quote) {
        at += if *text.get(at)? == b'\\' { 2 } else { 1 };
    }
    Some(at + quote.len())
}

/// `text` is what follows the `<`.
fn iri_length(text: &[u8]) -> Option<usize> {
    let end = text.iter().position(|byte| *byte <= b' ' || b"<>\"{|}^`\\".contains(byte))?;
    let is_comparison = b"?$=".contains(&text[0]) || text[..end].windows(2).any(|pair| pair == b"&&");
    (text[end] == b'>' && !is_comparison).then_some(end + 2)
}
