//! Numbers and strings.

use super::Parser;
use crate::error::{Error, Result};
use crate::frontend::names::abridge;
use crate::value::Value;

impl Parser<'_> {
    pub(super) fn number(&mut self, is_negative: bool) -> Result<Value<'static>> {
        let token = self.next();
        let fault =
            |reason: &str| Error::syntax(format!("`{}` is {reason}.", abridge(token.text)), token.span);
        let text = token.text.replace('_', "");
        let (radix, digits) = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => (16, &text[2..]),
            [b'0', b'o', ..] => (8, &text[2..]),
            _ => (10, &text[..]),
        };
        let sign = if is_negative { "-" } else { "" };
        if !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix)) {
            let number = i64::from_str_radix(&[sign, digits].concat(), radix);
            return number.map(Value::Int).map_err(|_| fault("too large for an integer"));
        }
        match [sign, &text].concat().parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Value::Float(number)),
            Ok(_) => Err(fault("too large for a float")),
            Err(_) => Err(fault("not a number")),
        }
    }

    pub(super) fn string(&mut self) -> Result<Value<'static>> {
        let token = self.next();
        let mut rest = &token.text[1..token.text.len() - 1];
        let mut text = String::with_capacity(rest.len());
        while let Some((plain, escape)) = rest.split_once('\\') {
            text += plain;
            rest = escape;
            let invalid = || Error::syntax("This string holds a `\\u` that is no character.", token.span);
            text.push(unescape(&mut rest).ok_or_else(invalid)?);
        }
        Ok(Value::text(text + rest))
    }
}

/// Takes what follows a backslash off the text. A backslash that starts no escape stands for itself, as in `'\d'`.
fn unescape(text: &mut &str) -> Option<char> {
    let character = match text.chars().next()? {
        't' => '\t',
        'b' => '\u{8}',
        'n' => '\n',
        'r' => '\r',
        'f' => '\u{c}',
        same @ ('\\' | '\'' | '"' | '`') => same,
        'U' => return char::from_u32(take_hex(text, "U", 8)?),
        'u' => {
            let unit = take_hex(text, "u", 4)?;
            // A character beyond the first plane is written as two UTF-16 units.
            let pair = || char::decode_utf16([unit as u16, take_hex(text, "\\u", 4)? as u16]).next()?.ok();
            return char::from_u32(unit).or_else(pair);
        }
        _ => return Some('\\'),
    };
    *text = &text[1..];
    Some(character)
}

fn take_hex(text: &mut &str, prefix: &str, width: usize) -> Option<u32> {
    let (digits, rest) = text.strip_prefix(prefix)?.split_at_checked(width)?;
    *text = rest;
    digits.chars().try_fold(0, |number, digit| Some(number << 4 | digit.to_digit(16)?))
}
