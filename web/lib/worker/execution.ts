import type { Diagnostic, Output, Plan, Sample, StepOptions, StepResult } from "../types/index.ts";
import type { Graph } from "./graph.ts";
import type { ExecutionState, GraphState } from "./protocol.ts";
import { Remote } from "./remote.ts";

/** A query that moves only when `step` is called: to watch it, pause it, or fetch its rows on demand. */
export class Execution {
  readonly columns: string[];
  readonly warnings: Diagnostic[];
  /** A CONSTRUCT gives a graph. Its rows are those that fill in the template. */
  readonly output: Output;
  readonly plan: Plan;

  readonly #remote: Remote;
  readonly #adopt: (state: GraphState) => Graph;

  /** @internal */
  static async start(
    target: Remote,
    args: unknown[],
    adopt: (state: GraphState) => Graph,
  ): Promise<Execution> {
    return new Execution(target, await target.channel.call("start", target.id, args), adopt);
  }

  private constructor(
    target: Remote,
    state: ExecutionState & { plan: Plan },
    adopt: (state: GraphState) => Graph,
  ) {
    this.columns = state.columns;
    this.warnings = state.warnings;
    this.output = state.output;
    this.plan = state.plan;
    this.#remote = new Remote(target.channel, state.id, "query").ownedBy(this);
    this.#adopt = adopt;
  }

  async step(options: StepOptions = {}): Promise<StepResult> {
    return this.#remote.channel.call("step", this.#remote.id, options);
  }

  sample(operatorId: number): Promise<Sample> {
    return this.#remote.invoke("sample", operatorId);
  }

  /** The graph of a CONSTRUCT that is done. It can be taken once. */
  async toGraph(): Promise<Graph> {
    return this.#adopt(await this.#remote.channel.call("toGraph", this.#remote.id));
  }

  close(): Promise<void> {
    return this.#remote.release();
  }
}
