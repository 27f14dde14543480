//! `REGEX` and `REPLACE`. A search takes time linear in the text.

use regex_lite::{Regex, RegexBuilder};

use super::MAX_TEXT_BYTES;
use super::pattern::{Flags, translate};

const MAX_COMPILED_BYTES: usize = 1 << 21;
const MAX_CACHED: usize = 32;

/// The patterns last used, so that each is compiled once and not once a row.
#[derive(Debug, Default)]
pub struct RegexCache {
    entries: Vec<Entry>,
}

#[derive(Debug)]
struct Entry {
    pattern: String,
    flags: String,
    /// `None` if it does not compile.
    regex: Option<Regex>,
}

/// A part of the replacement in `REPLACE`.
enum Piece<'r> {
    Text(&'r str),
    Group(usize),
}

impl RegexCache {
    /// Starts the evaluation of a row: a new one, or the one whose evaluation was just suspended.
    pub(crate) fn begin_row(&mut self) {}

    /// An estimate: regex-lite does not tell the size of a compiled pattern.
    pub(crate) fn heap_bytes(&self) -> usize {
        let compiled = |entry: &Entry| entry.regex.as_ref().map_or(0, |regex| regex.as_str().len() * 4);
        self.entries.iter().map(|entry| size_of::<Entry>() + entry.pattern.len() + compiled(entry)).sum()
    }

    pub(super) fn is_match(&mut self, text: &str, pattern: &str, flags: &str) -> Option<bool> {
        Some(self.get(pattern, flags)?.is_match(text))
    }

    pub(super) fn replace(&mut self, text: &str, pattern: &str, with: &str, flags: &str) -> Option<String> {
        let regex = self.get(pattern, flags).filter(|regex| !regex.is_match(""))?;
        let pieces = pieces(with, Flags::parse(flags)?, regex.captures_len())?;
        let (mut out, mut copied) = (String::new(), 0);
        let mut push = |part: &str| (out.len() + part.len() <= MAX_TEXT_BYTES).then(|| out.push_str(part));
        for groups in regex.captures_iter(text) {
            let found = groups.get(0)?;
            push(&text[copied..found.start()])?;
            copied = found.end();
            for piece in &pieces {
                push(match *piece {
                    Piece::Text(part) => part,
                    Piece::Group(number) => groups.get(number).map_or("", |group| group.as_str()),
                })?;
            }
        }
        push(&text[copied..])?;
        Some(out)
    }

    fn get(&mut self, pattern: &str, flags: &str) -> Option<&Regex> {
        let known = self.entries.iter().position(|entry| entry.pattern == pattern && entry.flags == flags);
        let at = known.unwrap_or_else(|| {
            // The newest makes room: patterns that come from the data must not push out the query's own.
            self.entries.truncate(MAX_CACHED - 1);
            let regex = Flags::parse(flags).and_then(|flags| compile(pattern, flags).ok());
            self.entries.push(Entry { pattern: pattern.to_owned(), flags: flags.to_owned(), regex });
            self.entries.len() - 1
        });
        self.entries[at].regex.as_ref()
    }
}

/// A pattern or flags of `None` are not known yet. `replacement` is `None` for `REGEX`.
pub fn check(
    pattern: Option<&str>,
    (flags_at, flags): (usize, Option<&str>),
    replacement: Option<&str>,
) -> Result<(), (usize, String)> {
    let fault = |at: usize, message: &str| Err((at, message.to_owned()));
    let Some(flags) = flags else { return Ok(()) };
    let Some(flags) = Flags::parse(flags) else {
        return fault(flags_at, "The flags of a regular expression are i, s, m, x and q.");
    };
    if replacement.is_some_and(|replacement| pieces(replacement, flags, 1).is_none()) {
        return fault(2, "In a replacement, $1 is a group, \\$ a dollar sign and \\\\ a backslash.");
    }
    match pattern.map(|pattern| compile(pattern, flags)) {
        Some(Err(reason)) => fault(1, &["This regular expression cannot be used: ", &reason, "."].concat()),
        Some(Ok(regex)) if replacement.is_some() && regex.is_match("") => {
            fault(1, "The pattern of REPLACE must not match the empty string.")
        }
        _ => Ok(()),
    }
}

fn compile(pattern: &str, flags: Flags) -> Result<Regex, String> {
    let translated = translate(pattern, flags)?;
    RegexBuilder::new(&translated).size_limit(MAX_COMPILED_BYTES).build().map_err(|error| error.to_string())
}

/// `$12` is group 12 if there are that many, and else group 1 and a 2.
fn pieces(replacement: &str, flags: Flags, group_count: usize) -> Option<Vec<Piece<'_>>> {
    let (mut pieces, mut rest) = (Vec::new(), replacement);
    while let Some(at) = rest.find(['$', '\\']).filter(|_| !flags.literal) {
        pieces.push(Piece::Text(&rest[..at]));
        let digit = |byte: u8| usize::from(byte - b'0');
        let (piece, width) = match rest.as_bytes()[at..] {
            [b'\\', b'\\' | b'$', ..] => (Piece::Text(&rest[at + 1..at + 2]), 2),
            [b'$', tens @ b'0'..=b'9', ones @ b'0'..=b'9', ..]
                if digit(tens) * 10 + digit(ones) < group_count.max(10) =>
            {
                (Piece::Group(digit(tens) * 10 + digit(ones)), 3)
            }
            [b'$', number @ b'0'..=b'9', ..] => (Piece::Group(digit(number)), 2),
            _ => return None,
        };
        pieces.push(piece);
        rest = &rest[at + width..];
    }
    pieces.push(Piece::Text(rest));
    Some(pieces)
}
