//! Arrays by node that answer for a list which many rows in a row have in common.
//!
//! Each is filled once the rows have cost about as much as filling it would, and is done without if memory is short.

use super::lists::{Pair, SEARCH_COST, SHORT_LIST, occurrences};
use crate::error::Result;
use crate::memory::Account;
use crate::store::{Index, Pooled, ScratchArray, Term};

/// An array that is taken from the pool when it is first needed.
pub struct LazyArray<T: Pooled> {
    array: Option<ScratchArray<T>>,
    /// `None` once it has been asked for.
    source: Option<(usize, Account)>,
}

/// How often each node is in one of two lists.
pub struct MarkedList {
    counts: LazyArray<u32>,
    /// Which of the two lists it is, and of which key.
    owner: Option<(usize, Term)>,
}

/// For a key whose list is marked: how many members each key of the other index has in common with that.
pub struct CommonCounts {
    counts: LazyArray<u64>,
    owner: Option<(usize, Term)>,
    is_filled: bool,
    /// What the owner's rows have cost so far, and what filling the array would.
    spent: usize,
    price: Option<usize>,
}

/// How often a member is in a key's list, for rows of which many in a row share the one or the other.
pub struct Multiplicities(MarkedList);

impl<T: Pooled> LazyArray<T> {
    pub fn new(len: usize, account: &Account) -> Self {
        Self { array: None, source: Some((len, account.clone())) }
    }

    fn cleared(&mut self) -> Result<Option<&mut ScratchArray<T>>> {
        if let Some((len, account)) = self.source.take() {
            self.array = ScratchArray::if_affordable(len, &account)?;
        }
        self.array.iter_mut().for_each(ScratchArray::clear);
        Ok(self.array.as_mut())
    }

    #[inline(always)]
    fn as_slice(&self) -> &[T] {
        self.array.as_ref().map_or(&[], ScratchArray::as_slice)
    }
}

impl MarkedList {
    pub fn new(counts: LazyArray<u32>) -> Self {
        Self { counts, owner: None }
    }

    #[inline(always)]
    pub fn prepare<'a>(
        &'a mut self,
        keys: [Term; 2],
        next: Option<[Term; 2]>,
        lists: [&'a [Term]; 2],
    ) -> Result<Pair<'a>> {
        if self.side_of(keys).is_none() {
            self.mark_if_worthwhile(keys, next, lists)?;
        }
        Ok(match self.side_of(keys) {
            Some(side) if lists[1 - side].len() <= SEARCH_COST * lists[side].len() => {
                Pair::Marked(self.counts.as_slice(), lists[1 - side], side == 0)
            }
            _ => Pair::Unmarked(lists),
        })
    }

    /// Marks a list if the next row will use it too, or else if the two are long and alike. A merge branches on
    /// every member, and so is slower than marking the one and reading the other.
    #[inline(never)]
    fn mark_if_worthwhile(
        &mut self,
        keys: [Term; 2],
        next: Option<[Term; 2]>,
        lists: [&[Term]; 2],
    ) -> Result<()> {
        let shorter = usize::from(lists[1].len() < lists[0].len());
        if lists[shorter].is_empty() {
            return Ok(());
        }
        let shared = (0..2).find(|&side| next.is_some_and(|next| next[side] == keys[side]));
        let shared = shared.filter(|&side| lists[side].len() <= 4 * SEARCH_COST * lists[1 - side].len());
        let are_alike = lists[shorter].len() > SHORT_LIST
            && lists[1 - shorter].len() <= SEARCH_COST * lists[shorter].len();
        match shared.or(are_alike.then_some(shorter)) {
            Some(side) => self.mark(side, keys[side], lists[side]),
            None => Ok(()),
        }
    }

    /// Which of these keys' lists is marked.
    #[inline(always)]
    pub fn side_of(&self, keys: [Term; 2]) -> Option<usize> {
        self.owner.filter(|&(side, key)| keys[side] == key).map(|(side, _)| side)
    }

    fn mark(&mut self, side: usize, key: Term, list: &[Term]) -> Result<()> {
        if let Some(counts) = self.counts.cleared()? {
            list.iter().for_each(|node| *counts.touch(node.index()) += 1);
            self.owner = Some((side, key));
        }
        Ok(())
    }
}

