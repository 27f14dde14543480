//! Arithmetic, and the other operators that are written between their operands.

use super::conversion::to_text;
use super::kinds::*;
use super::{Call, Definition, Outcome, define, describe, overflow};
use crate::error::{Code, Error};
use crate::value::{Comparison, Duration, Equality, Kinds, Moment, Value};

const AMOUNT: Kinds = NUMBER.union(DURATION);
const DIFFERENCE: Kinds = AMOUNT.union(MOMENT);

pub(super) const DEFINITIONS: &[Definition] = &[
    define("+", &[ANY], ANY, sum).variadic(),
    define("-", &[DIFFERENCE, AMOUNT], DIFFERENCE, subtract),
    define("*", &[AMOUNT, AMOUNT], AMOUNT, multiply),
    define("/", &[AMOUNT, NUMBER], AMOUNT, divide),
    define("%", &[NUMBER, NUMBER], NUMBER, remainder),
    define("^", &[NUMBER, NUMBER], FLOAT, |call| Ok(Value::Float(call.float(0).powf(call.float(1))))),
    define("negative of", &[AMOUNT], AMOUNT, |call| negate(&call.args[0])),
    define("XOR", &[BOOL], BOOL, exclusive_or).variadic(),
    define("IS NULL", &[ANY], BOOL, |call| Ok(Value::Bool(call.args[0].is_null()))).taking_null(),
    define("IN", &[ANY, LIST], BOOL, is_member).taking_null(),
    define("STARTS WITH", &[ANY, ANY], BOOL, |call| on_strings(call, |text, part| text.starts_with(part))),
    define("ENDS WITH", &[ANY, ANY], BOOL, |call| on_strings(call, |text, part| text.ends_with(part))),
    define("CONTAINS", &[ANY, ANY], BOOL, |call| on_strings(call, |text, part| text.contains(part))),
    define("nullIf", &[ANY, ANY], ANY, null_if).taking_null(),
];

fn sum(call: &Call) -> Outcome {
    let mut sum = add(call, &call.args[0], &call.args[1])?;
    for operand in &call.args[2..] {
        sum = add(call, &sum, operand)?;
    }
    Ok(sum)
}

#[inline]
fn add(call: &Call, left: &Value, right: &Value) -> Outcome {
    match (left, right, left.as_f64(), right.as_f64()) {
        (Value::Int(a), Value::Int(b), ..) => a.checked_add(*b).map(Value::Int).ok_or_else(overflow),
        (.., Some(a), Some(b)) => Ok(Value::Float(a + b)),
        _ => add_others(call, left, right),
    }
}

fn add_others(call: &Call, left: &Value, right: &Value) -> Outcome {
    match (left, right) {
        (Value::List(_), _) | (_, Value::List(_)) => {
            let mut members = Vec::new();
            for operand in [left, right] {
                match operand {
                    Value::List(more) => members.extend_from_slice(more),
                    member => members.push(member.clone().into_owned()),
                }
            }
            call.environment.checked(Value::list(members))
        }
        (Value::Text(_), _) | (_, Value::Text(_)) => {
            let (a, b) = to_text(left).zip(to_text(right)).ok_or_else(|| mismatch(call, left, right))?;
            call.environment.check_room(a.len() + b.len())?;
            Ok(Value::text([a, b].concat()))
        }
        (Value::Duration(a), Value::Duration(b)) => a.plus(b).map(Duration::into_value).ok_or_else(overflow),
        (Value::Duration(duration), time) | (time, Value::Duration(duration)) => {
            let moment = Moment::of(time).ok_or_else(|| mismatch(call, left, right))?;
            moment.plus(duration).map(Moment::into_value).ok_or_else(overflow)
        }
        _ => Err(mismatch(call, left, right)),
    }
}

