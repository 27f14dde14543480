//! Points in time, and their ISO 8601 text.

use std::fmt;

use time::Date;

use super::Value;

/// Microseconds since 1970 in UTC, within the years 0 to 9999. A time written with no zone is UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instant(i64);

const JULIAN_DAY_OF_1970: i32 = 2_440_588;
const SECOND: i64 = 1_000_000;
const MINUTE: i64 = 60 * SECOND;
const DAY: i64 = 24 * 60 * MINUTE;

impl Instant {
    pub fn from_micros(micros: i64) -> Option<Self> {
        const YEARS: std::ops::Range<i64> = -719_528 * DAY..2_932_897 * DAY;
        YEARS.contains(&micros).then_some(Self(micros))
    }

    fn from_date(year: i64, month: i64, day: i64) -> Option<Self> {
        let date = Date::from_calendar_date(year as i32, (month as u8).try_into().ok()?, day as u8).ok()?;
        Self::from_micros(i64::from(date.to_julian_day() - JULIAN_DAY_OF_1970) * DAY)
    }

    pub fn micros(self) -> i64 {
        self.0
    }

    /// The year, the month and the day.
    pub fn date(self) -> [i64; 3] {
        let date = Date::from_julian_day(self.0.div_euclid(DAY) as i32 + JULIAN_DAY_OF_1970);
        let (year, month, day) = date.unwrap_or(Date::MIN).to_calendar_date();
        [year.into(), u8::from(month).into(), day.into()]
    }

    /// The hour, the minute and the whole seconds.
    pub fn time(self) -> [i64; 3] {
        let seconds = self.0.rem_euclid(DAY) / SECOND;
        [seconds / 3600, seconds / 60 % 60, seconds % 60]
    }

    pub fn start_of_day(self) -> Self {
        Self(self.0 - self.0.rem_euclid(DAY))
    }

    pub(super) fn write_date(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [year, month, day] = self.date();
        write!(f, "{year:04}-{month:02}-{day:02}")
    }
}

impl fmt::Display for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_date(f)?;
        let [hour, minute, second] = self.time();
        write!(f, "T{hour:02}:{minute:02}:{second:02}")?;
        match self.0.rem_euclid(SECOND) {
            0 => f.write_str("Z"),
            micros if micros % 1000 == 0 => write!(f, ".{:03}Z", micros / 1000),
            micros => write!(f, ".{micros:06}Z"),
        }
    }
}

impl Value<'_> {
    /// Reads `2020-01-31` as a date, and the same followed by `T10:30[:15[.5]][Z|+01:00]` as a date-time.
    /// A space may stand for the `T`.
    pub fn parse_time(text: &str) -> Option<Value<'static>> {
        let mut rest = text;
        let year = field(&mut rest, "", 4)?;
        let month = field(&mut rest, "-", 2)?;
        let day = field(&mut rest, "-", 2)?;
        let midnight = Instant::from_date(year, month, day)?;
        if rest.is_empty() {
            return Some(Value::Date(midnight));
        }
        rest = rest.strip_prefix(['T', 't', ' '])?;
        let since_midnight = time_of_day(&mut rest)?;
        Instant::from_micros(midnight.0 + since_midnight - zone_offset(rest)?).map(Value::DateTime)
    }
}

/// Takes `prefix` and then exactly `width` digits off the front of `rest`.
fn field(rest: &mut &str, prefix: &str, width: usize) -> Option<i64> {
    let (digits, after) = rest.strip_prefix(prefix)?.split_at_checked(width)?;
    let number = digits.chars().try_fold(0, |sum, digit| Some(sum * 10 + i64::from(digit.to_digit(10)?)))?;
    *rest = after;
    Some(number)
}

fn time_of_day(rest: &mut &str) -> Option<i64> {
    let hour = field(rest, "", 2)?;
    let minute = field(rest, ":", 2)?;
    let second = field(rest, ":", 2).unwrap_or(0);
    let mut micros = 0;
    if let Some(fraction) = rest.strip_prefix('.') {
        *rest = fraction.trim_start_matches(|c: char| c.is_ascii_digit());
        let width = (fraction.len() - rest.len()).min(6);
        micros = field(&mut { fraction }, "", width)? * 10_i64.pow(6 - width as u32);
    }
    (hour < 24 && minute < 60 && second < 60)
        .then_some((hour * 60 + minute) * MINUTE + second * SECOND + micros)
}

fn zone_offset(zone: &str) -> Option<i64> {
    let mut rest = zone.trim_start();
    if matches!(rest, "" | "Z" | "z" | "UTC") {
        return Some(0);
    }
    let (sign, prefix) = if rest.starts_with('-') { (-1, "-") } else { (1, "+") };
    let hours = field(&mut rest, prefix, 2)?;
    let minutes = field(&mut rest, ":", 2).or_else(|| field(&mut rest, "", 2)).unwrap_or(0);
    (rest.is_empty() && hours < 24 && minutes < 60).then_some(sign * (hours * 60 + minutes) * MINUTE)
}
