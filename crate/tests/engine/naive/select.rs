//! From a pattern's rows to the answer: group, extend, order, project, drop repeats, slice.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::ops::Range;

use gsparql::Value;
use gsparql::syntax::ast::{Form, Query};

use super::survey::{columns, is_grouped, name_of, selected};
use super::values::{Key, key, order};
use super::{Naive, Outcome, Row, Undecided, Val};

/// Every right answer: the rows of each tier in any order, tier after tier, cut to the window.
pub struct Answer<'q> {
    pub columns: Vec<&'q str>,
    pub tiers: Vec<Vec<Vec<Val>>>,
    window: Range<usize>,
}

/// A row, and the rows of the group that it stands for.
type Grouped<'q> = (Row<'q>, Vec<Row<'q>>);

impl Answer<'_> {
    /// Each tier, and how many of its rows are in the window.
    pub fn shares(&self) -> impl Iterator<Item = (&[Vec<Val>], usize)> {
        self.tiers.iter().scan(0, |start, tier| {
            let rows = *start..*start + tier.len();
            *start = rows.end;
            Some((&tier[..], rows.filter(|row| self.window.contains(row)).count()))
        })
    }

    pub fn is_whole(&self) -> bool {
        self.shares().all(|(tier, share)| share == tier.len())
    }
}

impl<'q> Naive<'q> {
    pub(super) fn subquery(&mut self, query: &'q Query) -> Outcome<Vec<Row<'q>>> {
        let answer = self.select(query)?;
        let mut rows = Vec::new();
        for (tier, share) in answer.shares() {
            if 0 < share && share < tier.len() && tier.iter().any(|row| *row != tier[0]) {
                return Err(Undecided::Open);
            }
            for cells in &tier[..share] {
                let cells = answer.columns.iter().copied().zip(cells.iter().cloned());
                rows.push(cells.filter(|(_, value)| *value != Value::Unbound).collect());
            }
        }
        Ok(rows)
    }

    pub(super) fn select(&mut self, query: &'q Query) -> Outcome<Answer<'q>> {
        let mut rows = Vec::new();
        for (mut row, members) in self.solutions(query)? {
            for column in selected(query) {
                if let Some(alias) = &column.alias {
                    self.extend(&mut row, &alias.name, &column.expr, &members)?;
                }
            }
            let keys = query.order_by.iter().map(|key| self.evaluate(&key.expr, &row, &members));
            rows.push((keys.collect::<Outcome<Vec<_>>>()?, row));
        }
        let by_keys = |a: &(Vec<Val>, Row), b: &(Vec<Val>, Row)| {
            let orders = query.order_by.iter().zip(a.0.iter().zip(&b.0));
            orders.fold(Ordering::Equal, |so_far, (key, (a, b))| {
                so_far.then(if key.descending { order(b, a) } else { order(a, b) })
            })
        };
        rows.sort_by(by_keys);

        let columns = columns(query);
        let project =
            |row: &Row| columns.iter().map(|name| row.get(name).cloned().unwrap_or(Value::Unbound)).collect();
        let tiers = rows.chunk_by(|a, b| by_keys(a, b).is_eq());
        let mut tiers: Vec<Vec<Vec<Val>>> =
            tiers.map(|tier| tier.iter().map(|(_, row)| project(row)).collect()).collect();
        if let Form::Select { distinct: true, .. } = query.form {
            let mut seen = Classes::default();
            tiers.iter_mut().for_each(|tier| tier.retain(|row| self.classify(&mut seen, row).1));
        }

        let start = query.offset.as_ref().map_or(0, |offset| self.count(offset));
        let window = start..query.limit.as_ref().map_or(usize::MAX, |limit| start + self.count(limit));
        let answer = Answer { columns, tiers, window };
        if query.form == Form::Ask {
            let truth = Value::Bool(answer.shares().any(|(_, share)| share > 0));
            return Ok(Answer { columns: vec!["ask"], tiers: vec![vec![vec![truth]]], window: 0..1 });
        }
        Ok(answer)
    }

    fn solutions(&mut self, query: &'q Query) -> Outcome<Vec<Grouped<'q>>> {
        let rows = self.group(&query.pattern, &Row::new())?;
        let groups = match is_grouped(query) {
            true => self.partition(query, rows)?,
            false => rows.into_iter().map(|row| (row, Vec::new())).collect(),
        };
        let inline = query.values.as_ref().map_or(vec![Row::new()], |values| self.inline_rows(values));
        let mut solutions = Vec::new();
        for (row, members) in groups {
            if query
                .having
                .iter()
                .try_fold(true, |all, condition| Ok(all && self.holds(condition, &row, &members)?))?
            {
                solutions.extend(self.join(&[row], &inline)?.into_iter().map(|row| (row, members.clone())));
            }
        }
        Ok(solutions)
    }

    fn partition(&mut self, query: &'q Query, rows: Vec<Row<'q>>) -> Outcome<Vec<Grouped<'q>>> {
        if query.group_by.is_empty() {
            return Ok(vec![(Row::new(), rows)]);
        }
        let mut groups = Vec::<Grouped>::new();
        let mut seen = Classes::default();
        for row in rows {
            let values = query.group_by.iter().map(|key| self.evaluate(&key.expr, &row, &[]));
            let values = values.collect::<Outcome<Vec<_>>>()?;
            let (group, is_new) = self.classify(&mut seen, &values);
            if is_new {
                let bound = query.group_by.iter().zip(values).filter(|(_, value)| *value != Value::Unbound);
                groups.push((
                    bound.filter_map(|(key, value)| Some((name_of(key)?, value))).collect(),
                    Vec::new(),
                ));
            }
            groups[group].1.push(row);
        }
        Ok(groups)
    }

    /// The number of the class of rows equal to this one, and whether it is the first of them.
    fn classify(&mut self, seen: &mut Classes, row: &[Val]) -> (usize, bool) {
        let next = seen.len();
        let (class, first) =
            seen.entry(row.iter().map(key).collect()).or_insert_with(|| (next, row.to_vec()));
        self.merged_spellings |= first != row;
        (*class, *class == next)
    }
}

type Classes = HashMap<Vec<Key>, (usize, Vec<Val>)>;
