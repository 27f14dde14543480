//! Where an execution waits for rows that a database computes.

use super::Execution;
use super::datum::Datum;
use super::row_buffer::RowBuffer;
use crate::algebra::Var;
use crate::error::Result;
use crate::memory::Account;
use crate::physical::{Layout, Slot};
use crate::value::Value;

#[derive(Default)]
pub struct Exchange {
    pub request: Option<Request>,
    /// An error waits here too, for the next step to report.
    pub reply: Option<Result<Reply>>,
}

/// Asks for the rows of a delegated chain.
#[derive(Debug)]
pub struct Request {
    pub operator: u32,
    pub columns: Vec<Var>,
    /// If given, the rows where this variable has one of these values will do.
    pub bindings: Option<(Var, Vec<Value<'static>>)>,
}

pub struct Supply<'v> {
    /// Row after row, in the request's columns.
    pub values: &'v [Value<'v>],
    pub len: usize,
    /// Whether these are all the chain's rows, so that it need not be asked for again.
    pub is_whole: bool,
}

/// A [`Supply`], with a value column for each column of the request.
pub struct Reply {
    pub rows: RowBuffer,
    pub is_whole: bool,
}

impl Execution<'_> {
    /// Until this is supplied, every step pauses.
    pub fn request(&self) -> Option<&Request> {
        self.context.exchange.request.as_ref()
    }

    pub fn supply(&mut self, supply: Supply) {
        if let Some(request) = self.context.exchange.request.take() {
            self.context.exchange.reply = Some(Reply::new(request.columns, supply, &self.context.account));
        }
    }
}

impl Reply {
    fn new(columns: Vec<Var>, supply: Supply, account: &Account) -> Result<Self> {
        let width = columns.len();
        let mut rows = RowBuffer::new(&Layout { terms: Vec::new(), values: columns }, account);
        for row in 0..supply.len {
            let entry = |column| {
                // A caller that gives too few values gets nulls.
                let value = supply.values.get(row * width + column).map_or(Value::Unbound, Value::borrowed);
                Ok((Slot::Value(column), Datum::new(value, account)?))
            };
            rows.push(&mut (0..width).map(entry))?;
        }
        Ok(Self { rows, is_whole: supply.is_whole })
    }
}
