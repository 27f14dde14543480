//! The rows that a join holds. They come from a pipeline of their own, which a database may feed.

use crate::algebra::Var;
use crate::error::Result;
use crate::exec::batch::{Batch, Source};
use crate::exec::context::{BATCH_ROWS, Context};
use crate::exec::key_encoder::KeyEncoder;
use crate::exec::pipeline::Pipeline;
use crate::exec::row_buffer::RowBuffer;
use crate::exec::{Request, Step};
use crate::memory::Buffer;
use crate::physical::{self, Layout};
use crate::store::Term;
use crate::value::Value;

pub struct BuildSide<'g> {
    pipeline: Pipeline<'g>,
    state: State,
    remote: Option<Remote>,
    pub rows: RowBuffer,
    /// A column of encoded keys for each of `key_sources`.
    pub keys: Vec<Buffer<Term>>,
    key_sources: Vec<Source>,
    encoder: KeyEncoder,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// The database has not been asked, or has not answered.
    Empty,
    Loading,
    Loaded,
}

struct Remote {
    operator: u32,
    columns: Vec<Var>,
    /// A variable that both sides always bind, and where the input has it.
    bindings: Option<(Var, Source)>,
    /// Whether the rows are only those that the present input batch can match.
    is_partial: bool,
}

impl<'g> BuildSide<'g> {
    pub fn new(
        cx: &Context<'g>,
        join: &physical::HashJoin,
        mut pipeline: Pipeline<'g>,
        key_sources: Vec<Source>,
        input: &Layout,
    ) -> Result<Self> {
        let remote = join.remote.map(|remote| Remote {
            operator: remote.operator,
            columns: join.build.input.values.clone(),
            bindings: remote.bindings.map(|var| (var, Source::of(var, input))),
            is_partial: false,
        });
        if remote.is_none() {
            pipeline.start_independent()?;
        }
        Ok(Self {
            pipeline,
            state: if remote.is_some() { State::Empty } else { State::Loading },
            remote,
            rows: RowBuffer::new(join.build.output(), &cx.account),
            keys: key_sources.iter().map(|_| Buffer::new(&cx.account)).collect(),
            key_sources,
            encoder: KeyEncoder::new(cx),
        })
    }

    /// Returns whether all the rows that this input could match are there.
    #[inline]
    pub fn load(&mut self, cx: &mut Context<'g>, input: &Batch) -> Result<bool> {
        if self.state == State::Empty {
            self.fetch(cx, input)?;
        }
        while self.state == State::Loading {
            match self.pipeline.run(cx)? {
                Step::Paused => break,
                Step::Rows => self.append(cx)?,
                Step::Done => {
                    self.pipeline.stop();
                    self.state = State::Loaded;
                }
            }
        }
        Ok(self.state == State::Loaded)
    }

    /// The keys of an input batch, to compare with [`Self::keys`].
    pub fn encode_probes(&self, cx: &Context, input: &Batch, sources: &[Source]) -> Vec<Vec<Term>> {
        let mut columns = vec![Vec::new(); sources.len()];
        for (&source, keys) in sources.iter().zip(&mut columns) {
            self.encoder.look_up(&cx.dictionary, input, source, keys);
        }
        columns
    }

    /// Drops rows that were fetched for one input batch. Returns whether there were such.
    pub fn forget_partial_rows(&mut self) -> bool {
        let Some(remote) = self.remote.as_mut().filter(|remote| remote.is_partial) else { return false };
        remote.is_partial = false;
        self.state = State::Empty;
        self.rows.clear();
        self.keys.iter_mut().for_each(Buffer::clear);
        self.encoder.clear();
        true
    }

    fn append(&mut self, cx: &Context) -> Result<()> {
        let batch = self.pipeline.output();
        self.rows.append(batch, 0..batch.len)?;
        let mut encoded = Vec::new();
        for (&source, keys) in self.key_sources.iter().zip(&mut self.keys) {
            self.encoder.encode(&cx.dictionary, batch, source, &mut encoded)?;
            keys.extend(encoded.iter().copied())?;
        }
        Ok(())
    }

    /// Starts the pipeline on the database's reply, or else asks for one and pauses the query.
    #[cold]
    fn fetch(&mut self, cx: &mut Context<'g>, input: &Batch) -> Result<()> {
        let remote = self.remote.as_mut().expect("only remote rows are fetched");
        if let Some(reply) = cx.exchange.reply.take() {
            let reply = reply?;
            remote.is_partial = !reply.is_whole;
            self.state = State::Loading;
            return self
                .pipeline
                .start(BATCH_ROWS, &mut |batch| batch.append(&reply.rows, 0..reply.rows.len));
        }

        let bindings = match remote.bindings {
            Some((var, source)) => Some((var, distinct_values(cx, input, source)?)),
            None => None,
        };
        cx.exchange.request =
            Some(Request { operator: remote.operator, columns: remote.columns.clone(), bindings });
        cx.budget.spend(cx.budget.remaining());
        Ok(())
    }
}

fn distinct_values(cx: &Context, batch: &Batch, source: Source) -> Result<Vec<Value<'static>>> {
    let mut encoder = KeyEncoder::new(cx);
    let mut keys = Vec::new();
    encoder.encode(&cx.dictionary, batch, source, &mut keys)?;
    let mut keys: Vec<u32> = keys.into_iter().map(Term::bits).collect();
    keys.sort_unstable();
    keys.dedup();
    Ok(keys.into_iter().map(|key| encoder.value(&cx.dictionary, Term::from_bits(key)).into_owned()).collect())
}
