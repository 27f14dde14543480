//! What two sorted lists of nodes have in common, by a merge or against an array in which one of them is marked.

use crate::exec::batch::Selection;
use crate::store::Term;

/// A binary search costs about as much as reading this many marks.
pub const SEARCH_COST: usize = 16;

/// A list of up to this many nodes is read whole sooner than it is searched or marked.
pub const SHORT_LIST: usize = 6;

/// Two lists, as they are to be read.
#[derive(Clone, Copy)]
pub enum Pair<'a> {
    Unmarked([&'a [Term]; 2]),
    /// How often each node is in one of them, and the other. With whether the marked one is the first.
    Marked(&'a [u32], &'a [Term], bool),
}

impl Pair<'_> {
    /// Adds each common node as a match, with the number of ways to it as a factor.
    #[inline]
    pub fn list_common(self, selection: &mut Selection) {
        let mut found = |node: Term, times: u64| {
            selection.matches.push(node.bits());
            selection.factors.push(times);
        };
        match self {
            Self::Unmarked(lists) => merge(lists, found),
            Self::Marked(marks, nodes, _) => {
                for &node in nodes {
                    let times = marks[node.bits() as usize];
                    if times > 0 {
                        found(node, times.into());
                    }
                }
            }
        }
    }

    /// The pairs of a member of the one and an equal member of the other.
    #[inline(always)]
    pub fn count_common(self) -> u64 {
        let mut count = 0;
        match self {
            Self::Unmarked(lists) => merge(lists, |_, times| count += times),
            Self::Marked(marks, nodes, _) => count = sum_marks(nodes, marks, |times| times),
        }
        count
    }

    /// The members of the first that the second has, however often.
    #[inline]
    pub fn count_present(self) -> u64 {
        fn distinct(nodes: &[Term]) -> impl Iterator<Item = Term> {
            nodes.chunk_by(|a, b| a == b).map(|same| same[0])
        }
        match self {
            Self::Marked(marks, first, false) => sum_marks(first, marks, |times| times.min(1)),
            Self::Marked(marks, second, true) => {
                distinct(second).map(|node| u64::from(marks[node.bits() as usize])).sum()
            }
            Self::Unmarked([first, second]) if first.len() <= second.len() => {
                first.iter().filter(|node| second.binary_search(node).is_ok()).count() as u64
            }
            Self::Unmarked([first, second]) => distinct(second).map(|node| occurrences(first, node)).sum(),
        }
    }
}

#[inline(always)]
pub fn occurrences(list: &[Term], member: Term) -> u64 {
    if list.len() <= SHORT_LIST {
        return list.iter().map(|&other| u64::from(other == member)).sum();
    }
    let from = &list[list.partition_point(|&other| other < member)..];
    from.iter().take_while(|&&other| other == member).count() as u64
}

/// Four at a time, since WebAssembly engines check for interrupts on every turn of a loop.
#[inline(never)]
fn sum_marks(nodes: &[Term], marks: &[u32], weigh: impl Fn(u32) -> u32) -> u64 {
    let mark = |node: &Term| weigh(marks[node.bits() as usize]);
    let (fours, rest) = nodes.as_chunks::<4>();
    // A mark counts edges, of which there are under 2^29. So the sum of four fits.
    let in_fours: u64 =
        fours.iter().map(|[a, b, c, d]| u64::from(mark(a) + mark(b) + mark(c) + mark(d))).sum();
    in_fours + u64::from(rest.iter().map(mark).sum::<u32>())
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
