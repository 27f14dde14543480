//! A date or a time from a map of its fields. What the map leaves out comes from another value, or is the least.

use crate::builtin::{Call, overflow};
use crate::error::{Error, Result};
use crate::value::temporal::{Day, NANOS_PER_HOUR, NANOS_PER_MINUTE, NANOS_PER_SECOND, ZoneId};
use crate::value::{Map, Moment, Value};

pub struct Fields<'f> {
    call: &'f Call<'f>,
    map: &'f Map,
    /// Where the fields of the day, and those of the time and its zone, come from if the map lacks them.
    day_source: Option<Moment>,
    time_source: Option<Moment>,
    /// After a truncation: a fraction of a second adds to what is left, and a zone replaces the one there was.
    is_refinement: bool,
}

const DAY_FIELDS: [&str; 8] =
    ["year", "month", "day", "week", "dayOfWeek", "quarter", "dayOfQuarter", "ordinalDay"];
const TIME_FIELDS: [&str; 6] = ["hour", "minute", "second", "millisecond", "microsecond", "nanosecond"];
const OTHER_FIELDS: [&str; 6] = ["date", "time", "datetime", "timezone", "epochSeconds", "epochMillis"];

impl<'f> Fields<'f> {
    pub fn new(call: &'f Call<'f>, map: &'f Map) -> Result<Self> {
        let shape = call.shape();
        for key in map.keys() {
            let is_among = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(key));
            let applies =
                shape.has_day() && is_among(&DAY_FIELDS) || shape.has_time() && is_among(&TIME_FIELDS);
            if !applies && !is_among(&OTHER_FIELDS) {
                return Err(call.refuse(&format!("has no field `{key}`")));
            }
        }
        let mut fields = Self { call, map, day_source: None, time_source: None, is_refinement: false };
        let whole = fields.source("datetime")?.or(fields.epoch()?);
        fields.day_source = fields.source("date")?.or(whole.clone());
        fields.time_source = fields.source("time")?.or(whole);
        Ok(fields)
    }

    pub fn based_on(self, moment: Moment) -> Self {
        Self { day_source: Some(moment.clone()), time_source: Some(moment), ..self }
    }

    pub fn refining(self, moment: Moment) -> Self {
        Self { is_refinement: true, ..self.based_on(moment) }
    }

    pub fn moment(&self) -> Result<Moment> {
        let shape = self.call.shape();
        let zone = self.zone()?;
        // A zone alone asks what its clocks show now.
        if let Some(zone) =
            zone.as_ref().filter(|_| self.map.entries().len() == 1 && self.day_source.is_none())
        {
            return Ok(self.now_in(zone)?.with_shape(shape));
        }

        let day = if shape.has_day() { Some(self.day()?) } else { None };
        let time = if shape.has_time() { Some(self.time()?) } else { None };
        if !shape.has_zone() {
            return Ok(Moment { day, time, zone: None });
        }

        // The fields are a reading of the source's clock if that has a zone, and the result is the same instant.
        let source_zone = self.time_source.clone().and_then(|source| source.zone);
        let source_zone = source_zone.filter(|_| !(self.is_refinement && zone.is_some()));
        let mut source_id = source_zone.as_ref().map(|zone| zone.id());
        let mut zone = zone;
        if !shape.has_day() {
            // With no day, a named zone stands for the offset that it had or has.
            source_id = source_zone.as_ref().map(|zone| ZoneId::Offset(zone.offset));
            zone =
                zone.map(|zone| self.now_in(&zone)).transpose()?.map(|now| now.with_shape(shape).zone_id());
        }
        let reading = Moment { day, time, zone: source_zone };
        let placed = reading.placed_in(source_id.as_ref().or(zone.as_ref()).unwrap_or(&ZoneId::UTC));
        let moved = placed.and_then(|placed| Moment::at(placed.instant(), &zone.unwrap_or(placed.zone_id())));
        Ok(moved.ok_or_else(overflow)?.with_shape(shape))
    }

    /// A day is given by its month, its week, its quarter or its number in the year.
    fn day(&self) -> Result<Day> {
        let base = self.day_source.as_ref().and_then(|source| source.day);
        let field = |name, of_base: fn(Day) -> i64| Ok::<_, Error>(self.integer(name)?.or(base.map(of_base)));
        let or_first = |name, of_base| Ok::<_, Error>(field(name, of_base)?.unwrap_or(1));
        let by_week = self.has("week") || self.has("dayOfWeek");
        let year = field("year", if by_week { |day| day.week().0 } else { |day| day.year_month_day()[0] })?;
        let year = year.ok_or_else(|| self.call.refuse("needs a year"))?;

        let day = if by_week {
            Day::from_week(year, or_first("week", |day| day.week().1)?, or_first("dayOfWeek", Day::weekday)?)
        } else if self.has("quarter") || self.has("dayOfQuarter") {
            Day::from_quarter(
                year,
                or_first("quarter", Day::quarter)?,
                or_first("dayOfQuarter", Day::day_of_quarter)?,
            )
        } else if let Some(ordinal) = self.integer("ordinalDay")? {
            Day::from_ordinal(year, ordinal)
        } else {
            let month = or_first("month", |day| day.year_month_day()[1])?;
            Day::from_month_day(year, month, or_first("day", |day| day.year_month_day()[2])?)
        };
        day.ok_or_else(|| self.call.refuse("was given a day that does not exist"))
    }

    fn time(&self) -> Result<i64> {
        let base = self.time_source.as_ref().and_then(|source| source.time);
        if base.is_none() && !self.call.shape().has_day() && !self.has("hour") {
            return Err(self.call.refuse("needs an hour"));
        }
        let base = base.unwrap_or(0);
        let field = |name, size: i64, count: i64| match self.integer(name)? {
            Some(given) if (0..count).contains(&given) => Ok(Some(given * size)),
            Some(given) => Err(self.call.refuse(&format!("cannot take {given} as `{name}`"))),
            None => Ok(None),
        };

        let mut time = 0;
        for (name, size, count) in
            [("hour", NANOS_PER_HOUR, 24), ("minute", NANOS_PER_MINUTE, 60), ("second", NANOS_PER_SECOND, 60)]
        {
            time += field(name, size, count)?.unwrap_or(base / size % count * size);
        }
        let mut fraction = None;
        for (name, size) in [("millisecond", 1_000_000), ("microsecond", 1000), ("nanosecond", 1)] {
            if let Some(part) = field(name, size, NANOS_PER_SECOND / size)? {
                *fraction.get_or_insert(0) += part;
            }
        }
        let kept = if fraction.is_none() || self.is_refinement { base % NANOS_PER_SECOND } else { 0 };
        match kept + fraction.unwrap_or(0) {
            nanos @ ..NANOS_PER_SECOND => Ok(time + nanos),
            _ => Err(self.call.refuse("was given fractions that add up to more than a second")),
        }
    }

    fn epoch(&self) -> Result<Option<Moment>> {
        let seconds = self.integer("epochSeconds")?.map(|count| i128::from(count) * 1000);
        let millis = seconds.or(self.integer("epochMillis")?.map(i128::from));
        millis.map(|millis| Moment::at(millis * 1_000_000, &ZoneId::UTC).ok_or_else(overflow)).transpose()
    }

    fn now_in(&self, zone: &ZoneId) -> Result<Moment> {
        Moment::at(self.call.environment.ambient.now(), zone).ok_or_else(overflow)
    }

    fn zone(&self) -> Result<Option<ZoneId>> {
        let name = self.typed("timezone", "a string", Value::as_str)?;
        name.map(|name| self.call.zone_named(name)).transpose()
    }

    fn source(&self, name: &str) -> Result<Option<Moment>> {
        self.typed(name, "a date or time", Moment::of)
    }

    fn integer(&self, name: &str) -> Result<Option<i64>> {
        self.typed(
            name,
            "an integer",
            |value| if let Value::Int(number) = value { Some(*number) } else { None },
        )
    }

    fn typed<T>(
        &self,
        name: &str,
        noun: &str,
        read: fn(&'f Value<'static>) -> Option<T>,
    ) -> Result<Option<T>> {
        let Some(value) = self.get(name) else { return Ok(None) };
        read(value).map(Some).ok_or_else(|| self.call.refuse(&format!("takes {noun} as `{name}`")))
    }

    fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    fn get(&self, name: &str) -> Option<&'f Value<'static>> {
        self.map.entries().iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }
}
