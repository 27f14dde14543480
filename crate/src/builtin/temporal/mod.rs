//! Dates, times and durations.

mod component;
mod fields;

pub(super) use component::component;

use super::kinds::*;
use super::{Call, Definition, Outcome, define, overflow};
use crate::error::Result;
use crate::host;
use crate::value::temporal::{Day, NANOS_PER_HOUR, NANOS_PER_MINUTE, NANOS_PER_SECOND, Shape, Unit, ZoneId};
use crate::value::{Duration, Kinds, Map, Moment, Value};
use fields::Fields;

const SOURCE: Kinds = TEXT.union(MAP).union(MOMENT);

const fn constructor(name: &'static str) -> Definition {
    define(name, &[SOURCE], MOMENT, construct).optional(1).stable()
}

/// A statement is its own transaction, so those two clocks are one.
const fn clock(name: &'static str) -> Definition {
    define(name, &[TEXT], MOMENT, |call| now(call, call.environment.ambient.now())).optional(1).stable()
}

const fn real_clock(name: &'static str) -> Definition {
    define(name, &[TEXT], MOMENT, |call| now(call, host::now())).optional(1).volatile()
}

const fn truncation(name: &'static str) -> Definition {
    define(name, &[TEXT, MOMENT, MAP], MOMENT, truncate).optional(2).stable()
}

/// The first part of a name says which shape the function gives.
pub(super) const DEFINITIONS: &[Definition] = &[
    constructor("date"),
    constructor("datetime"),
    constructor("localdatetime"),
    constructor("time"),
    constructor("localtime"),
    truncation("date.truncate"),
    truncation("datetime.truncate"),
    truncation("localdatetime.truncate"),
    truncation("time.truncate"),
    truncation("localtime.truncate"),
    clock("date.statement"),
    clock("datetime.statement"),
    clock("localdatetime.statement"),
    clock("time.statement"),
    clock("localtime.statement"),
    clock("date.transaction"),
    clock("datetime.transaction"),
    clock("localdatetime.transaction"),
    clock("time.transaction"),
    clock("localtime.transaction"),
    real_clock("date.realtime"),
    real_clock("datetime.realtime"),
    real_clock("localdatetime.realtime"),
    real_clock("time.realtime"),
    real_clock("localtime.realtime"),
    define("datetime.fromepoch", &[INT, INT], MOMENT, |call| {
        from_epoch(call.int(0), NANOS_PER_SECOND, call.int(1))
    }),
    define("datetime.fromepochmillis", &[INT], MOMENT, |call| from_epoch(call.int(0), 1_000_000, 0)),
    define("timestamp", &[], INT, |call| Ok(Value::Int((call.environment.ambient.now() / 1_000_000) as i64)))
        .stable(),
    define("duration", &[TEXT.union(MAP).union(DURATION)], DURATION, duration),
    define("duration.between", &[MOMENT; 2], DURATION, |call| between(call, [true, true], true)),
    define("duration.inMonths", &[MOMENT; 2], DURATION, |call| between(call, [true, false], false)),
    define("duration.inDays", &[MOMENT; 2], DURATION, |call| between(call, [false, true], false)),
    define("duration.inSeconds", &[MOMENT; 2], DURATION, |call| between(call, [false, false], true)),
];

/// The units of a duration, and of truncation. Maps and properties have them in the plural.
const UNITS: [(&str, Unit); 11] = [
    ("year", Unit::Months(12)),
    ("quarter", Unit::Months(3)),
    ("month", Unit::Months(1)),
    ("week", Unit::Days(7)),
    ("day", Unit::Days(1)),
    ("hour", Unit::Nanos(NANOS_PER_HOUR)),
    ("minute", Unit::Nanos(NANOS_PER_MINUTE)),
    ("second", Unit::Nanos(NANOS_PER_SECOND)),
    ("millisecond", Unit::Nanos(1_000_000)),
    ("microsecond", Unit::Nanos(1000)),
    ("nanosecond", Unit::Nanos(1)),
];

fn unit_named(name: &str) -> Option<Unit> {
    UNITS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, unit)| unit)
}

impl Call<'_> {
    fn shape(&self) -> Shape {
        match self.name.split('.').next() {
            Some("date") => Shape::Date,
            Some("datetime") => Shape::DateTime,
            Some("localdatetime") => Shape::LocalDateTime,
            Some("time") => Shape::Time,
            _ => Shape::LocalTime,
        }
    }

    fn moment(&self, position: usize) -> Moment {
        Moment::of(&self.args[position]).expect("the parameter is a date or a time")
    }

    fn zone_named(&self, name: &str) -> Result<ZoneId> {
        let known = ZoneId::parse(name).filter(|zone| zone.at_instant(0).is_some());
        known.ok_or_else(|| self.refuse(&format!("does not know the time zone \"{name}\"")))
    }
}

