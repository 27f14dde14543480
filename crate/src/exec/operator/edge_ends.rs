//! An edge pattern whose edge is already bound.

use fixedbitset::FixedBitSet;

use super::Layouts;
use crate::algebra::{Labels, Var};
use crate::error::Result;
use crate::exec::batch::{Batch, TermSource};
use crate::exec::context::Context;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::exec::projection::Projection;
use crate::store::Tag;

/// Binds the source and the target, both ways round for an undirected edge.
pub struct EdgeEnds {
    edge: TermSource,
    /// The ids of the labels that match.
    labels: FixedBitSet,
    source_column: usize,
    target_column: usize,
    carried: Projection,
}

impl EdgeEnds {
    pub fn new(cx: &Context, edge: Var, labels: &Labels, ends: [Var; 2], layouts: Layouts) -> Self {
        let column = |end| layouts.output.term_column(end).expect("each end has a column");
        Self {
            edge: TermSource::of(edge, layouts.input),
            labels: labels.matching_ids(cx.graph().topology()),
            source_column: column(ends[0]),
            target_column: column(ends[1]),
            carried: layouts.carried(),
        }
    }
}

impl<'g> PhysicalOperator<'g> for EdgeEnds {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        let graph = cx.graph();
        let rows = input.take(cx.room());
        let edges = input.batch.term_column(&self.edge);
        for row in rows {
            let edge = edges.get(row);
            if edge.tag() != Tag::Edge || !self.labels.contains(graph.topology().edge(edge).label as usize) {
                continue;
            }
            let mut emit = |source, target| {
                cx.selection.rows.push(row as u32);
                output.terms[self.source_column].push(source);
                output.terms[self.target_column].push(target);
            };
            let (source, target) = graph.edge_ends(edge);
            emit(source, target);
            if graph.is_undirected(edge) && source != target {
                emit(target, source);
            }
        }
        self.carried.apply(&input.batch, &cx.selection, output);
        Ok(input.progress())
    }
}
