//! Runs an algorithm over the topology, and gives a row for each node.

use super::Layouts;
use crate::algebra::Call;
use crate::analysis::{Coroutine, Scores};
use crate::error::Result;
use crate::exec::batch::Batch;
use crate::exec::context::Context;
use crate::exec::datum::Datum;
use crate::exec::pipeline::{Input, PhysicalOperator, Progress};
use crate::value::Value;

/// It starts an independent chain. If that is run again, the scores are not worked out again.
pub struct Analyze<'g> {
    state: State<'g>,
    gives_integers: bool,
    /// `None` if nothing reads it.
    node_column: Option<usize>,
    value_column: Option<usize>,
    given: usize,
}

enum State<'g> {
    Running(Coroutine<'g, Result<Scores>>),
    Done(Scores),
}

impl<'g> Analyze<'g> {
    pub fn new(cx: &Context<'g>, call: &Call, layouts: Layouts) -> Self {
        debug_assert_eq!(layouts.input.width(), 0, "a call stands first in an independent chain");
        Self {
            state: State::Running(call.analysis.start(cx.graph(), &cx.account)),
            gives_integers: call.analysis.gives_integers(),
            node_column: layouts.output.term_column(call.node),
            value_column: layouts.output.value_column(call.value),
            given: 0,
        }
    }
}

impl<'g> PhysicalOperator<'g> for Analyze<'g> {
    fn next(&mut self, cx: &mut Context<'g>, input: &mut Input, output: &mut Batch) -> Result<Progress> {
        if input.batch.len == 0 {
            return Ok(Progress::NeedsInput);
        }
        let Scores { nodes, values } = match &mut self.state {
            State::Done(scores) => scores,
            State::Running(algorithm) => {
                let outcome = algorithm.resume(&mut cx.budget);
                cx.profile.progress = outcome.is_none().then(|| algorithm.progress());
                if let Some(scores) = outcome {
                    self.state = State::Done(scores?);
                }
                return Ok(Progress::HasMoreOutput);
            }
        };

        let rows = self.given..nodes.len().min(self.given + cx.room());
        self.given = rows.end;
        output.len = rows.len();
        if let Some(column) = self.node_column {
            output.terms[column].extend_from_slice(&nodes[rows.clone()]);
        }
        if let Some(column) = self.value_column {
            for &value in &values[rows] {
                let value = if self.gives_integers { Value::Int(value as i64) } else { Value::Float(value) };
                output.values[column].push(Datum::new(value, &cx.account)?);
            }
        }
        Ok(Progress::unless_more(self.given < nodes.len()))
    }

    fn reset(&mut self) {
        self.given = 0;
    }
}
