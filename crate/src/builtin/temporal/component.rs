//! The parts of a date, a time or a duration, which are read as its properties.

use super::unit_named;
use crate::builtin::Outcome;
use crate::error::{Code, Error};
use crate::value::temporal::{NANOS_PER_HOUR, NANOS_PER_MINUTE, NANOS_PER_SECOND, Unit, Zone};
use crate::value::{Duration, Moment, Value};

pub fn component(value: &Value, name: &str) -> Outcome {
    let lower_case = name.to_ascii_lowercase();
    let component = match value {
        Value::Duration(duration) => of_duration(duration, &lower_case).map(Value::Int),
        _ => Moment::of(value).and_then(|moment| of_moment(&moment, &lower_case)),
    };
    component.ok_or_else(|| Error::new(Code::Type, format!("{value} has no `{name}`.")))
}

fn of_moment(moment: &Moment, name: &str) -> Option<Value<'static>> {
    let Moment { day, time, zone } = moment;
    let offset_text = |zone: &Zone| Zone { offset: zone.offset, name: None }.to_string();
    let since_1970 =
        |unit: i64| day.and(zone.as_ref()).and(moment.instant().div_euclid(unit.into()).try_into().ok());
    Some(Value::Int(match name {
        "year" => (*day)?.year_month_day()[0],
        "quarter" => (*day)?.quarter(),
        "month" => (*day)?.year_month_day()[1],
        "week" => (*day)?.week().1,
        "weekyear" => (*day)?.week().0,
        "day" => (*day)?.year_month_day()[2],
        "ordinalday" => (*day)?.ordinal(),
        "weekday" | "dayofweek" => (*day)?.weekday(),
        "dayofquarter" | "quarterday" => (*day)?.day_of_quarter(),
        "hour" => (*time)? / NANOS_PER_HOUR,
        "minute" => (*time)? / NANOS_PER_MINUTE % 60,
        "second" => (*time)? / NANOS_PER_SECOND % 60,
        "millisecond" => (*time)? % NANOS_PER_SECOND / 1_000_000,
        "microsecond" => (*time)? % NANOS_PER_SECOND / 1000,
        "nanosecond" => (*time)? % NANOS_PER_SECOND,
        "offsetminutes" => i64::from(zone.as_ref()?.offset / 60),
        "offsetseconds" => i64::from(zone.as_ref()?.offset),
        "epochseconds" => since_1970(NANOS_PER_SECOND)?,
        "epochmillis" => since_1970(1_000_000)?,
        "offset" => return Some(Value::text(offset_text(zone.as_ref()?))),
        "timezone" => {
            let zone = zone.as_ref()?;
            return Some(Value::text(zone.name.as_deref().map_or_else(|| offset_text(zone), str::to_owned)));
        }
        _ => return None,
    }))
}

/// `hours` is all of the time in whole hours, and `minutesOfHour` the whole minutes that are left then.
fn of_duration(duration: &Duration, name: &str) -> Option<i64> {
    let (unit, period) = match name.split_once("sof") {
        Some((unit, period)) => (unit, Some(unit_named(period)?)),
        None => (name.strip_suffix('s')?, None),
    };
    // Seconds round down, so that the fraction of a second is never negative.
    let (seconds, nanos) = duration.seconds_and_nanos();
    match (unit_named(unit)?, period) {
        (Unit::Months(size), None) => Some(duration.months / size),
        (Unit::Months(size), Some(Unit::Months(period))) => Some(duration.months % period / size),
        (Unit::Days(size), None) => Some(duration.days / size),
        (Unit::Days(size), Some(Unit::Days(period))) => Some(duration.days % period / size),
        (Unit::Nanos(size @ ..NANOS_PER_SECOND), None) => {
            duration.nanos.div_euclid(size.into()).try_into().ok()
        }
        (Unit::Nanos(size @ ..NANOS_PER_SECOND), Some(Unit::Nanos(period))) => Some(nanos % period / size),
        (Unit::Nanos(size), None) => Some(seconds / (size / NANOS_PER_SECOND)),
        (Unit::Nanos(size), Some(Unit::Nanos(period @ NANOS_PER_SECOND..))) => {
            Some(seconds % (period / NANOS_PER_SECOND) / (size / NANOS_PER_SECOND))
        }
        _ => None,
    }
}
