//! Binds a node that closes a cycle of edge patterns, by intersecting two adjacency lists. The wedges that a
//! pair of joins would list and then discard never become rows.
//!
//! Where the next rows share one of the two lists, that list is marked in an array, and each row reads only its
//! other list. Otherwise the two are merged.

use super::Layouts;
use crate::algebra::Var;
use crate::error::Result;
use crate::exec::batch::{Batch, Selection, TermSource};
use crate::exec::context::Context;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::physical::AdjacencyList;
use crate::store::{Index, ScratchArray, Term};

pub struct Intersect<'g> {
    indexes: [&'g Index; 2],
    nodes: [TermSource; 2],
    /// Without one, the common neighbours are only counted.
    column: Option<usize>,
    carried: Projection,
    /// `None` if memory is short.
    marks: Option<MarkedList>,
}

struct MarkedList {
    /// How often each node is in the list.
    counts: ScratchArray<u32>,
    /// Which of the two lists it is, and of which node.
    owner: Option<(usize, Term)>,
}

/// A binary search costs about as much as reading this many marks.
const SEARCH_COST: usize = 16;

impl<'g> Intersect<'g> {
    pub fn new(cx: &Context<'g>, lists: [AdjacencyList; 2], node: Var, layouts: Layouts) -> Result<Self> {
        let topology = cx.graph().topology();
        let index = |list: AdjacencyList| match list.labels.relation(topology) {
            Some(relation) => relation.side(list.direction).index(),
            None => Index::EMPTY,
        };
        let counts = ScratchArray::if_affordable(topology.node_slots(), &cx.account)?;
        Ok(Self {
            indexes: lists.map(index),
            nodes: lists.map(|list| TermSource::of(list.node, layouts.input)),
            column: layouts.output.term_column(node),
            carried: layouts.carried(),
            marks: counts.map(|counts| MarkedList { counts, owner: None }),
        })
    }
}

impl<'g> PhysicalOperator<'g> for Intersect<'g> {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let room = cx.room();
        let batch = &input.batch;
        let firsts = batch.term_column(&self.nodes[0]);
        let seconds = batch.term_column(&self.nodes[1]);
        let nodes_of = |row| [firsts.get(row), seconds.get(row)];
        let selection = &mut cx.selection;

        while input.position < batch.len && selection.rows.len() < room && !cx.budget.is_spent() {
            let row = input.position;
            input.position += 1;
            let nodes = nodes_of(row);
            let next_nodes = (input.position < batch.len).then(|| nodes_of(input.position));
            let lists = [self.indexes[0].get(nodes[0]), self.indexes[1].get(nodes[1])];

            let marked = self.marks.as_mut().and_then(|marks| marks.prepare(nodes, next_nodes, lists));
            if self.column.is_some() {
                list_common(lists, marked, selection);
            } else {
                let count = count_common(lists, marked);
                selection.factors.extend((count > 0).then_some(count));
            }
            selection.rows.resize(selection.factors.len(), row as u32);

            let wedges = batch.weighted(row, lists[0].len() as u64);
            cx.profile.intermediate_rows = cx.profile.intermediate_rows.saturating_add(wedges);
            cx.budget.spend(1 + lists[0].len().min(lists[1].len()));
        }

        if selection.factors.iter().all(|&factor| factor == 1) {
            selection.factors.clear();
        }
        self.carried.apply(batch, selection, output);
        if let Some(column) = self.column {
            output.terms[column].extend(selection.matches.iter().map(|&node| Term::from_bits(node)));
        }
        Ok(input.progress())
    }
}

/// The marks of one list, and the other list, which is to be read against them.
type Marked<'a> = Option<(&'a [u32], &'a [Term])>;

impl MarkedList {
    /// Marks a list if the next row will use it too. `None` if a merge is cheaper.
    #[inline]
    fn prepare<'a>(
        &'a mut self,
        nodes: [Term; 2],
        next: Option<[Term; 2]>,
        lists: [&'a [Term]; 2],
    ) -> Marked<'a> {
        let side = match self.owner {
            Some((side, node)) if nodes[side] == node => side,
            _ => {
                let next = next?;
                let side = (0..2).find(|&side| next[side] == nodes[side])?;
                if lists[side].len() > 4 * SEARCH_COST * lists[1 - side].len() {
                    return None;
                }
                self.counts.clear();
                lists[side].iter().for_each(|node| *self.counts.touch(node.index()) += 1);
                self.owner = Some((side, nodes[side]));
                side
            }
        };
        let other = lists[1 - side];
        (other.len() <= SEARCH_COST * lists[side].len()).then(|| (self.counts.as_slice(), other))
    }
}

/// Adds each common node as a match, with the number of ways to it as a factor.
#[inline]
fn list_common(lists: [&[Term]; 2], marked: Marked, selection: &mut Selection) {
    let mut found = |node: Term, times: u64| {
        selection.matches.push(node.bits());
        selection.factors.push(times);
    };
    let Some((marks, nodes)) = marked else { return merge(lists, found) };
    for &node in nodes {
        let times = marks[node.bits() as usize];
        if times > 0 {
            found(node, times.into());
        }
    }
}

#[inline]
fn count_common(lists: [&[Term]; 2], marked: Marked) -> u64 {
    if let Some((marks, nodes)) = marked {
        return count_marks(nodes, marks);
    }
    let mut count = 0;
    merge(lists, |_, times| count += times);
    count
}

/// Four at a time, since WebAssembly engines check for interrupts on every turn of a loop.
#[inline(never)]
fn count_marks(nodes: &[Term], marks: &[u32]) -> u64 {
    let mark = |node: &Term| u64::from(marks[node.bits() as usize]);
    let (fours, rest) = nodes.as_chunks::<4>();
    let in_fours: u64 = fours.iter().map(|[a, b, c, d]| mark(a) + mark(b) + mark(c) + mark(d)).sum();
    in_fours + rest.iter().map(mark).sum::<u64>()
}

/// Walks the shorter list, and skips ahead in the longer.
#[inline]
fn merge([a, b]: [&[Term]; 2], mut found: impl FnMut(Term, u64)) {
    let (short, mut long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    let is_lopsided = long.len() > SEARCH_COST * short.len();
    for &node in short {
        let before = match is_lopsided {
            true => long.partition_point(|&other| other < node),
            false => long.iter().take_while(|&&other| other < node).count(),
        };
        long = &long[before..];
        let times = long.iter().take_while(|&&other| other == node).count();
        if times > 0 {
            found(node, times as u64);
        }
    }
}
