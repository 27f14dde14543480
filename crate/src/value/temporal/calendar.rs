//! The Gregorian calendar, for a billion years each way.
//!
//! It repeats every 400 years, weekdays included. So a day is moved into one such cycle, which the `time` crate covers.

use std::fmt;

use time::{Date, Month};

/// Days since 1970-01-01.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Day(i64);

const CYCLE_YEARS: i64 = 400;
const CYCLE_DAYS: i64 = 146_097;
const JULIAN_DAY_OF_1970: i64 = 2_440_588;
/// From the start of the year -999,999,999 to the end of 999,999,999.
const DAYS: std::ops::RangeInclusive<i64> = -365_243_219_162..=365_241_780_471;

impl Day {
    pub const EPOCH: Day = Day(0);

    pub fn from_number(number: i64) -> Option<Self> {
        DAYS.contains(&number).then_some(Self(number))
    }

    pub fn from_month_day(year: i64, month: i64, day: i64) -> Option<Self> {
        let month = Month::try_from(u8::try_from(month).ok()?).ok()?;
        Self::in_year(year, &|year| Date::from_calendar_date(year, month, day.try_into().ok()?).ok())
    }

    pub fn from_ordinal(year: i64, ordinal: i64) -> Option<Self> {
        Self::in_year(year, &|year| Date::from_ordinal_date(year, ordinal.try_into().ok()?).ok())
    }

    /// Weeks start on Monday, which is day 1, and the first is the one with 4 January in it.
    pub fn from_week(week_year: i64, week: i64, weekday: i64) -> Option<Self> {
        ((1..=53).contains(&week) && (1..=7).contains(&weekday)).then_some(())?;
        let fourth = Self::from_month_day(week_year, 1, 4)?;
        let day = fourth.plus_days(7 * (week - 1) + weekday - fourth.weekday())?;
        (day.week().0 == week_year).then_some(day)
    }

    pub fn from_quarter(year: i64, quarter: i64, day: i64) -> Option<Self> {
        ((1..=4).contains(&quarter) && (1..=92).contains(&day)).then_some(())?;
        let day = Self::from_month_day(year, 3 * quarter - 2, 1)?.plus_days(day - 1)?;
        (day.quarter() == quarter).then_some(day)
    }

    pub fn number(self) -> i64 {
        self.0
    }

    pub fn year_month_day(self) -> [i64; 3] {
        let (years, date) = self.within_cycle();
        [years + i64::from(date.year()), u8::from(date.month()).into(), date.day().into()]
    }

    pub fn ordinal(self) -> i64 {
        self.within_cycle().1.ordinal().into()
    }

    /// The year that its week belongs to, and the week's number.
    pub fn week(self) -> (i64, i64) {
        let (years, date) = self.within_cycle();
        let (year, week, _) = date.to_iso_week_date();
        (years + i64::from(year), week.into())
    }

    /// Monday is 1.
    pub fn weekday(self) -> i64 {
        // 1970 began on a Thursday.
        (self.0 + 3).rem_euclid(7) + 1
    }

    pub fn quarter(self) -> i64 {
        (self.year_month_day()[1] + 2) / 3
    }

    pub fn day_of_quarter(self) -> i64 {
        let first = Self::from_month_day(self.year_month_day()[0], 3 * self.quarter() - 2, 1);
        self.0 - first.expect("a day's quarter is within the calendar").0 + 1
    }

    pub fn plus_days(self, days: i64) -> Option<Self> {
        Self::from_number(self.0.checked_add(days)?)
    }

    /// A day that the new month lacks becomes its last.
    pub fn plus_months(self, months: i64) -> Option<Self> {
        let [year, month, day] = self.year_month_day();
        let total = (12 * year + month - 1).checked_add(months)?;
        let in_month = |day| Self::from_month_day(total.div_euclid(12), total.rem_euclid(12) + 1, day);
        (day.min(28)..=day).rev().find_map(in_month)
    }

    /// In whole months, rounded towards zero.
    pub fn months_until(self, other: Self) -> i64 {
        // With 32 days to each month, a division drops the month that is not complete.
        let position = |day: Self| {
            let [year, month, day] = day.year_month_day();
            (12 * year + month) * 32 + day
        };
        (position(other) - position(self)) / 32
    }

    fn in_year(year: i64, date: &dyn Fn(i32) -> Option<Date>) -> Option<Self> {
        let date = date(year.rem_euclid(CYCLE_YEARS) as i32)?;
        let in_cycle = Self(i64::from(date.to_julian_day()) - JULIAN_DAY_OF_1970);
        in_cycle.plus_days(year.div_euclid(CYCLE_YEARS).checked_mul(CYCLE_DAYS)?)
    }

    /// The same day of the cycle that starts in 1970, and how many years lie between the two.
    fn within_cycle(self) -> (i64, Date) {
        let julian_day = self.0.rem_euclid(CYCLE_DAYS) + JULIAN_DAY_OF_1970;
        let date = Date::from_julian_day(julian_day as i32).expect("one cycle is within the crate's range");
        (self.0.div_euclid(CYCLE_DAYS) * CYCLE_YEARS, date)
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [year, month, day] = self.year_month_day();
        let sign = match year {
            ..0 => "-",
            10_000.. => "+",
            _ => "",
        };
        write!(f, "{sign}{:04}-{month:02}-{day:02}", year.abs())
    }
}
