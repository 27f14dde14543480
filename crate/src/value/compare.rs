//! The two orders on values: the partial one of `<`, and the total one of `ORDER BY`.

use std::cmp::Ordering;

use super::Value;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    /// `None` is an error: an unbound operand, or an order asked of values that have none.
    pub fn test(self, left: &Value, right: &Value) -> Option<bool> {
        if let Some(order) = left.compare(right) {
            return Some(self.accepts(order));
        }
        left.kind().and(right.kind())?;
        match self {
            Self::Equal => Some(left == right),
            Self::NotEqual => Some(left != right),
            _ => None,
        }
    }

    #[inline]
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }

    /// The same test with its operands swapped.
    pub fn flipped(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            symmetric => symmetric,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }
}

impl Value<'_> {
    /// The order of two numbers, strings, booleans or times.
    pub fn compare(&self, other: &Value) -> Option<Ordering> {
        use Value::*;
        match (self, other) {
            (Int(a), Int(b)) => Some(a.cmp(b)),
            (Float(a), Float(b)) => a.partial_cmp(b),
            (Int(a), Float(b)) => compare_exactly(*a, *b),
            (Float(a), Int(b)) => compare_exactly(*b, *a).map(Ordering::reverse),
            // The order of UTF-8 bytes is the order of code points.
            (Text(a), Text(b)) => Some(a.as_bytes().cmp(b.as_bytes())),
            (Bool(a), Bool(b)) => Some(a.cmp(b)),
            (Date(a) | DateTime(a), Date(b) | DateTime(b)) => Some(a.cmp(b)),
            _ => None,
        }
    }

    /// The order of `ORDER BY`, `MIN` and `MAX`: unbound, nodes, edges, paths, booleans, numbers, times, strings.
    pub fn total_order(&self, other: &Value) -> Ordering {
        self.compare(other).unwrap_or_else(|| self.rank().cmp(&other.rank()))
    }

    fn rank(&self) -> (u8, u32) {
        match *self {
            Value::Unbound => (0, 0),
            Value::Node(index) => (1, index),
            Value::Edge(index) => (2, index),
            Value::Path(index) => (3, index),
            Value::Bool(_) => (4, 0),
            Value::Int(_) | Value::Float(_) => (5, 0),
            Value::Date(_) | Value::DateTime(_) => (6, 0),
            Value::Text(_) => (7, 0),
            Value::List(_) => (8, 0),
            Value::Map(_) => (9, 0),
        }
    }
}

/// Rounding the integer to a float would make 2^53 + 1 equal 2^53, so ties are settled as integers.
fn compare_exactly(integer: i64, float: f64) -> Option<Ordering> {
    let rounded = (integer as f64).partial_cmp(&float)?;
    Some(rounded.then_with(|| i128::from(integer).cmp(&(float as i128))))
}
