//! One of our values in SQL, whose columns have one type each.
//!
//! A cell has a *lane* for each kind that it may hold: an SQL expression that is NULL unless the value is of that
//! kind. Kinds are thus compared at compile time, and a database never gets the chance to equate `"45"` with `45`.
//! Most cells have one lane, and print as one would write them by hand.
//!
//! Integers equal floats, and dates equal date-times. In a cell with both kinds of such a pair, the *wide* lane
//! (float, date-time) holds every value, and the *narrow* one only tells which of them are integers or dates.

use super::Dialect;
use super::dialect::needs_escape;
use crate::value::{Comparison, Kind, Value};

pub const TRUE: &str = "TRUE";
pub const FALSE: &str = "FALSE";
pub const NULL: &str = "NULL";

/// The kinds that a database's columns hold, in the order of `ORDER BY`.
pub const COLUMN_KINDS: [Kind; 8] = {
    use Kind::*;
    [Node, Edge, Bool, Int, Float, Date, DateTime, Text]
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Lane {
    pub kind: Kind,
    /// For nodes and edges, which of the schema's key spaces.
    pub space: usize,
}

/// With no lanes, a cell is unbound.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Cell {
    pub lanes: Vec<(Lane, String)>,
    /// Whether it is bound in every row.
    pub certain: bool,
    pub extent: Extent,
}

/// Bounds on a cell's values, which tell whether a database computes with them as we do.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Extent {
    /// Every number is smaller than 2 to this power,
    pub bits: u32,
    /// and a multiple of 2 to minus this one.
    pub fraction_bits: u32,
    /// Whether some text is stored with escapes.
    pub escaped: bool,
}

impl Lane {
    pub const fn of(kind: Kind) -> Self {
        Self { kind, space: 0 }
    }

    pub fn wide(self) -> Self {
        match self.kind {
            Kind::Int => Self::of(Kind::Float),
            Kind::Date => Self::of(Kind::DateTime),
            _ => self,
        }
    }

    pub fn is_element(self) -> bool {
        matches!(self.kind, Kind::Node | Kind::Edge)
    }
}

impl Extent {
    pub fn of(value: &Value) -> Self {
        match *value {
            Value::Int(number) => Self::whole(64 - number.unsigned_abs().leading_zeros()),
            Value::Float(number) if number != 0.0 => {
                // IEEE 754: the exponent is biased by 1023, and the last of 52 fraction bits is worth 2^(e - 1075).
                let exponent = (number.to_bits() >> 52) as u32 & 0x7ff;
                let bits = exponent.saturating_sub(1022);
                let fraction_bits = 1075_u32.saturating_sub(exponent);
                Self { bits, fraction_bits, escaped: false }
            }
            Value::Text(ref text) => Self { escaped: needs_escape(text), ..Self::default() },
            _ => Self::default(),
        }
    }

    pub fn whole(bits: u32) -> Self {
        Self { bits, ..Self::default() }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            bits: self.bits.max(other.bits),
            fraction_bits: self.fraction_bits.max(other.fraction_bits),
            escaped: self.escaped || other.escaped,
        }
    }
}

impl Cell {
    pub fn new(lane: Lane, sql: String, certain: bool) -> Self {
        Self { lanes: vec![(lane, sql)], certain, extent: Extent::default() }
    }

    pub fn within(self, extent: Extent) -> Self {
        Self { extent, ..self }
    }

    /// The lanes, without their SQL, of a cell that can hold any of these.
    pub fn covering(cells: &[&Cell]) -> Self {
        let mut cover = Self { certain: true, ..Self::default() };
        for cell in cells {
            cover.certain &= cell.certain;
            cover.extent = cover.extent.union(cell.extent);
            for &(lane, _) in &cell.lanes {
                if cover.lane(lane).is_none() {
                    cover.lanes.push((lane, String::new()));
                }
            }
        }
        cover
    }

    pub fn map(&self, change: &mut dyn FnMut(Lane, &str) -> String) -> Self {
        Self { lanes: self.lanes.iter().map(|(lane, sql)| (*lane, change(*lane, sql))).collect(), ..*self }
    }

    pub fn lane(&self, wanted: Lane) -> Option<&str> {
        self.lanes.iter().find(|(lane, _)| *lane == wanted).map(|(_, sql)| sql.as_str())
    }

    pub fn of_kind(&self, kind: Kind) -> Option<&str> {
        self.lane(Lane::of(kind))
    }

    /// Whether the lane only tells that the wide lane's value is an integer or a date.
    pub fn is_narrow_lane(&self, lane: Lane) -> bool {
        lane != lane.wide() && self.lane(lane.wide()).is_some()
    }

    /// The lanes that tell values apart, in the order of `ORDER BY`. At most one is not NULL.
    pub fn keys(&self) -> Vec<(Lane, &str)> {
        let mut keys = Vec::new();
        for kind in COLUMN_KINDS {
            let lanes =
                self.lanes.iter().filter(|(lane, _)| lane.kind == kind && !self.is_narrow_lane(*lane));
            keys.extend(lanes.map(|(lane, sql)| (*lane, sql.as_str())));
        }
        keys
    }

    pub fn is_bound(&self) -> String {
        if self.certain {
            return TRUE.into();
        }
        any(self.keys().iter().map(|(_, sql)| format!("{sql} IS NOT NULL")).collect())
    }
}

