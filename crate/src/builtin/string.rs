//! Strings. Positions and lengths count characters.

use super::kinds::*;
use super::{Call, Definition, Outcome, define, wrong_kind};
use crate::error::Result;
use crate::value::{Kinds, Value};

pub(super) const DEFINITIONS: &[Definition] = &[
    define("toLower", &[TEXT], TEXT, lower),
    define("lower", &[TEXT], TEXT, lower),
    define("toUpper", &[TEXT], TEXT, upper),
    define("upper", &[TEXT], TEXT, upper),
    define("trim", &[TEXT, TEXT], TEXT, |call| trim(call, [true, true])).optional(1),
    define("btrim", &[TEXT, TEXT], TEXT, |call| trim(call, [true, true])).optional(1),
    define("lTrim", &[TEXT, TEXT], TEXT, |call| trim(call, [true, false])).optional(1),
    define("rTrim", &[TEXT, TEXT], TEXT, |call| trim(call, [false, true])).optional(1),
    define("left", &[TEXT, INT], TEXT, |call| Ok(part(call.text(0), 0, count(call, 1)?))),
    define("right", &[TEXT, INT], TEXT, right),
    define("substring", &[TEXT, INT, INT], TEXT, substring).optional(1),
    define("replace", &[TEXT, TEXT, TEXT], TEXT, replace),
    define("split", &[TEXT, TEXT.union(LIST)], LIST, split),
    define("char_length", &[TEXT], INT, length),
    define("character_length", &[TEXT], INT, length),
    // The three arguments of `REGEX` that `=~` stands for.
    define("if string", &[ANY], TEXT, |call| Ok(call.args[0].as_str().map_or(Value::Unbound, owned))),
    define("anchored pattern", &[TEXT], TEXT, |call| {
        Ok(Value::text(format!("^(?:{})$", flags_and_rest(call).1)))
    }),
    define("flags of", &[TEXT], TEXT, |call| Ok(Value::text(flags_and_rest(call).0.replace(['u', 'U'], "")))),
];

fn owned(text: &str) -> Value<'static> {
    Value::text(text.to_owned())
}

fn lower(call: &Call) -> Outcome {
    Ok(Value::text(call.text(0).to_lowercase()))
}

fn upper(call: &Call) -> Outcome {
    Ok(Value::text(call.text(0).to_uppercase()))
}

fn length(call: &Call) -> Outcome {
    Ok(Value::Int(call.text(0).chars().count() as i64))
}

fn trim(call: &Call, [at_start, at_end]: [bool; 2]) -> Outcome {
    let is_unwanted = |c: char| if call.has(1) { call.text(1).contains(c) } else { c.is_whitespace() };
    let text = call.text(0);
    let text = if at_start { text.trim_start_matches(is_unwanted) } else { text };
    Ok(owned(if at_end { text.trim_end_matches(is_unwanted) } else { text }))
}

fn count(call: &Call, position: usize) -> Result<usize> {
    match call.int(position) {
        ..0 => Err(call.refuse("cannot take a negative position or length")),
        count => Ok(usize::try_from(count).unwrap_or(usize::MAX)),
    }
}

fn part(text: &str, start: usize, length: usize) -> Value<'static> {
    Value::text(text.chars().skip(start).take(length).collect::<String>())
}

fn right(call: &Call) -> Outcome {
    let text = call.text(0);
    Ok(part(text, text.chars().count().saturating_sub(count(call, 1)?), usize::MAX))
}

fn substring(call: &Call) -> Outcome {
    let length = if call.has(2) { count(call, 2)? } else { usize::MAX };
    Ok(part(call.text(0), count(call, 1)?, length))
}

fn replace(call: &Call) -> Outcome {
    let [text, sought, replacement] = [0, 1, 2].map(|position| call.text(position));
    let added = text.matches(sought).count().saturating_mul(replacement.len());
    call.environment.check_room(added.saturating_add(text.len()))?;
    Ok(Value::text(text.replace(sought, replacement)))
}

/// An empty delimiter splits between all characters.
fn split(call: &Call) -> Outcome {
    let text = call.text(0);
    let mut pieces = vec![text];
    call.environment.check_room(text.len().saturating_mul(size_of::<Value>()))?;
    let delimiters = call.args[1].as_list().unwrap_or(&call.args[1..]);
    for delimiter in delimiters {
        let delimiter =
            delimiter.as_str().ok_or_else(|| wrong_kind(call.name, TEXT, Kinds::of_value(delimiter)))?;
        let split = pieces.iter().flat_map(|piece| piece.split(delimiter));
        pieces =
            split.filter(|piece| !delimiter.is_empty() || !piece.is_empty() || text.is_empty()).collect();
    }
    pieces.dedup_by(|_, _| text.is_empty());
    Ok(Value::list(pieces.into_iter().map(owned).collect()))
}

/// A Java pattern may start with its flags, as in `(?i)abc`.
fn flags_and_rest<'c>(call: &Call<'c>) -> (&'c str, &'c str) {
    let pattern = call.text(0);
    let split = pattern.strip_prefix("(?").and_then(|rest| rest.split_once(')'));
    split.filter(|(flags, _)| flags.bytes().all(|flag| flag.is_ascii_alphabetic())).unwrap_or(("", pattern))
}
