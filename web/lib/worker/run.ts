// Drives a query in a worker, a slice at a time. The worker computes only what is asked for, so a slow
// reader holds it back, and cancelling is just not asking again.

import { checkResultSize, record } from "../arguments.ts";
import { throwIfAborted } from "../error.ts";
import type { Limits, Output, QueryResult, Row, StepOptions, StepResult, Watch } from "../types/index.ts";
import { unlessAborted } from "./channel.ts";
import type { ExecutionState, GraphState } from "./protocol.ts";
import { Remote } from "./remote.ts";

/** Small enough for the receiving thread to take in without a visible stall. */
const SLICE: StepOptions = { maxRows: 4096 };

export class Run {
  /** Held so that it is not collected, and `target` with it, while the query runs. */
  readonly owner: object;

  private readonly target: Remote;
  private readonly args: unknown[];
  private readonly watch: Watch;

  /** `start` of `target` is called with `text`, if there is one, and `options`. */
  constructor(owner: object, target: Remote, text: [string] | [], options: Watch) {
    const { signal, onProgress, ...plain } = record(options, "The options");
    this.owner = owner;
    this.target = target;
    this.args = [...text, plain];
    this.watch = { signal, onProgress };
  }

  async collectRows(limits: Limits | undefined): Promise<QueryResult> {
    const result: QueryResult = { columns: [], rows: [], truncated: false, warnings: [] };
    for await (const { step, state } of this.steps("rows")) {
      if (!step.done) checkResultSize(step.resultBytes, limits);
      result.rows.push(...step.rows);
      Object.assign(result, { columns: state.columns, warnings: state.warnings, truncated: step.truncated });
    }
    return result;
  }

  async collectGraph(): Promise<GraphState> {
    let graph: GraphState | undefined;
    for await (const { step, state } of this.steps("graph")) {
      if (step.done) graph = await this.target.channel.call("toGraph", state.id);
    }
    return graph as GraphState;
  }

  async *stream(): AsyncGenerator<Row, void> {
    for await (const { step } of this.steps("rows")) {
      for (const row of step.rows) {
        throwIfAborted(this.watch.signal);
        yield row;
      }
    }
  }

  private async *steps(wanted: Output): AsyncGenerator<{ step: StepResult; state: ExecutionState }, void> {
    const { signal, onProgress } = this.watch;
    const { channel, id } = this.target;
    throwIfAborted(signal);

    // The execution is released even if the signal comes before the worker has named it.
    const started = channel.call("run", id, this.args, wanted, SLICE);
    const execution = started.then((state) => new Remote(channel, state.id, "query").ownedBy(this));
    execution.catch(() => {});

    try {
      let { step, ...state } = await unlessAborted(started, signal);
      for (;;) {
        const { rowCount, elapsedMs, counters } = step;
        onProgress?.({ rowCount, elapsedMs, counters });
        yield { step, state };
        if (step.done) return;
        step = await unlessAborted(channel.call("advance", state.id, SLICE), signal);
      }
    } finally {
      execution.then((remote) => remote.release()).catch(() => {});
    }
  }
}
