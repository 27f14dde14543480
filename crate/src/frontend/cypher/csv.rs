//! A file as `LOAD CSV` sees it: all its fields are text, and nothing is guessed.

use crate::value::Value;

/// A list for each line or, with headers, a map for each after the first. An empty field without quotes is null.
/// The error is the line on which a quote opens that is never closed.
pub fn rows(text: &str, separator: char, has_headers: bool) -> Result<Vec<Value<'static>>, usize> {
    let whole = text.trim_start_matches('\u{feff}');
    let mut rest = whole;
    let mut headers: Option<Vec<String>> = None;
    let mut rows = Vec::new();
    loop {
        rest = rest.trim_start_matches(['\r', '\n']);
        if rest.is_empty() {
            return Ok(rows);
        }
        let mut fields = Vec::new();
        loop {
            let line = |rest: &str| whole[..whole.len() - rest.len()].matches('\n').count() + 1;
            let start = rest;
            fields.push(take_field(&mut rest, separator).ok_or_else(|| line(start))?);
            let Some(after) = rest.strip_prefix(separator) else { break };
            rest = after;
        }
        match &headers {
            None if has_headers => headers = Some(fields.iter().map(Value::to_string).collect()),
            None => rows.push(Value::list(fields)),
            Some(headers) => {
                fields.resize(headers.len(), Value::Unbound);
                rows.push(Value::Map(headers.iter().cloned().zip(fields).collect::<Vec<_>>().into()));
            }
        }
    }
}

fn take_field(rest: &mut &str, separator: char) -> Option<Value<'static>> {
    let mut field = String::new();
    let is_quoted = rest.starts_with('"');
    // A doubled quote closes one quoted piece and opens the next.
    while let Some(quoted) = rest.strip_prefix('"') {
        let (piece, after) = quoted.split_once('"')?;
        field += piece;
        field.extend(after.starts_with('"').then_some('"'));
        *rest = after;
    }
    let (plain, after) = rest.split_at(rest.find([separator, '\r', '\n']).unwrap_or(rest.len()));
    *rest = after;
    field += plain;
    Some(if field.is_empty() && !is_quoted { Value::Unbound } else { Value::text(field) })
}
