//! ISO 8601, in its basic form (`20150721T2140`) and its extended one (`2015-07-21T21:40`).

use super::{
    Day, Duration, Moment, NANOS_PER_HOUR, NANOS_PER_MINUTE, NANOS_PER_SECOND, Shape, Unit, Zone, ZoneId,
};
use crate::value::Value;

/// What is left to read.
struct Scanner<'t>(&'t str);

const MOST_OFFSET_SECONDS: i64 = 18 * 3600;

impl Moment {
    /// A date-time may lack its time. Any shape with a zone may lack that, and is then in UTC.
    pub(crate) fn parse(text: &str, shape: Shape) -> Option<Self> {
        let mut scanner = Scanner(text);
        let mut moment = Self { day: None, time: None, zone: None };
        if shape.has_day() {
            moment.day = Some(scanner.day()?);
        }
        let has_separator = shape.has_time() && scanner.eat('T');
        if has_separator || !shape.has_day() {
            moment.time = Some(scanner.time()?);
        }
        if shape.has_zone() && !scanner.0.is_empty() && !scanner.0.starts_with('[') {
            moment.zone = Some(Zone { offset: scanner.offset()?, name: None });
        }
        if shape == Shape::DateTime && scanner.eat('[') {
            let name = std::mem::take(&mut scanner.0).strip_suffix(']')?;
            moment = match moment.zone {
                Some(zone) => Self { zone: Some(Zone { name: Some(name.into()), ..zone }), ..moment },
                None => moment.placed_in(&ZoneId::Named(name.into()))?,
            };
        }
        scanner.0.is_empty().then(|| moment.with_shape(shape))
    }

    /// Reads what `Display` wrote, whose shape shows in the text.
    pub(crate) fn parse_printed(text: &str) -> Option<Self> {
        use Shape::*;
        let readings = [DateTime, LocalDateTime, Date, Time, LocalTime].map(|shape| Self::parse(text, shape));
        readings.into_iter().flatten().find(|moment| moment.to_string() == text)
    }
}

impl ZoneId {
    /// An offset such as `+01:00`, or else a name.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if text != "Z" && !text.starts_with(['+', '-']) {
            return Some(Self::Named(text.replace(' ', "_").into()));
        }
        let mut scanner = Scanner(text);
        scanner.offset().filter(|_| scanner.0.is_empty()).map(Self::Offset)
    }
}

impl Duration {
    /// `P1Y2M3DT4H5M6.5S`, or the same as `P0001-02-03T04:05:06.5`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let is_negative = text.starts_with('-');
        let text = text.strip_prefix(['+', '-']).unwrap_or(text).to_ascii_uppercase();
        let text = text.strip_prefix('P')?;
        let has_units = text.ends_with(|last: char| last.is_ascii_alphabetic());
        let duration =
            if has_units { Self::parse_units(text)? } else { Scanner(text).duration_as_moment()? };
        duration.times(if is_negative { -1 } else { 1 })
    }

    fn parse_units(text: &str) -> Option<Self> {
        const OF_DAYS: [(char, Unit); 4] =
            [('Y', Unit::Months(12)), ('M', Unit::Months(1)), ('W', Unit::Days(7)), ('D', Unit::Days(1))];
        const OF_TIME: [(char, Unit); 3] = [
            ('H', Unit::Nanos(NANOS_PER_HOUR)),
            ('M', Unit::Nanos(NANOS_PER_MINUTE)),
            ('S', Unit::Nanos(NANOS_PER_SECOND)),
        ];
        let (days, time) = text.split_once('T').unwrap_or((text, ""));
        let mut amounts = Vec::new();
        for (mut rest, units) in [(days, &OF_DAYS[..]), (time, &OF_TIME[..])] {
            for &(letter, unit) in units {
                let Some((number, after)) = rest.split_once(letter) else { continue };
                let as_float = || number.replace(',', ".").parse().ok().map(Value::Float);
                amounts.push((number.parse().ok().map(Value::Int).or_else(as_float)?, unit));
                rest = after;
            }
            rest.is_empty().then_some(())?;
        }
        Self::of_amounts(&amounts).filter(|_| !amounts.is_empty())
    }
}

impl Scanner<'_> {
    fn eat(&mut self, expected: char) -> bool {
        self.0.strip_prefix(expected).inspect(|rest| self.0 = rest).is_some()
    }

    fn digits_ahead(&self) -> usize {
        self.0.bytes().take_while(u8::is_ascii_digit).count()
    }

    fn number(&mut self, width: usize) -> Option<i64> {
        (self.digits_ahead() >= width).then_some(())?;
        let (digits, rest) = self.0.split_at(width);
        self.0 = rest;
        digits.parse().ok()
    }

    /// A further field of a date or a time, after its optional separator. `Some(None)` if none follows.
    fn field(&mut self, separator: char, most_digits: usize) -> Option<Option<i64>> {
        if self.eat(separator) {
            return self.number(self.digits_ahead().min(most_digits)).map(Some);
        }
        if self.digits_ahead() == 0 { Some(None) } else { self.number(most_digits).map(Some) }
    }

    fn day(&mut self) -> Option<Day> {
        // Only a year with a sign may have other than four digits.
        let year = if self.eat('-') {
            -self.number(self.digits_ahead())?
        } else if self.eat('+') {
            self.number(self.digits_ahead())?
        } else {
            self.number(4)?
        };
        let has_dash = self.eat('-');
        if self.eat('W') {
            return Day::from_week(year, self.number(2)?, self.field('-', 1)?.unwrap_or(1));
        }
        if self.eat('Q') {
            return Day::from_quarter(year, self.number(1)?, self.field('-', 2)?.unwrap_or(1));
        }
        match self.digits_ahead() {
            0 if !has_dash => Day::from_month_day(year, 1, 1),
            3 => Day::from_ordinal(year, self.number(3)?),
            digits => {
                Day::from_month_day(year, self.number(digits.min(2))?, self.field('-', 2)?.unwrap_or(1))
            }
        }
    }

    /// Nanoseconds since midnight.
    fn time(&mut self) -> Option<i64> {
        let hour = self.number(self.digits_ahead().min(2))?;
        let minute = self.field(':', 2)?.unwrap_or(0);
        let second = self.field(':', 2)?.unwrap_or(0);
        let mut nanos = 0;
        if self.eat('.') || self.eat(',') {
            let width = self.digits_ahead().min(9);
            nanos = self.number(width)? * 10_i64.pow(9 - width as u32);
        }
        let time = hour * NANOS_PER_HOUR + minute * NANOS_PER_MINUTE + second * NANOS_PER_SECOND + nanos;
        (hour < 24 && minute < 60 && second < 60).then_some(time)
    }

    /// Seconds ahead of UTC.
    fn offset(&mut self) -> Option<i32> {
        if self.eat('Z') {
            return Some(0);
        }
        let sign = if self.eat('-') { -1 } else { self.eat('+').then_some(1)? };
        let seconds = self.time()? / NANOS_PER_SECOND;
        (seconds <= MOST_OFFSET_SECONDS).then_some(sign * seconds as i32)
    }

    fn duration_as_moment(&mut self) -> Option<Duration> {
        let years = self.number(4)?;
        let months = self.field('-', 2)??;
        let days = self.field('-', 2)??;
        let nanos = if self.eat('T') { self.time()? } else { 0 };
        Duration::new((12 * years + months).into(), days.into(), nanos.into()).filter(|_| self.0.is_empty())
    }
}
