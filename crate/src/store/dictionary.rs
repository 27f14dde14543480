//! Values to terms and back.

use super::compound::{self, FRACTION, INSTANT, INTEGER, LIST, MAP};
use super::{Interner, Strings, Tag, Term};
use crate::value::{Instant, Value};

/// The strings and scalars too large to fit in a term.
///
/// A query keeps the values that it computes in a dictionary of its own, made by [`Dictionary::overlay`],
/// whose codes go on where the graph's end.
#[derive(Debug, Clone, Default)]
pub struct Dictionary {
    strings: Strings,
    /// Each is a sort of value followed by its 64 bits, or by the [rest of it](compound) if it has parts.
    scalars: Interner<u32>,
    first_string: u32,
    first_scalar: u32,
}

/// How a value is held.
enum Encoding<'a> {
    Inline(Term),
    Text(&'a str),
    Scalar(Tag, [u32; 3]),
    Compound,
}

impl Dictionary {
    pub fn of(strings: Strings) -> Self {
        Self { strings, ..Self::default() }
    }

    pub fn overlay(&self) -> Self {
        Self {
            first_string: self.first_string + self.strings.len() as u32,
            first_scalar: self.first_scalar + self.scalars.len() as u32,
            ..Self::default()
        }
    }

    /// An overlay whose codes start half way through those that are left, so that it and a plain overlay of the
    /// same dictionary can both grow.
    pub(crate) fn upper_overlay(&self) -> Self {
        let lower = self.overlay();
        Self {
            first_string: lower.first_string.midpoint(Term::CAPACITY),
            first_scalar: lower.first_scalar.midpoint(Term::CAPACITY),
            ..lower
        }
    }

    #[inline]
    pub fn intern(&mut self, value: &Value) -> Term {
        match encode(value) {
            Encoding::Inline(term) => term,
            Encoding::Text(text) => self.intern_text(text),
            Encoding::Scalar(tag, words) => Term::new(tag, self.first_scalar + self.scalars.intern(&words)),
            Encoding::Compound => {
                Term::new(Tag::Scalar, self.first_scalar + self.scalars.intern(&words_of(value)))
            }
        }
    }

    #[inline]
    pub fn intern_text(&mut self, text: &str) -> Term {
        Term::new(Tag::Text, self.first_string + self.strings.intern(text))
    }

    pub fn find(&self, value: &Value) -> Option<Term> {
        Some(match encode(value) {
            Encoding::Inline(term) => term,
            Encoding::Text(text) => Term::new(Tag::Text, self.first_string + self.strings.find(text)?),
            Encoding::Scalar(tag, words) => Term::new(tag, self.first_scalar + self.scalars.find(&words)?),
            Encoding::Compound => {
                Term::new(Tag::Scalar, self.first_scalar + self.scalars.find(&words_of(value))?)
            }
        })
    }

    /// Whether the term belongs to a dictionary that this one overlays.
    #[inline]
    pub fn inherits(&self, term: Term) -> bool {
        match term.tag() {
            Tag::Text => term.payload() < self.first_string,
            Tag::Scalar | Tag::ScalarTwin => term.payload() < self.first_scalar,
            _ => false,
        }
    }

    /// The string of a term tagged [`Tag::Text`].
    #[inline]
    pub fn text(&self, term: Term) -> &str {
        self.strings.get((term.payload() - self.first_string) as usize)
    }

    #[inline]
    pub fn value(&self, term: Term) -> Value<'_> {
        match term.tag() {
            Tag::Node => Value::Node(term.payload()),
            Tag::Edge => Value::Edge(term.payload()),
            Tag::Text => Value::text(self.text(term)),
            Tag::Other => match term {
                Term::UNBOUND => Value::Unbound,
                Term::FALSE | Term::TRUE => Value::Bool(term == Term::TRUE),
                path => Value::Path(path.payload()),
            },
            Tag::SmallInt => term.as_small().map_or(Value::Unbound, Value::Int),
            Tag::SmallFloat => term.as_small().map_or(Value::Unbound, |whole| Value::Float(whole as f64)),
            Tag::Scalar | Tag::ScalarTwin => self.scalar(term),
        }
    }

    pub fn string_count(&self) -> usize {
        self.strings.len()
    }

    pub fn scalar_count(&self) -> usize {
        self.scalars.len()
    }

    /// See [`Strings::expect_numerals`].
    pub fn expect_numerals(&mut self, bound: usize) {
        self.strings.expect_numerals(bound);
    }

    /// How many more values, or bytes of text, are sure to fit.
    pub fn room(&self) -> usize {
        let codes = (Term::CAPACITY as usize).saturating_sub(self.strings.len().max(self.scalars.len()));
        codes.min((u32::MAX as usize).saturating_sub(self.strings.text().len()))
    }

    pub fn shrink_to_fit(&mut self) {
        self.strings.shrink_to_fit();
    }

    pub fn heap_bytes(&self) -> usize {
        self.strings.heap_bytes() + self.scalars.heap_bytes()
    }

    fn scalar(&self, term: Term) -> Value<'static> {
        let words = self.scalars.get((term.payload() - self.first_scalar) as usize);
        if matches!(words[0], LIST | MAP) {
            return compound::decode(&mut &words[..]);
        }
        let bits = u64::from(words[1]) << 32 | u64::from(words[2]);
        let instant = || Instant::from_micros(bits as i64);
        match (words[0], term.tag() == Tag::ScalarTwin) {
            (INTEGER, false) => Value::Int(bits as i64),
            (INTEGER, true) => Value::Float(bits as i64 as f64),
            (FRACTION, _) => Value::Float(f64::from_bits(bits)),
            (_, false) => instant().map_or(Value::Unbound, Value::DateTime),
            (_, true) => instant().map_or(Value::Unbound, Value::Date),
        }
    }
}

#[inline]
fn encode<'a>(value: &'a Value) -> Encoding<'a> {
    let scalar = |tag, sort, bits: u64| Encoding::Scalar(tag, [sort, (bits >> 32) as u32, bits as u32]);
    match *value {
        Value::Unbound => Encoding::Inline(Term::UNBOUND),
        Value::Bool(truth) => Encoding::Inline(Term::bool(truth)),
        Value::Node(index) => Encoding::Inline(Term::node(index)),
        Value::Edge(index) => Encoding::Inline(Term::edge(index)),
        Value::Path(index) => Encoding::Inline(Term::path(index)),
        Value::Text(ref text) => Encoding::Text(text),
        Value::Int(number) => match Term::small_int(number) {
            Some(term) => Encoding::Inline(term),
            None => scalar(Tag::Scalar, INTEGER, number as u64),
        },
        Value::Float(number) if number.is_nan() => Encoding::Inline(Term::UNBOUND),
        Value::Float(number) if compound::as_integer(number).is_some() => {
            match Term::small_int(number as i64) {
                Some(term) => Encoding::Inline(term.alternate()),
                None => scalar(Tag::ScalarTwin, INTEGER, number as i64 as u64),
            }
        }
        Value::Float(number) => scalar(Tag::Scalar, FRACTION, number.to_bits()),
        Value::DateTime(instant) => scalar(Tag::Scalar, INSTANT, instant.micros() as u64),
        Value::Date(day) => scalar(Tag::ScalarTwin, INSTANT, day.micros() as u64),
        Value::List(_) | Value::Map(_) => Encoding::Compound,
    }
}

#[cold]
fn words_of(value: &Value) -> Vec<u32> {
    let mut words = Vec::new();
    compound::encode(value, &mut words);
    words
}
