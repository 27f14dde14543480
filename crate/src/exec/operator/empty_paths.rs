//! The paths with no edges, which the searches never find.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use crate::store::{Interner, Term};
use crate::topology::search::{Found, Wanted};

/// The empty path is the shortest from a node to itself, so it takes the first place in that pair's quota.
pub struct EmptyPaths {
    wanted: Wanted,
    /// How many cycles through each node have been given.
    cycles: HashMap<Term, u64, FixedState>,
}

impl EmptyPaths {
    pub fn new(wanted: Wanted) -> Self {
        Self { wanted, cycles: HashMap::default() }
    }

    /// Makes the empty path at each of these distinct nodes the first result of a search.
    pub fn start(
        &mut self,
        nodes: &mut dyn Iterator<Item = Term>,
        found: &mut Found,
        paths: &mut Interner<Term>,
    ) {
        self.cycles.clear();
        for node in nodes.filter(|_| self.wanted.count > 0) {
            found.sources.push(node);
            found.targets.push(node);
            found.paths.extend(self.wanted.paths.then(|| Term::path(paths.intern(&[node]))));
        }
    }

    pub fn drop_surplus_cycles(&mut self, found: &mut Found) {
        let room = if self.wanted.least_only { 0 } else { self.wanted.count.saturating_sub(1) };
        let mut kept = 0;
        for result in 0..found.len() {
            if found.sources[result] == found.targets[result] {
                let given = self.cycles.entry(found.sources[result]).or_default();
                if *given == room {
                    continue;
                }
                *given += 1;
            }
            for column in [&mut found.sources, &mut found.targets, &mut found.paths] {
                if !column.is_empty() {
                    column[kept] = column[result];
                }
            }
            kept += 1;
        }
        [&mut found.sources, &mut found.targets, &mut found.paths]
            .into_iter()
            .for_each(|column| column.truncate(kept));
    }
}
