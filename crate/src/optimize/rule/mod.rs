//! The rewrites that need no statistics, and the walks over a plan that they share.

pub mod distinct_edges;
pub mod known_node;
pub mod least_length;
pub mod minus;
pub mod property;
pub mod push_down;
pub mod separate;
pub mod single_edge;
pub mod unnest;
pub mod unused;

use crate::algebra::{Chain, Op, Operator, Scope};

/// Gives ids to the operators that a rule adds.
pub struct IdSource(u32);

impl IdSource {
    /// Goes on from the greatest id in the chain.
    pub fn after(chain: &mut Chain) -> Self {
        let mut last = 0;
        for_each_operator(chain, &mut |operator| {
            let filters = if let Op::Path(pattern) = &operator.op { &pattern.filters[..] } else { &[] };
            last = filters.iter().map(|filter| filter.id).fold(last.max(operator.id), u32::max);
        });
        Self(last)
    }

    pub fn next(&mut self) -> u32 {
        self.0 += 1;
        self.0
    }
}

/// A join that spans the text of its table.
pub fn join_of(table: Chain, id: u32) -> Operator {
    let span = table.iter().map(|operator| operator.span).reduce(|a, b| a.to(b)).unwrap_or_default();
    Operator { op: Op::Join(table), span, id, estimated_rows: 0.0 }
}

/// Visits every operator, those in inner chains first.
pub fn for_each_operator(chain: &mut Chain, visit: &mut dyn FnMut(&mut Operator)) {
    for operator in chain {
        operator.op.chains_mut().iter_mut().for_each(|inner| for_each_operator(inner, visit));
        visit(operator);
    }
}

/// Rebuilds every chain, inner ones first. `place` is given each operator in turn with the scope before it, and
/// puts it, or what stands for it, into the new chain.
fn rebuild(chain: &mut Chain, mut scope: Scope, place: &mut dyn FnMut(Operator, &Scope, &mut Chain)) {
    for mut operator in std::mem::replace(chain, Vec::with_capacity(chain.len())) {
        let is_lateral = operator.op.is_lateral();
        for inner in operator.op.chains_mut() {
            rebuild(inner, if is_lateral { scope.clone() } else { Scope::default() }, place);
        }
        let after = scope.after(std::slice::from_ref(&operator));
        place(operator, &scope, chain);
        scope = after;
    }
}

fn contains(chain: &Chain, is_wanted: fn(&Op) -> bool) -> bool {
    let holds = |op: &Op| is_wanted(op) || op.chains().iter().any(|inner| contains(inner, is_wanted));
    chain.iter().any(|operator| holds(&operator.op))
}
