//! One column of an index, read by row number whether the index is flat or patched.

use std::ops::Range;

use super::{Index, Patch};
use crate::store::Term;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Column<'a>(Form<'a>);

#[derive(Debug, Clone, Copy)]
enum Form<'a> {
    Flat(&'a [Term]),
    /// With the column's position in a row.
    Patched(&'a Patch, usize),
}

impl<'a> Column<'a> {
    /// `terms` are the column if the index is flat.
    #[inline]
    pub(super) fn new(index: &'a Index, position: usize, terms: &'a [Term]) -> Self {
        match &index.patch {
            None => Self(Form::Flat(terms)),
            Some(patch) => Self(Form::Patched(patch, position)),
        }
    }

    #[inline]
    pub fn get(self, row: usize) -> Term {
        match self.0 {
            Form::Flat(terms) => terms[row],
            Form::Patched(patch, position) => patch.row(row)[position],
        }
    }

    /// The whole column, if that needs no merge.
    #[inline]
    pub fn as_slice(self) -> Option<&'a [Term]> {
        match self.0 {
            Form::Flat(terms) => Some(terms),
            Form::Patched(patch, position) => Some(patch.merged_if_ready()?.columns()[position]),
        }
    }

    pub fn iter(self, rows: Range<usize>) -> impl Iterator<Item = Term> {
        rows.map(move |row| self.get(row))
    }

    /// About `size` of the first `len` terms, evenly spaced.
    pub fn sample(self, len: usize, size: usize) -> impl ExactSizeIterator<Item = Term> {
        (0..len).step_by(len.div_ceil(size).max(1)).map(move |row| self.get(row))
    }

    /// Appends the terms of these rows.
    pub fn gather(self, rows: &[u32], into: &mut Vec<Term>) {
        match self.as_slice() {
            Some(terms) => into.extend(rows.iter().map(|&row| terms[row as usize])),
            None => into.extend(rows.iter().map(|&row| self.get(row as usize))),
        }
    }
}