fn subtract(call: &Call) -> Outcome {
    match (&call.args[0], &call.args[1]) {
        (Value::Int(a), Value::Int(b)) => a.checked_sub(*b).map(Value::Int).ok_or_else(overflow),
        (left, Value::Int(b)) => add(call, left, &Value::Float(-(*b as f64))),
        (left, right) => add(call, left, &negate(right)?),
    }
}

fn negate(value: &Value) -> Outcome {
    let negative = match value {
        Value::Int(number) => number.checked_neg().map(Value::Int),
        Value::Duration(duration) => duration.times(-1).map(Duration::into_value),
        number => number.as_f64().map(|number| Value::Float(-number)),
    };
    negative.ok_or_else(overflow)
}

fn multiply(call: &Call) -> Outcome {
    let product = match (&call.args[0], &call.args[1]) {
        (Value::Int(a), Value::Int(b)) => a.checked_mul(*b).map(Value::Int),
        (Value::Duration(duration), factor) | (factor, Value::Duration(duration)) => match *factor {
            Value::Int(factor) => duration.times(factor).map(Duration::into_value),
            Value::Float(factor) => duration.scaled(&|part| part * factor).map(Duration::into_value),
            _ => return Err(mismatch(call, factor, factor)),
        },
        _ => Some(Value::Float(call.float(0) * call.float(1))),
    };
    product.ok_or_else(overflow)
}

/// Integers divide to an integer, rounded towards zero.
fn divide(call: &Call) -> Outcome {
    let divisor = call.float(1);
    let quotient = match (&call.args[0], &call.args[1]) {
        (Value::Int(_), Value::Int(0)) => return Err(division_by_zero()),
        (Value::Int(a), Value::Int(b)) => a.checked_div(*b).map(Value::Int),
        (Value::Duration(duration), _) => duration.scaled(&|part| part / divisor).map(Duration::into_value),
        _ => Some(Value::Float(call.float(0) / divisor)),
    };
    quotient.ok_or_else(overflow)
}

fn remainder(call: &Call) -> Outcome {
    match (&call.args[0], &call.args[1]) {
        (Value::Int(_), Value::Int(0)) => Err(division_by_zero()),
        (Value::Int(a), Value::Int(b)) => Ok(Value::Int(a.wrapping_rem(*b))),
        _ => Ok(Value::Float(call.float(0) % call.float(1))),
    }
}

fn exclusive_or(call: &Call) -> Outcome {
    let true_count = call.args.iter().filter(|operand| **operand == Value::Bool(true)).count();
    Ok(Value::Bool(true_count % 2 == 1))
}

/// With no match, a member that might have been one makes the answer unknown.
fn is_member(call: &Call) -> Outcome {
    let Some(members) = call.args[1].as_list() else { return Ok(Value::Unbound) };
    let mut answer = Value::Bool(false);
    for member in members {
        match equals(&call.args[0], member) {
            Some(true) => return Ok(Value::Bool(true)),
            Some(false) => {}
            None => answer = Value::Unbound,
        }
    }
    Ok(answer)
}

/// Null unless both operands are strings.
fn on_strings(call: &Call, test: fn(&str, &str) -> bool) -> Outcome {
    let operands = call.args[0].as_str().zip(call.args[1].as_str());
    Ok(operands.map_or(Value::Unbound, |(text, part)| Value::Bool(test(text, part))))
}

fn null_if(call: &Call) -> Outcome {
    Ok(if equals(&call.args[0], &call.args[1]) == Some(true) { Value::Unbound } else { call.owned(0) })
}

fn equals(left: &Value, right: &Value) -> Option<bool> {
    Comparison::Equal.test_under(Equality::ByType, left, right)
}

#[cold]
fn mismatch(call: &Call, left: &Value, right: &Value) -> Error {
    call.refuse(&format!(
        "cannot combine {} and {}",
        describe(Kinds::of_value(left)),
        describe(Kinds::of_value(right))
    ))
}

#[cold]
fn division_by_zero() -> Error {
    Error::new(Code::Arithmetic, "Division by zero.")
}