fn now(call: &Call, instant: i128) -> Outcome {
    let zone = if call.has(0) { call.zone_named(call.text(0))? } else { ZoneId::UTC };
    Ok(Moment::at(instant, &zone).ok_or_else(overflow)?.with_shape(call.shape()).into_value())
}

fn construct(call: &Call) -> Outcome {
    let moment = match call.args.first() {
        None => return now(call, call.environment.ambient.now()),
        Some(Value::Text(text)) => Moment::parse(text, call.shape()).ok_or_else(|| unreadable(call, text))?,
        Some(Value::Map(map)) => Fields::new(call, map)?.moment()?,
        Some(_) => Fields::new(call, &Map::default())?.based_on(call.moment(0)).moment()?,
    };
    Ok(moment.into_value())
}

fn unreadable(call: &Call, text: &str) -> crate::Error {
    let shown: String = text.chars().take(60).collect();
    call.refuse(&format!("cannot read \"{shown}\"")).hint("It takes ISO 8601.")
}

fn from_epoch(count: i64, unit: i64, nanos: i64) -> Outcome {
    let instant = i128::from(count) * i128::from(unit) + i128::from(nanos);
    Moment::at(instant, &ZoneId::UTC).map(Moment::into_value).ok_or_else(overflow)
}

/// Cuts off all that is finer than a unit, and then sets the fields of an optional map.
fn truncate(call: &Call) -> Outcome {
    let now = || Moment::at(call.environment.ambient.now(), &ZoneId::UTC).ok_or_else(overflow);
    let mut moment = if call.has(1) { call.moment(1) } else { now()? };
    let unit = call.text(0);
    if let Some(Unit::Nanos(size)) = unit_named(unit) {
        let time = moment.time.ok_or_else(|| call.refuse("needs a time of day for this unit"))?;
        moment.time = Some(time - time % size);
    } else {
        let first = first_day(moment.day.unwrap_or(Day::EPOCH), unit);
        let first = first.ok_or_else(|| call.refuse(&format!("does not know the unit \"{unit}\"")))?;
        moment.day = moment.day.and(Some(first));
        moment.time = Some(0);
    }
    let no_fields = Map::default();
    let map = if let Some(Value::Map(map)) = call.args.get(2) { map } else { &no_fields };
    Ok(Fields::new(call, map)?.refining(moment).moment()?.into_value())
}

/// Of the period that a day lies in.
fn first_day(day: Day, period: &str) -> Option<Day> {
    let [year, month, _] = day.year_month_day();
    let of_years = |count: i64| Day::from_month_day(year - year.rem_euclid(count), 1, 1);
    match &*period.to_ascii_lowercase() {
        "millennium" => of_years(1000),
        "century" => of_years(100),
        "decade" => of_years(10),
        "year" => of_years(1),
        "weekyear" => Day::from_week(day.week().0, 1, 1),
        "quarter" => Day::from_quarter(year, day.quarter(), 1),
        "month" => Day::from_month_day(year, month, 1),
        "week" => day.plus_days(1 - day.weekday()),
        "day" => Some(day),
        _ => None,
    }
}

fn duration(call: &Call) -> Outcome {
    let duration = match &call.args[0] {
        Value::Text(text) => Duration::parse(text).ok_or_else(|| unreadable(call, text))?,
        Value::Map(map) => {
            let mut amounts = Vec::new();
            for (name, amount) in map.entries() {
                let unit = name.strip_suffix('s').and_then(unit_named);
                let unit = unit.ok_or_else(|| call.refuse(&format!("has no field `{name}`")))?;
                amount.as_f64().ok_or_else(|| call.refuse(&format!("takes a number as `{name}`")))?;
                amounts.push((amount.clone(), unit));
            }
            Duration::of_amounts(&amounts).ok_or_else(overflow)?
        }
        _ => return Ok(call.owned(0)),
    };
    Ok(duration.into_value())
}

fn between(call: &Call, counts_months_and_days: [bool; 2], counts_time: bool) -> Outcome {
    let duration =
        Duration::between(&call.moment(0), &call.moment(1), counts_months_and_days).ok_or_else(overflow)?;
    Ok(if counts_time { duration } else { Duration { nanos: 0, ..duration } }.into_value())
}
