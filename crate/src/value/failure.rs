//! The ways in which computing a value can stop short of one. Null is a value, and is not among them.

use crate::error::{Code, Error};

/// Whether this ends the query or only gives null is the language's choice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Failure {
    /// The operator or function with this name cannot take the values that it was given.
    Arguments(&'static str),
    Overflow,
    DivisionByZero,
    /// A string would pass the greatest length that a function may build.
    TooLong,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Interruption {
    Failed(Failure),
    /// The step's budget ran out inside a call. Evaluating the same row again goes on from there.
    Suspended,
}

impl From<Failure> for Interruption {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl Failure {
    /// The error of a query that this ends.
    pub fn into_error(self) -> Error {
        match self {
            Failure::Arguments(name) => {
                Error::new(Code::Type, format!("{name} cannot take the values that it was given."))
            }
            Failure::Overflow => Error::new(Code::Arithmetic, "The result is too large for a number."),
            Failure::DivisionByZero => Error::new(Code::Arithmetic, "Division by zero."),
            Failure::TooLong => Error::limit("A string would be longer than a function may build."),
        }
    }
}
