//! Amounts of time. Months, days and seconds are kept apart, since neither is a fixed number of the next.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::{Day, Moment, NANOS_PER_DAY, NANOS_PER_HOUR, NANOS_PER_MINUTE, NANOS_PER_SECOND};
use crate::value::Value;

/// Each part has a sign of its own. The whole seconds fit in 64 bits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Duration {
    pub(crate) months: i64,
    pub(crate) days: i64,
    pub(crate) nanos: i128,
}

/// A unit, as a multiple of one of a duration's parts.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Unit {
    Months(i64),
    Days(i64),
    Nanos(i64),
}

/// A twelfth of the average Gregorian year. Fractions of a month are spread over days by it.
const SECONDS_PER_MONTH: i64 = 2_629_746;

impl Duration {
    pub(crate) fn new(months: i128, days: i128, nanos: i128) -> Option<Self> {
        i64::try_from(nanos / i128::from(NANOS_PER_SECOND)).ok()?;
        Some(Self { months: months.try_into().ok()?, days: days.try_into().ok()?, nanos })
    }

    /// The sum of some numbers of units. A fraction flows down: from months to days, and from days to seconds.
    pub(crate) fn of_amounts(amounts: &[(Value, Unit)]) -> Option<Self> {
        // Integers are added exactly, and apart from the floats.
        let mut whole = [0_i128; 3];
        let mut fractional = [0.0_f64; 3];
        for (amount, unit) in amounts {
            let (part, size) = match *unit {
                Unit::Months(size) => (0, size),
                Unit::Days(size) => (1, size),
                Unit::Nanos(size) => (2, size),
            };
            match *amount {
                Value::Int(count) => whole[part] += i128::from(count) * i128::from(size),
                Value::Float(count) if count.abs() < i64::MAX as f64 => {
                    whole[part] += i128::from(count as i64) * i128::from(size);
                    fractional[part] += count.fract() * size as f64;
                }
                _ => return None,
            }
        }
        let [months, days, nanos] = fractional;
        let days = days + months.fract() * SECONDS_PER_MONTH as f64 / 86_400.0;
        let nanos = nanos + days.fract() * NANOS_PER_DAY as f64;
        let [months, days, nanos] = [months, days, nanos.round()].map(|part| i128::from(part as i64));
        Self::new(whole[0] + months, whole[1] + days, whole[2] + nanos)
    }

    pub(crate) fn into_value(self) -> Value<'static> {
        Value::Duration(Arc::new(self))
    }

    pub(crate) fn plus(&self, other: &Self) -> Option<Self> {
        let sum = |a: i64, b: i64| i128::from(a) + i128::from(b);
        Self::new(sum(self.months, other.months), sum(self.days, other.days), self.nanos + other.nanos)
    }

    pub(crate) fn times(&self, factor: i64) -> Option<Self> {
        let factor = i128::from(factor);
        Self::new(
            i128::from(self.months) * factor,
            i128::from(self.days) * factor,
            self.nanos.checked_mul(factor)?,
        )
    }

    /// Applies a multiplication or a division to each part.
    pub(crate) fn scaled(&self, scale: &dyn Fn(f64) -> f64) -> Option<Self> {
        let (seconds, nanos) = self.seconds_and_nanos();
        let part = |count: i64| Value::Float(scale(count as f64));
        Self::of_amounts(&[
            (part(self.months), Unit::Months(1)),
            (part(self.days), Unit::Days(1)),
            (part(seconds), Unit::Nanos(NANOS_PER_SECOND)),
            (Value::Float(scale(nanos as f64).trunc()), Unit::Nanos(1)),
        ])
    }

    /// The nanoseconds are not negative.
    pub(crate) fn seconds_and_nanos(&self) -> (i64, i64) {
        let second = i128::from(NANOS_PER_SECOND);
        (self.nanos.div_euclid(second) as i64, self.nanos.rem_euclid(second) as i64)
    }

    /// For sorting: by average length, and then part by part.
    pub(crate) fn sort_key(&self) -> (i128, i64, i64) {
        let seconds =
            i128::from(self.months) * i128::from(SECONDS_PER_MONTH) + i128::from(self.days) * 86_400;
        (seconds * i128::from(NANOS_PER_SECOND) + self.nanos, self.months, self.days)
    }

    /// From one moment to another: in whole months and whole days where those are `counted`, and then the rest.
    pub(crate) fn between(from: &Moment, to: &Moment, [months, days]: [bool; 2]) -> Option<Self> {
        let start = from.completed_by(to)?;
        let end = Moment::at(to.completed_by(from)?.instant(), &start.zone_id())?;
        let first_day = start.day?;
        let mut last_day = end.day?;
        // The last day counts only once its clock has reached the first day's.
        if last_day > first_day && end.time < start.time {
            last_day = last_day.plus_days(-1)?;
        } else if last_day < first_day && end.time > start.time {
            last_day = last_day.plus_days(1)?;
        }

        let mut duration = Self::default();
        if months {
            duration.months = first_day.months_until(last_day);
        }
        if days {
            duration.days = last_day.number() - first_day.plus_months(duration.months)?.number();
        }
        duration.nanos = end.instant() - start.plus(&duration)?.instant();
        Some(duration)
    }
}

impl Moment {
    /// With a day, a time and a zone. It takes the other's day and zone where it has none.
    fn completed_by(&self, other: &Self) -> Option<Self> {
        let day = self.day.or(other.day).or(Some(Day::EPOCH));
        let whole = Self { day, time: self.time.or(Some(0)), zone: self.zone.clone() };
        if self.zone.is_some() { Some(whole) } else { whole.placed_in(&other.zone_id()) }
    }
}

/// ISO 8601, such as `P1Y2M3DT4H5M6.5S`.
impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |f: &mut fmt::Formatter<'_>, count: i64, letter: char| {
            if count == 0 { Ok(()) } else { write!(f, "{count}{letter}") }
        };
        f.write_char('P')?;
        part(f, self.months / 12, 'Y')?;
        part(f, self.months % 12, 'M')?;
        part(f, self.days, 'D')?;
        if self.nanos == 0 {
            return if *self == Self::default() { f.write_str("T0S") } else { Ok(()) };
        }

        let within_hour = (self.nanos % i128::from(NANOS_PER_HOUR)) as i64;
        f.write_char('T')?;
        part(f, (self.nanos / i128::from(NANOS_PER_HOUR)) as i64, 'H')?;
        part(f, within_hour / NANOS_PER_MINUTE, 'M')?;
        let nanos = within_hour % NANOS_PER_MINUTE;
        if nanos == 0 {
            return Ok(());
        }
        let sign = if nanos < 0 { "-" } else { "" };
        let seconds = format!("{}.{:09}", nanos.abs() / NANOS_PER_SECOND, nanos.abs() % NANOS_PER_SECOND);
        write!(f, "{sign}{}S", seconds.trim_end_matches('0').trim_end_matches('.'))
    }
}
