//! Dates and times with any precision and zone, and the durations between them.
//!
//! Files hold days and instants in UTC, which [`Value::Date`] and [`Value::DateTime`] store compactly. A [`Moment`]
//! that one of those can say always becomes one, so equal values have one representation.

mod calendar;
mod duration;
mod parse;
mod zone;

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

pub(crate) use calendar::Day;
pub use duration::Duration;
pub(crate) use duration::Unit;
pub(crate) use zone::{Zone, ZoneId};

use super::{Instant, Value};

pub(crate) const NANOS_PER_SECOND: i64 = 1_000_000_000;
pub(crate) const NANOS_PER_MINUTE: i64 = 60 * NANOS_PER_SECOND;
pub(crate) const NANOS_PER_HOUR: i64 = 60 * NANOS_PER_MINUTE;
pub(crate) const NANOS_PER_DAY: i64 = 24 * NANOS_PER_HOUR;

/// A date, a time of day, or both. One that has a time may have a zone.
#[derive(Debug, Clone, PartialEq)]
pub struct Moment {
    pub(crate) day: Option<Day>,
    /// Nanoseconds since midnight on the local clock.
    pub(crate) time: Option<i64>,
    pub(crate) zone: Option<Zone>,
}

/// Which parts a moment has. Only moments of one shape compare, and the shapes sort in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Shape {
    DateTime,
    LocalDateTime,
    Date,
    Time,
    LocalTime,
}

impl Shape {
    pub fn has_day(self) -> bool {
        matches!(self, Self::DateTime | Self::LocalDateTime | Self::Date)
    }

    pub fn has_time(self) -> bool {
        self != Self::Date
    }

    pub fn has_zone(self) -> bool {
        matches!(self, Self::DateTime | Self::Time)
    }
}

impl Moment {
    /// `None` for a value that is no date or time.
    pub(crate) fn of(value: &Value) -> Option<Self> {
        let in_utc = |instant: &Instant| Self::at(i128::from(instant.micros()) * 1000, &ZoneId::UTC);
        match value {
            Value::Date(day) => Some(in_utc(day)?.with_shape(Shape::Date)),
            Value::DateTime(instant) => in_utc(instant),
            Value::Moment(moment) => Some(Self::clone(moment)),
            _ => None,
        }
    }

    /// What a zone's clocks show at an instant, which is in nanoseconds since 1970.
    pub(crate) fn at(instant: i128, zone: &ZoneId) -> Option<Self> {
        let zone = zone.at_instant(instant)?;
        let (day, time) = split_into_day_and_time(instant + zone.offset_nanos())?;
        Some(Self { day: Some(day), time: Some(time), zone: Some(zone) })
    }

    pub(crate) fn into_value(self) -> Value<'static> {
        let micros = (self.instant() % 1000 == 0).then(|| i64::try_from(self.instant() / 1000).ok());
        match (self.shape(), micros.flatten().and_then(Instant::from_micros)) {
            (Shape::Date, Some(day)) => Value::Date(day),
            (Shape::DateTime, Some(instant)) if self.zone == Some(Zone::UTC) => Value::DateTime(instant),
            _ => Value::Moment(Arc::new(self)),
        }
    }

    pub(crate) fn shape(&self) -> Shape {
        match (self.day, self.time, &self.zone) {
            (_, None, _) => Shape::Date,
            (None, _, None) => Shape::LocalTime,
            (None, _, Some(_)) => Shape::Time,
            (Some(_), _, None) => Shape::LocalDateTime,
            (Some(_), _, Some(_)) => Shape::DateTime,
        }
    }

    /// Drops the parts that the shape lacks. A missing time becomes midnight, and a missing zone UTC.
    pub(crate) fn with_shape(self, shape: Shape) -> Self {
        debug_assert!(self.day.is_some() || !shape.has_day());
        let zone = self.zone.unwrap_or(Zone::UTC);
        // Without a day, a zone's rules say nothing.
        let zone = if shape.has_day() { zone } else { Zone { name: None, ..zone } };
        Self {
            day: self.day.filter(|_| shape.has_day()),
            time: shape.has_time().then_some(self.time.unwrap_or(0)),
            zone: shape.has_zone().then_some(zone),
        }
    }

    /// The same reading of the clock, in a zone. A reading that the zone skips moves on by the length of the gap.
    pub(crate) fn placed_in(&self, zone: &ZoneId) -> Option<Self> {
        let preferred = self.zone.as_ref().map(|zone| zone.offset);
        Self::at(zone.instant_of(self.local_nanos(), preferred)?, zone)
    }

    /// Nanoseconds since 1970 in UTC. The parts that it lacks count as zero.
    pub(crate) fn instant(&self) -> i128 {
        self.local_nanos() - self.zone.as_ref().map_or(0, Zone::offset_nanos)
    }

    fn local_nanos(&self) -> i128 {
        let days = self.day.map_or(0, Day::number);
        i128::from(days) * i128::from(NANOS_PER_DAY) + i128::from(self.time.unwrap_or(0))
    }

    /// By instant. Readings of one instant in different zones are different values.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        let by_instant = self.instant().cmp(&other.instant());
        (self.shape() == other.shape()).then(|| by_instant.then_with(|| self.zone.cmp(&other.zone)))
    }

    /// Months and days move the calendar, and the rest of the duration then passes in real time.
    pub(crate) fn plus(&self, duration: &Duration) -> Option<Self> {
        let Some(day) = self.day else {
            let time = self.local_nanos() + duration.nanos;
            return Some(Self { time: Some(time.rem_euclid(NANOS_PER_DAY.into()) as i64), ..self.clone() });
        };
        let day = day.plus_months(duration.months)?.plus_days(duration.days)?;
        if self.time.is_none() {
            let whole_days = i64::try_from(duration.nanos / i128::from(NANOS_PER_DAY)).ok()?;
            return Some(Self { day: Some(day.plus_days(whole_days)?), ..self.clone() });
        }
        let zone = self.zone_id();
        let moved = Self { day: Some(day), ..self.clone() }.placed_in(&zone)?;
        Some(Self::at(moved.instant() + duration.nanos, &zone)?.with_shape(self.shape()))
    }

    /// A local moment is read as if it were in UTC.
    pub(crate) fn zone_id(&self) -> ZoneId {
        self.zone.as_ref().map_or(ZoneId::UTC, Zone::id)
    }
}

fn split_into_day_and_time(nanos: i128) -> Option<(Day, i64)> {
    let per_day = i128::from(NANOS_PER_DAY);
    let day = Day::from_number(i64::try_from(nanos.div_euclid(per_day)).ok()?)?;
    Some((day, nanos.rem_euclid(per_day) as i64))
}

/// ISO 8601, without seconds or digits of a second that are zero.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(day) = self.day {
            write!(f, "{day}{}", if self.time.is_some() { "T" } else { "" })?;
        }
        if let Some(time) = self.time {
            write!(f, "{:02}:{:02}", time / NANOS_PER_HOUR, time / NANOS_PER_MINUTE % 60)?;
            if time % NANOS_PER_MINUTE != 0 {
                write!(f, ":{:02}", time / NANOS_PER_SECOND % 60)?;
            }
            match time % NANOS_PER_SECOND {
                0 => {}
                nanos if nanos % 1_000_000 == 0 => write!(f, ".{:03}", nanos / 1_000_000)?,
                nanos if nanos % 1000 == 0 => write!(f, ".{:06}", nanos / 1000)?,
                nanos => write!(f, ".{nanos:09}")?,
            }
        }
        self.zone.iter().try_for_each(|zone| zone.fmt(f))
    }
}
