//! The terminals of Turtle's grammar (W3C RDF 1.1 Turtle, section 6.5).

use std::borrow::Cow;

use crate::formats::detect::without_comments;

/// The text still to read. Methods give `None`, and take nothing, where it does not start with their terminal.
pub struct Cursor<'a>(pub &'a str);

impl<'a> Cursor<'a> {
    /// The first character after any space and comments.
    pub fn peek(&mut self) -> Option<char> {
        self.0 = without_comments(self.0);
        self.0.chars().next()
    }

    pub fn eat(&mut self, mark: &str) -> bool {
        self.peek();
        self.0.strip_prefix(mark).map(|rest| self.0 = rest).is_some()
    }

    /// A word that is not the start of a longer name, in any letter case.
    pub fn keyword(&mut self, word: &str) -> bool {
        self.peek();
        let Some((start, rest)) = self.0.split_at_checked(word.len()) else { return false };
        let goes_on = rest.trim_start_matches('.').starts_with(is_name_character)
            || rest.starts_with(':') && !word.starts_with('@');
        let is_word = start.eq_ignore_ascii_case(word) && !goes_on;
        self.0 = if is_word { rest } else { self.0 };
        is_word
    }

    /// `<…>`, not yet resolved against the base.
    pub fn iri(&mut self) -> Option<Cow<'a, str>> {
        self.peek();
        let body = self.0.strip_prefix('<')?;
        let (iri, rest) = body.split_at(body.find(['>', '<', '\n', '\r'])?);
        let iri = unescape(iri)?;
        let rest = rest.strip_prefix('>')?;
        self.0 = rest;
        Some(iri)
    }

    /// `prefix:local`, where either may be empty. A blank node has the prefix `_`.
    pub fn prefixed_name(&mut self) -> Option<(&'a str, Cow<'a, str>)> {
        self.peek();
        let (prefix, rest) = self.0.split_at(self.0.find(|c| !is_name_character(c) && c != '.')?);
        let rest = rest.strip_prefix(':')?;
        let mut characters = rest.char_indices();
        let mut length = 0;
        while let Some((at, character)) = characters.next() {
            match character {
                '\\' => length = at + 1 + characters.next()?.1.len_utf8(),
                // A name cannot end with one.
                '.' => {}
                _ if is_name_character(character) || character == ':' || character == '%' => {
                    length = at + character.len_utf8()
                }
                _ => break,
            }
        }
        let local;
        (local, self.0) = rest.split_at(length);
        Some((prefix, if local.contains('\\') { local.replace('\\', "").into() } else { local.into() }))
    }

    /// In one or three quotes of either sort.
    pub fn string(&mut self) -> Option<Cow<'a, str>> {
        let quotes = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quotes| self.0.starts_with(quotes))?;
        let body = &self.0[quotes.len()..];
        let mut at = 0;
        while !body.as_bytes().get(at..)?.starts_with(quotes.as_bytes()) {
            at += match body.as_bytes().get(at)? {
                b'\n' | b'\r' if quotes.len() == 1 => return None,
                b'\\' => 2,
                _ => 1,
            };
        }
        let text = unescape(&body[..at])?;
        self.0 = &body[at + quotes.len()..];
        Some(text)
    }

    /// `@en-GB`.
    pub fn language(&mut self) -> Option<&'a str> {
        let rest = self.0.strip_prefix('@')?;
        let tag;
        (tag, self.0) =
            rest.split_at(rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '-').unwrap_or(rest.len()));
        Some(tag)
    }

    pub fn number(&mut self) -> Option<&'a str> {
        let signed = |text: &'a str| text.strip_prefix(['+', '-']).unwrap_or(text);
        let digits = |text: &'a str| {
            Some(text.trim_start_matches(|c: char| c.is_ascii_digit())).filter(|rest| rest.len() < text.len())
        };
        let exponent = |text: &'a str| digits(signed(text.strip_prefix(['e', 'E'])?));
        let whole = digits(signed(self.0));
        let after_point = whole.unwrap_or(signed(self.0)).strip_prefix('.');
        // A point with neither digits nor an exponent after it ends the statement.
        let mantissa = after_point
            .and_then(digits)
            .or(after_point.filter(|&rest| whole.and(exponent(rest)).is_some()))
            .or(whole)?;
        let number;
        (number, self.0) = self.0.split_at(self.0.len() - exponent(mantissa).unwrap_or(mantissa).len());
        Some(number)
    }
}

/// A reference against a base, by RFC 3986, section 5.2.
pub fn resolve(base: &str, reference: &str) -> Option<String> {
    let scheme_length =
        |iri: &str| iri.find([':', '/', '?', '#']).filter(|&at| iri[at..].starts_with(':')).map(|at| at + 1);
    if base.is_empty() || scheme_length(reference).is_some() {
        return None;
    }
    let up_to =
        |text: &str, from: usize, marks: &[char]| text[from..].find(marks).map_or(text.len(), |at| from + at);
    let scheme = scheme_length(base).unwrap_or(0);
    let root =
        if base[scheme..].starts_with("//") { up_to(base, scheme + 2, &['/', '?', '#']) } else { scheme };
    let (path, suffix) = reference.split_at(up_to(reference, 0, &['?', '#']));
    let base_path = &base[root..up_to(base, root, &['?', '#'])];
    let merged = match path {
        "" => {
            return Some(
                [
                    &base[..up_to(base, root, if suffix.starts_with('?') { &['?', '#'] } else { &['#'] })],
                    suffix,
                ]
                .concat(),
            );
        }
        _ if path.starts_with("//") => return Some([&base[..scheme], reference].concat()),
        _ if path.starts_with('/') => path.to_owned(),
        _ if base_path.is_empty() && root > scheme => format!("/{path}"),
        _ => [&base_path[..base_path.rfind('/').map_or(0, |at| at + 1)], path].concat(),
    };
    let mut segments = Vec::new();
    for segment in merged.split('/') {
        match segment {
            ".." if segments != [""] => _ = segments.pop(),
            "." | ".." => {}
            _ => segments.push(segment),
        }
    }
    segments.extend(matches!(merged.rsplit('/').next(), Some("." | "..")).then_some(""));
    Some([&base[..root], &segments.join("/"), suffix].concat())
}

/// A little more than the grammar allows, beyond ASCII.
fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || matches!(character, '_' | '-')
        || !character.is_ascii() && !character.is_whitespace()
}

fn unescape(text: &str) -> Option<Cow<'_, str>> {
    if !text.contains('\\') {
        return Some(text.into());
    }
    // In UTF-16, since some writers escape the halves of a pair one by one.
    let mut units = Vec::new();
    let mut rest = text;
    while let Some((before, escape)) = rest.split_once('\\') {
        units.extend(before.encode_utf16());
        let (mark, after) = escape.split_at_checked(1)?;
        let digits;
        (digits, rest) = after.split_at_checked(
            ["u", "U"].iter().position(|&wide| wide == mark).map_or(0, |index| 4 << index),
        )?;
        let code = match "tbnrf\"'\\".find(mark) {
            Some(index) => b"\t\x08\n\r\x0c\"'\\"[index].into(),
            None => u32::from_str_radix(digits, 16).ok()?,
        };
        match u16::try_from(code) {
            Ok(unit) => units.push(unit),
            Err(_) => units.extend_from_slice(char::from_u32(code)?.encode_utf16(&mut [0; 2])),
        }
    }
    Some((String::from_utf16(&units).ok()? + rest).into())
}
