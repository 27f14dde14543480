//! Dates as people and spreadsheets write them.

use crate::Value;
use crate::formats::DateOrder;
use crate::value::Instant;

const MONTHS: &str = "january february march april may june july august september october november december";

/// One form of ISO 8601 in UTC, with which a time can be printed again exactly as it was written.
#[derive(Clone, PartialEq)]
pub struct IsoFormat {
    /// How much of `2020-01-31T10:30:15.123456` is written.
    length: usize,
    has_space: bool,
    zone: &'static str,
}

impl IsoFormat {
    /// `text` is a valid ISO date or time.
    pub fn of(text: &str) -> Option<Self> {
        let zone =
            ["Z", "+00:00", "+0000", " UTC"].into_iter().find(|zone| text.ends_with(zone)).unwrap_or("");
        let bytes = &text.as_bytes()[..text.len() - zone.len()];
        let is_plain = bytes.iter().skip(11).all(|byte| matches!(byte, b'0'..=b':' | b'.'));
        let has_seconds = bytes.len() <= 16 || bytes[16] == b':';
        (is_plain && has_seconds && bytes.len() <= 26 && bytes.get(10) != Some(&b't')).then(|| Self {
            length: bytes.len(),
            has_space: bytes.get(10) == Some(&b' '),
            zone,
        })
    }

    pub fn print(&self, instant: Instant, into: &mut String) {
        let seconds = instant.to_string();
        let micros = instant.micros().rem_euclid(1_000_000);
        let between = if self.has_space { ' ' } else { 'T' };
        let full = format!("{}{between}{}.{micros:06}", &seconds[..10], &seconds[11..19]);
        into.extend([&full[..self.length], self.zone]);
    }
}

/// Reads ISO, `2020/1/31`, `31.1.2020`, `1/31/20`, `31-Jan-2020` or `January 31, 2020`, each with an optional
/// time. `order` matters only where the day and the month are both numbers and come before the year.
pub fn parse(text: &str, order: DateOrder) -> Option<Value<'static>> {
    let text = text.trim();
    if let Some(time) = Value::parse_time(text) {
        return Some(time);
    }
    let mut rest = text;
    let [first, second, third] = [(); 3].map(|()| {
        rest = rest.trim_start_matches(['/', '.', '-', ',', ' ']);
        let is_digit = rest.starts_with(|c: char| c.is_ascii_digit());
        let in_field = |byte: &u8| if is_digit { byte.is_ascii_digit() } else { byte.is_ascii_alphabetic() };
        let field;
        (field, rest) = rest.split_at(rest.bytes().take_while(in_field).count());
        field
    });
    let written = &text[..text.len() - rest.len()];
    let (year, month, day) = match (month_named(first), month_named(second)) {
        _ if !text.starts_with(first) => return None,
        (Some(month), _) => (third, month, second),
        (_, Some(month)) if first.len() == 4 => (first, month, third),
        (_, Some(month)) => (third, month, first),
        _ if !['/', '.', '-'].iter().any(|&mark| written.matches(mark).count() == 2) => return None,
        _ if first.len() == 4 => (first, short_number(second)?, third),
        // A version, such as 1.2.10.
        _ if third.len() == 2 && !written.contains('/') && written.len() != 8 => return None,
        _ if order == DateOrder::Dmy => (third, short_number(second)?, first),
        _ => (third, short_number(first)?, second),
    };
    let year: u32 = match (year.len(), year.parse().ok()?) {
        (4, year) => year,
        // As POSIX has it.
        (2, year) => year + if year < 69 { 2000 } else { 1900 },
        _ => return None,
    };
    Value::parse_time(&format!("{year:04}-{month:02}-{:02}{}", short_number(day)?, iso_time(rest)?))
}

fn short_number(text: &str) -> Option<u32> {
    text.parse().ok().filter(|_| text.len() <= 2)
}

fn month_named(word: &str) -> Option<u32> {
    let starts = |month: &str| month.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    MONTHS.split(' ').position(starts).filter(|_| word.len() >= 3).map(|index| index as u32 + 1)
}

/// ` 9:05 PM` as `T21:05`.
fn iso_time(text: &str) -> Option<String> {
    if text.is_empty() {
        return Some(String::new());
    }
    let text = text.strip_prefix([' ', ',', 'T'])?.trim_start().to_ascii_uppercase();
    let (hour, rest) = text.split_once(':')?;
    let (hour, rest) = match (short_number(hour)?, rest.strip_suffix("AM"), rest.strip_suffix("PM")) {
        (hour @ 1..=12, Some(rest), _) => (hour % 12, rest),
        (hour @ 1..=12, _, Some(rest)) => (hour % 12 + 12, rest),
        (hour, ..) => (hour, rest),
    };
    Some(format!("T{hour:02}:{}", rest.trim_end()))
}
