//! From one kind to another. Text that does not say a value of the new kind gives null.

use std::borrow::Cow;

use super::kinds::*;
use super::{Call, Definition, Outcome, define, overflow};
use crate::value::{Kinds, Moment, Value};

const SCALAR: Kinds = NUMBER.union(TEXT).union(BOOL);

type Conversion = fn(&Value) -> Option<Value<'static>>;

pub(super) const DEFINITIONS: &[Definition] = &[
    define("toString", &[SCALAR.union(MOMENT).union(DURATION)], TEXT, |call| convert(call, string)),
    define("toStringOrNull", &[ANY], TEXT, |call| convert(call, string)),
    define("toStringList", &[LIST], LIST, |call| convert_members(call, string)),
    define("toInteger", &[SCALAR], INT, to_integer),
    define("toIntegerOrNull", &[ANY], INT, |call| convert(call, integer)),
    define("toIntegerList", &[LIST], LIST, |call| convert_members(call, integer)),
    define("toFloat", &[NUMBER.union(TEXT)], FLOAT, |call| convert(call, float)),
    define("toFloatOrNull", &[ANY], FLOAT, |call| convert(call, float)),
    define("toFloatList", &[LIST], LIST, |call| convert_members(call, float)),
    define("toBoolean", &[BOOL.union(INT).union(TEXT)], BOOL, |call| convert(call, boolean)),
    define("toBooleanOrNull", &[ANY], BOOL, |call| convert(call, boolean)),
    define("toBooleanList", &[LIST], LIST, |call| convert_members(call, boolean)),
];

fn convert(call: &Call, conversion: Conversion) -> Outcome {
    Ok(conversion(&call.args[0]).unwrap_or(Value::Unbound))
}

fn convert_members(call: &Call, conversion: Conversion) -> Outcome {
    Ok(Value::list(call.list(0).iter().map(|member| conversion(member).unwrap_or(Value::Unbound)).collect()))
}

fn to_integer(call: &Call) -> Outcome {
    match (integer(&call.args[0]), &call.args[0]) {
        (None, Value::Float(number)) if !number.is_nan() => Err(overflow()),
        (converted, _) => Ok(converted.unwrap_or(Value::Unbound)),
    }
}

fn integer(value: &Value) -> Option<Value<'static>> {
    match value {
        Value::Int(number) => Some(Value::Int(*number)),
        Value::Bool(truth) => Some(Value::Int((*truth).into())),
        Value::Float(number) => {
            (i64::MIN as f64..i64::MAX as f64).contains(number).then_some(Value::Int(*number as i64))
        }
        Value::Text(text) => text.trim().parse().ok().map(Value::Int).or_else(|| integer(&float(value)?)),
        _ => None,
    }
}

fn float(value: &Value) -> Option<Value<'static>> {
    let Value::Text(text) = value else { return value.as_f64().map(Value::Float) };
    // Rust also reads `inf` and `nan`, which in data are words.
    let text = text.trim();
    let is_numeral =
        text.contains(|c: char| c.is_ascii_digit()) || matches!(text, "NaN" | "Infinity" | "-Infinity");
    text.parse().ok().filter(|_| is_numeral).map(Value::Float)
}

fn boolean(value: &Value) -> Option<Value<'static>> {
    match value {
        Value::Bool(truth) => Some(Value::Bool(*truth)),
        Value::Int(number) => Some(Value::Bool(*number != 0)),
        Value::Text(text) => text.trim().to_ascii_lowercase().parse().ok().map(Value::Bool),
        _ => None,
    }
}

fn string(value: &Value) -> Option<Value<'static>> {
    to_text(value).map(|text| Value::text(text.into_owned()))
}

pub(super) fn to_text<'v>(value: &'v Value) -> Option<Cow<'v, str>> {
    Some(match value {
        Value::Text(text) => Cow::Borrowed(&**text),
        Value::Float(number) => float_text(*number).into(),
        Value::Bool(_) | Value::Int(_) | Value::Duration(_) => value.to_string().into(),
        _ => Moment::of(value)?.to_string().into(),
    })
}

/// As Java writes it: always with a point, and with an exponent if it is very large or very small.
fn float_text(number: f64) -> String {
    if !number.is_finite() {
        return number.to_string().replace("inf", "Infinity");
    }
    let is_plain = number == 0.0 || (1e-3..1e7).contains(&number.abs());
    let text = if is_plain { number.to_string() } else { format!("{number:e}") };
    let (digits, exponent) =
        text.split_once('e').map_or((&*text, None), |(digits, power)| (digits, Some(power)));
    let point = if digits.contains('.') { "" } else { ".0" };
    exponent.map_or_else(|| [digits, point].concat(), |exponent| [digits, point, "E", exponent].concat())
}
