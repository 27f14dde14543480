import { amount } from "../arguments.ts";
import { GsparqlError } from "../error.ts";
import type { GraphCore } from "./graph-core.ts";
import { call, type Instance, release } from "./instance.ts";
import type { ResultDecoder } from "./result-decoder.ts";

/** Together under a millisecond of ordinary work, after which the clock is read. */
export const STEPS_PER_CALL = 4;
export const STEP_BUDGET = 32_768;

/** Work in the module that moves a step at a time, on the version of the graph that it started with. */
export abstract class Job<Handle extends { free(): void }> {
  /** The time spent computing. */
  elapsedMs = 0;

  protected readonly instance: Instance;
  protected decoder: ResultDecoder;
  protected handle: Handle | undefined;

  private readonly timeoutMs: number;
  /** Why there is no handle any more. */
  private failure: GsparqlError | undefined;

  constructor(graph: GraphCore, timeoutMs: number | undefined) {
    this.instance = graph.instance;
    this.decoder = graph.decoder;
    this.timeoutMs = amount(timeoutMs, "timeoutMs");
  }

  /** An error ends the job. */
  call<T>(work: (handle: Handle) => T): T {
    const handle = this.liveHandle();
    return this.guard(() => call(this.instance, () => work(handle)));
  }

  /** Ends the job, so that going on with it throws `failure`. */
  fail(failure: GsparqlError): void {
    this.failure ??= failure;
    this.close();
  }

  close(): void {
    const { handle } = this;
    this.handle = undefined;
    release(this.instance, handle);
  }

  protected liveHandle(): Handle {
    if (!this.handle) throw this.failure ?? new GsparqlError("input", "This query has been closed.");
    return this.handle;
  }

  /** An error ends the job. */
  protected guard<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      this.fail(error as GsparqlError);
      throw error;
    }
  }

  /** Ends the job if its time is up. `what` names it in the error. */
  protected checkTimeout(what: string): void {
    if (this.elapsedMs <= this.timeoutMs) return;
    this.fail(new GsparqlError("timeout", `${what} took longer than ${this.timeoutMs} ms.`));
  }
}