impl CommonCounts {
    pub fn new(counts: LazyArray<u64>) -> Self {
        Self { counts, owner: None, is_filled: false, spent: 0, price: None }
    }

    /// Appends the counts of as many of the first rows as have the owner's key. Returns whether there were any.
    #[inline(always)]
    pub fn extend(&self, counts: &mut Vec<u64>, keys: [&[Term]; 2]) -> bool {
        let Some((side, owner)) = self.owner.filter(|&(side, key)| self.is_filled && keys[side][0] == key)
        else {
            return false;
        };
        let run = keys[side].iter().take_while(|&&key| key == owner).count();
        read_marks(self.counts.as_slice(), &keys[1 - side][..run], counts);
        true
    }

    /// Notes a row that had to read a list. `inverse` leads from the members of that list's index to their keys.
    #[inline]
    pub fn note(&mut self, side: usize, keys: [Term; 2], lists: [&[Term]; 2], inverse: &Index) -> Result<()> {
        if self.owner != Some((side, keys[side])) {
            self.owner = Some((side, keys[side]));
            self.is_filled = false;
            self.spent = 0;
            self.price = None;
        }
        let members = lists[side];
        self.spent += lists[1 - side].len();
        // Even the price takes a pass over the members. A triangle's rows cost exactly the price, and then end.
        let price = || members.iter().map(|&member| inverse.rows(member).len()).sum();
        if self.spent < 4 * SEARCH_COST * members.len()
            || self.spent <= 2 * *self.price.get_or_insert_with(price)
        {
            return Ok(());
        }
        if let Some(counts) = self.counts.cleared()? {
            members
                .iter()
                .flat_map(|&member| inverse.get(member))
                .for_each(|key| *counts.touch(key.index()) += 1);
            self.is_filled = true;
        }
        Ok(())
    }
}

impl Multiplicities {
    pub fn new(counts: LazyArray<u32>) -> Self {
        Self(MarkedList::new(counts))
    }

    /// For each row. Without `inverse`, the lists are not of nodes, and cannot be marked.
    #[inline(never)]
    pub fn of_rows<'l>(
        &mut self,
        keys: &[Term],
        members: &[Term],
        list_of: &dyn Fn(usize) -> &'l [Term],
        inverse: Option<&'l Index>,
    ) -> Result<Vec<u64>> {
        const LEAST_RUN: usize = 8;
        let columns = [keys, members];
        let mut times = Vec::with_capacity(keys.len());
        while times.len() < keys.len() {
            let row = times.len();
            let shares = |&side: &usize| columns[side].get(row + LEAST_RUN - 1) == Some(&columns[side][row]);
            let Some((side, inverse)) = (0..2).find(shares).zip(inverse) else {
                times.push(occurrences(list_of(row), members[row]));
                continue;
            };
            let owner = columns[side][row];
            let run = row..row + columns[side][row..].iter().take_while(|&&other| other == owner).count();
            let shared = if side == 0 { list_of(row) } else { inverse.get(owner) };
            if self.0.owner != Some((side, owner)) && shared.len() <= SEARCH_COST * run.len() {
                self.0.mark(side, owner, shared)?;
            }
            if self.0.owner == Some((side, owner)) {
                read_marks(self.0.counts.as_slice(), &columns[1 - side][run], &mut times);
            } else {
                times.extend(run.map(|row| occurrences(list_of(row), members[row])));
            }
        }
        Ok(times)
    }
}

/// A term that is no node lies past the end of the array, and so is never marked.
#[inline(never)]
fn read_marks<T: Copy + Into<u64>>(marks: &[T], nodes: &[Term], into: &mut Vec<u64>) {
    into.extend(nodes.iter().map(|node| marks.get(node.bits() as usize).map_or(0, |&count| count.into())));
}
