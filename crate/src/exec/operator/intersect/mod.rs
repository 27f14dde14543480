//! Binds or counts the members of a list that meet some conditions, without listing those that do not.
//!
//! With a second list that must have them, this closes a cycle of edges: the wedges that a pair of joins would list
//! and then discard never become rows. Members that are only counted may also have to be missing from the second
//! list, or to differ from other variables. Those that fail are counted too, and subtracted.

mod lists;
mod marks;

use std::ops::Range;

use super::Layouts;
use crate::error::Result;
use crate::exec::batch::{Batch, TermSource};
use crate::exec::context::Context;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::physical::{IndexName, Intersection, List};
use crate::store::{Index, Term};
use marks::{CommonCounts, LazyArray, MarkedList, Multiplicities};

pub struct Intersect<'g> {
    indexes: [&'g Index; 2],
    /// From members to keys, for an index of nodes.
    inverses: [Option<&'g Index>; 2],
    sources: [TermSource; 2],
    /// Whether the second list must have a member. `None` if there is no second list.
    second_has: Option<bool>,
    /// Each with what finds it in the two lists.
    excluded: Vec<(TermSource, [Multiplicities; 2])>,
    /// Without one, the members are only counted.
    column: Option<usize>,
    carried: Projection,
    marks: MarkedList,
    common_counts: CommonCounts,
    // The rest are by row of the present batch.
    keys: [Vec<Term>; 2],
    first_lists: Vec<&'g [Term]>,
}

impl<'g> Intersect<'g> {
    pub fn new(cx: &Context<'g>, plan: &Intersection, layouts: Layouts) -> Self {
        let nodes = cx.graph().topology().node_slots();
        let array = || LazyArray::new(nodes, &cx.account);
        let resolve = |index: IndexName| index.resolve(cx.graph()).map_or(Index::EMPTY, |(index, _)| index);
        let inverse = |list: List| {
            (!matches!(list.index, IndexName::ByValue(..))).then(|| resolve(list.index.inverse()))
        };
        let lists = [plan.first, plan.second.map_or(plan.first, |(list, _)| list)];
        let exclusion =
            |&var| (TermSource::of(var, layouts.input), [(); 2].map(|()| Multiplicities::new(array())));
        Self {
            indexes: lists.map(|list| resolve(list.index)),
            inverses: lists.map(inverse),
            sources: lists.map(|list| TermSource::of(list.key, layouts.input)),
            second_has: plan.second.map(|(_, has)| has),
            excluded: plan.excluded.iter().map(exclusion).collect(),
            column: layouts.output.term_column(plan.member),
            carried: layouts.carried(),
            marks: MarkedList::new(array()),
            common_counts: CommonCounts::new(LazyArray::new(nodes, &cx.account)),
            keys: Default::default(),
            first_lists: Vec::new(),
        }
    }

    #[inline(never)]
    fn start_batch(&mut self, batch: &Batch) {
        for (keys, source) in self.keys.iter_mut().zip(self.sources) {
            keys.clear();
            batch.copy_terms(source, keys);
        }
        let index = self.indexes[0];
        self.first_lists.clear();
        self.first_lists.extend(self.keys[0].iter().map(|key| index.get(key.key())));
    }

    /// A row's keys, the next row's, and its lists.
    #[inline(always)]
    fn row(&self, row: usize) -> ([Term; 2], Option<[Term; 2]>, [&'g [Term]; 2]) {
        let keys_of = |row: usize| Some([*self.keys[0].get(row)?, *self.keys[1].get(row)?]);
        let keys = keys_of(row).expect("the row is in the batch");
        (keys, keys_of(row + 1), [self.first_lists[row], self.indexes[1].get(keys[1])])
    }

    /// Selects the common members of rows from `first` on. Returns the first row that it has not come to.
    #[inline(never)]
    fn list(&mut self, cx: &mut Context, first: usize) -> Result<usize> {
        let room = cx.room();
        let selection = &mut cx.selection;
        let mut row = first;
        while row < self.first_lists.len() && selection.rows.len() < room && !cx.budget.is_spent() {
            let (keys, next, lists) = self.row(row);
            self.marks.prepare(keys, next, lists)?.list_common(selection);
            selection.rows.resize(selection.factors.len(), row as u32);
            cx.budget.spend(1 + lists[0].len().min(lists[1].len()));
            row += 1;
        }
        Ok(row)
    }

    /// Gives each row from `first` on the number of members that the two lists leave, until the budget is spent.
    #[inline(never)]
    fn count(&mut self, cx: &mut Context, first: usize) -> Result<()> {
        let counts = &mut cx.selection.factors;
        let Some(second_has) = self.second_has else {
            counts.extend(self.first_lists[first..].iter().map(|list| list.len() as u64));
            return Ok(());
        };
        while first + counts.len() < self.first_lists.len() && !cx.budget.is_spent() {
            let row = first + counts.len();
            if self.common_counts.extend(counts, [&self.keys[0][row..], &self.keys[1][row..]]) {
                continue;
            }
            let (keys, next, lists) = self.row(row);
            let pair = self.marks.prepare(keys, next, lists)?;
            counts.push(if second_has {
                pair.count_common()
            } else {
                lists[0].len() as u64 - pair.count_present()
            });
            if let Some(side) = self.marks.side_of(keys).filter(|_| second_has) {
                let inverse = self.inverses[1 - side].expect("only lists of nodes are intersected");
                self.common_counts.note(side, keys, lists, inverse)?;
            }
            cx.budget.spend(lists[0].len().min(lists[1].len()));
        }
        Ok(())
    }

    /// Takes from each row's count the members that are the value of an excluded variable.
    #[inline(never)]
    fn subtract_excluded(&mut self, batch: &Batch, rows: Range<usize>, counts: &mut [u64]) -> Result<()> {
        let mut earlier: Vec<Vec<Term>> = Vec::new();
        for (source, [in_first, in_second]) in &mut self.excluded {
            let column = batch.term_column(source);
            let members: Vec<Term> = rows.clone().map(|row| column.get(row)).collect();
            let keys = [&self.keys[0][rows.clone()], &self.keys[1][rows.clone()]];
            let first_lists = &self.first_lists[rows.clone()];
            let mut times = in_first.of_rows(keys[0], &members, &|row| first_lists[row], self.inverses[0])?;
            if let Some(second_has) = self.second_has {
                let index = self.indexes[1];
                let second_times =
                    in_second.of_rows(keys[1], &members, &|row| index.get(keys[1][row]), self.inverses[1])?;
                for (times, second) in times.iter_mut().zip(second_times) {
                    *times *= if second_has { second } else { u64::from(second == 0) };
                }
            }
            // Two excluded variables may have the same value, and then it goes only once.
            for others in &earlier {
                times
                    .iter_mut()
                    .zip(others.iter().zip(&members))
                    .filter(|(_, (a, b))| a == b)
                    .for_each(|(times, _)| *times = 0);
            }
            counts.iter_mut().zip(times).for_each(|(count, times)| *count -= times);
            earlier.push(members);
        }
        Ok(())
    }
}

impl<'g> PhysicalOperator<'g> for Intersect<'g> {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let batch = &input.batch;
        let first = input.position;
        if first == 0 {
            self.start_batch(batch);
        }
        if let Some(column) = self.column {
            input.position = self.list(cx, first)?;
            output.terms[column].extend(cx.selection.matches.iter().map(|&node| Term::from_bits(node)));
        } else {
            self.count(cx, first)?;
            input.position += cx.selection.factors.len();
            self.subtract_excluded(batch, first..input.position, &mut cx.selection.factors)?;
            cx.selection.select_counted(first);
        }

        let rows = first..input.position;
        cx.budget.spend(rows.len());
        let listed = rows.map(|row| batch.weighted(row, self.first_lists[row].len() as u64));
        cx.profile.intermediate_rows = listed.fold(0, u64::saturating_add);
        if cx.selection.factors.iter().all(|&factor| factor == 1) {
            cx.selection.factors.clear();
        }
        if self.column.is_some() {
            self.carried.apply(batch, &cx.selection, output);
        } else {
            self.carried.apply_subset(batch, &cx.selection, output);
        }
        Ok(input.progress())
    }
}
