//! One entry of a value column: a value that the query computed, or a term that passes through.

use std::sync::Arc;

use crate::error::Result;
use crate::memory::{Account, Reservation};
use crate::store::Term;
use crate::value::{Instant, Value};

#[derive(Debug, Clone)]
pub(crate) enum Datum {
    /// A stored value, a constant, or a computed value that fits in a term.
    Term(Term),
    Int(i64),
    Float(f64),
    Date(Instant),
    DateTime(Instant),
    /// Any other kind. Rows share it, and it is freed with the last of them.
    Shared(Arc<SharedValue>),
}

#[derive(Debug)]
pub(crate) struct SharedValue {
    pub value: Value<'static>,
    memory: Reservation,
}

impl Datum {
    pub const NULL: Datum = Datum::Term(Term::UNBOUND);

    #[inline]
    pub fn new(value: Value, account: &Account) -> Result<Self> {
        Ok(match value {
            Value::Unbound => Self::NULL,
            Value::Bool(truth) => Self::Term(Term::bool(truth)),
            Value::Node(index) => Self::Term(Term::node(index)),
            Value::Edge(index) => Self::Term(Term::edge(index)),
            Value::Path(index) => Self::Term(Term::path(index)),
            Value::Int(number) => Term::small_int(number).map_or(Self::Int(number), Self::Term),
            // As in the store there is one zero, and adding it turns -0.0 into that.
            Value::Float(number) => Self::Float(number + 0.0),
            Value::Date(day) => Self::Date(day),
            Value::DateTime(instant) => Self::DateTime(instant),
            other => return Self::shared(other.into_owned(), account),
        })
    }

    fn shared(value: Value<'static>, account: &Account) -> Result<Self> {
        const REFERENCE_COUNTS: usize = 2 * size_of::<usize>();
        let mut memory = account.reservation();
        memory.resize(REFERENCE_COUNTS + size_of::<SharedValue>() + value.heap_bytes())?;
        Ok(Self::Shared(Arc::new(SharedValue { value, memory })))
    }

    #[inline(always)]
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Term(Term::UNBOUND))
    }

    #[inline(always)]
    pub fn as_term(&self) -> Option<Term> {
        match *self {
            Self::Term(term) => Some(term),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn heap_bytes(&self) -> usize {
        match self {
            Self::Shared(shared) => shared.memory.bytes(),
            _ => 0,
        }
    }
}