impl Dialect {
    /// What the cell puts in a lane that it may not have.
    pub(super) fn in_lane(self, cell: &Cell, lane: Lane) -> Option<String> {
        if let Some(sql) = cell.lane(lane) {
            return Some(sql.into());
        }
        let (_, narrow) = cell.lanes.iter().find(|(narrow, _)| narrow.wide() == lane)?;
        let is_text = self == Self::Sqlite && lane.kind == Kind::DateTime;
        Some(if is_text { format!("({narrow} || 'T00:00:00')") } else { narrow.clone() })
    }

    /// The lanes in which two cells can be compared. `None` if the database would first round an integer.
    pub(super) fn comparable(self, left: &Cell, right: &Cell) -> Option<Vec<(Lane, String, String)>> {
        let has = |kind| left.of_kind(kind).or(right.of_kind(kind)).is_some();
        let is_large = left.extent.bits.min(right.extent.bits) > f64::MANTISSA_DIGITS;
        if self != Self::Sqlite && is_large && has(Kind::Int) && has(Kind::Float) {
            return None;
        }
        let pair = |(lane, _): (Lane, &str)| {
            let lane = if right.lane(lane.wide()).is_some() { lane.wide() } else { lane };
            Some((lane, self.in_lane(left, lane)?, self.in_lane(right, lane)?))
        };
        Some(left.keys().into_iter().filter_map(pair).collect())
    }

    /// NULL stands for an error. A `lenient` condition may also be NULL for false, which indexes serve better.
    pub(super) fn compare(
        self,
        left: &Cell,
        comparison: Comparison,
        right: &Cell,
        lenient: bool,
    ) -> Option<String> {
        let orders = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let mut tests = Vec::new();
        for (lane, left, right) in self.comparable(left, right)? {
            let right = if orders { self.collated(&right, lane.kind) } else { right };
            if !(orders && lane.is_element()) {
                tests.push(format!("{left} {} {right}", comparison.symbol()));
            }
        }
        // At most one test is not NULL: that of the lane which holds both values.
        if lenient && comparison != Comparison::NotEqual {
            return Some(any(tests));
        }
        if orders || (tests.len() == 1 && left.keys().len() == 1 && right.keys().len() == 1) {
            return Some(coalesce(tests));
        }
        // Two bound values in different lanes are unequal, which is no error.
        tests.push(if comparison == Comparison::Equal { FALSE } else { TRUE }.into());
        Some(when(&all(vec![left.is_bound(), right.is_bound()]), &coalesce(tests)))
    }

    /// The cell of the first condition that holds.
    pub(super) fn choose(self, choices: &[(String, &Cell)]) -> Cell {
        let mut chosen = Cell::covering(&choices.iter().map(|(_, cell)| *cell).collect::<Vec<_>>());
        chosen.certain = false;
        chosen.map(&mut |lane, _| {
            let mut sql = String::from("CASE");
            for (condition, cell) in choices {
                sql += &format!(
                    " WHEN {condition} THEN {}",
                    self.in_lane(cell, lane).as_deref().unwrap_or(NULL)
                );
            }
            sql + " END"
        })
    }

    /// The first of the cells that is bound.
    pub(super) fn first_bound(self, cells: &[&Cell]) -> Cell {
        // Nothing after a cell that is always bound can be chosen.
        let certain = cells.iter().position(|cell| cell.certain);
        let cells = &cells[..certain.map_or(cells.len(), |at| at + 1)];
        let first = match Cell::covering(cells) {
            _ if cells.len() == 1 => cells[0].clone(),
            // COALESCE lane by lane would mix the lanes of different cells.
            cover if cover.lanes.len() > 1 => {
                self.choose(&cells.iter().map(|&cell| (cell.is_bound(), cell)).collect::<Vec<_>>())
            }
            cover => cover.map(&mut |lane, _| {
                coalesce(cells.iter().filter_map(|cell| self.in_lane(cell, lane)).collect())
            }),
        };
        Cell { certain: certain.is_some(), ..first }
    }
}

pub fn any(conditions: Vec<String>) -> String {
    connect(conditions, " OR ", FALSE, TRUE)
}

pub fn all(conditions: Vec<String>) -> String {
    connect(conditions, " AND ", TRUE, FALSE)
}

pub fn not(condition: &str) -> String {
    match condition {
        TRUE => FALSE.into(),
        FALSE => TRUE.into(),
        _ => format!("NOT ({condition})"),
    }
}

pub fn when(condition: &str, sql: &str) -> String {
    if condition == TRUE { sql.into() } else { format!("CASE WHEN {condition} THEN {sql} END") }
}

pub fn coalesce(mut options: Vec<String>) -> String {
    match options.len() {
        0 => NULL.into(),
        1 => options.remove(0),
        _ => format!("COALESCE({})", options.join(", ")),
    }
}

fn connect(mut conditions: Vec<String>, word: &str, neutral: &str, decisive: &str) -> String {
    conditions.retain(|condition| condition != neutral);
    match conditions.len() {
        _ if conditions.iter().any(|condition| condition == decisive) => decisive.into(),
        0 => neutral.into(),
        1 => conditions.remove(0),
        _ => format!("({})", conditions.join(word)),
    }
}
