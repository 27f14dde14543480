//! Binds a node that closes a cycle of edge patterns, by intersecting two adjacency lists. The wedges that a
//! pair of joins would list and then discard never become rows.

use crate::error::Result;
use crate::exec::batch::{Batch, Source};
use crate::exec::context::Context;
use crate::exec::pipeline::{Flow, Input, Stage};
use crate::store::{Index, ScratchArray, Term};

pub struct Intersect<'g> {
    lists: [List<'g>; 2],
    carried: Vec<Source>,
    /// If not, the common neighbours are only counted.
    binds_node: bool,
    /// How often each node is in the marked list, and which list and node that is.
    marks: ScratchArray<u32>,
    marked: Option<(usize, Term)>,
}

/// The neighbours of a bound node.
pub struct List<'g> {
    pub index: &'g Index,
    pub node: Source,
}

/// A binary search costs about as much as reading this many marks.
const SEARCH_COST: usize = 16;

impl<'g> Intersect<'g> {
    pub fn new(lists: [List<'g>; 2], carried: Vec<Source>, binds_node: bool, node_slots: usize) -> Self {
        Self { lists, carried, binds_node, marks: ScratchArray::new(node_slots), marked: None }
    }

    /// Returns the side whose list is marked, after marking one if the next row will use it too.
    #[inline]
    fn marked_side(
        &mut self,
        nodes: [Term; 2],
        next: Option<[Term; 2]>,
        lists: [&[Term]; 2],
    ) -> Option<usize> {
        if let Some((side, _)) = self.marked.filter(|&(side, node)| nodes[side] == node) {
            return Some(side);
        }
        let side = (0..2).find(|&side| next.is_some_and(|next| next[side] == nodes[side]))?;
        if lists[side].len() > 4 * SEARCH_COST * lists[1 - side].len() {
            return None;
        }
        self.marks.clear();
        lists[side].iter().for_each(|node| *self.marks.touch(node.index()) += 1);
        self.marked = Some((side, nodes[side]));
        Some(side)
    }
}

impl<'g> Stage<'g> for Intersect<'g> {
    fn pull(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Flow> {
        let (room, sources) = (cx.room(), [self.lists[0].node, self.lists[1].node]);
        let readers = [input.batch.reader(&sources[0]), input.batch.reader(&sources[1])];
        let nodes_of = |row| [readers[0].get(row), readers[1].get(row)];
        let mut common = std::mem::take(&mut cx.picks.matches);
        while input.at < input.batch.len && cx.picks.rows.len() < room && !cx.budget.is_spent() {
            let (row, nodes) = (input.at, nodes_of(input.at));
            input.at += 1;
            let lists = [self.lists[0].index.get(nodes[0]), self.lists[1].index.get(nodes[1])];
            cx.meters.fused_rows =
                cx.meters.fused_rows.saturating_add(input.batch.weighted(row, lists[0].len() as u64));
            let marked =
                self.marked_side(nodes, (input.at < input.batch.len).then(|| nodes_of(input.at)), lists);
            let mut count = 0;
            let mut found = |node: Term, times: u64| {
                count += times;
                if self.binds_node {
                    common.push(node.bits());
                    cx.picks.factors.push(times);
                }
            };
            let marks = self.marks.as_slice();
            match marked
                .map(|side| lists[1 - side])
                .filter(|read| read.len() <= SEARCH_COST * lists[0].len().min(lists[1].len()))
            {
                Some(read) if self.binds_node => {
                    let times = read.iter().map(|&node| (node, marks[node.bits() as usize]));
                    times.filter(|&(_, times)| times > 0).for_each(|(node, times)| found(node, times.into()));
                }
                Some(read) => count = count_marks(read, marks),
                None => merge(lists, found),
            }
            cx.budget.spend(1 + lists[0].len().min(lists[1].len()));
            if !self.binds_node && count > 0 {
                cx.picks.factors.push(count);
            }
            cx.picks.rows.resize(cx.picks.factors.len(), row as u32);
        }
        if cx.picks.factors.iter().all(|&factor| factor == 1) {
            cx.picks.factors.clear();
        }
        output.carry(&input.batch, &self.carried, &cx.picks);
        if let Some(column) = output.columns.get_mut(self.carried.len()) {
            column.extend(common.iter().map(|&bits| Term::from_bits(bits)));
        }
        cx.picks.matches = common;
        Ok(input.flow())
    }
}

/// Four at a time, since WebAssembly engines check for interrupts on every turn of a loop.
#[inline(never)]
fn count_marks(nodes: &[Term], marks: &[u32]) -> u64 {
    let mark = |node: &Term| u64::from(marks[node.bits() as usize]);
    let (fours, rest) = nodes.as_chunks::<4>();
    fours.iter().map(|[a, b, c, d]| mark(a) + mark(b) + mark(c) + mark(d)).sum::<u64>()
        + rest.iter().map(mark).sum::<u64>()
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
