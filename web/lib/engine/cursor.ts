import type { CursorHandle, GraphHandle } from "#bindings";
import type { GsparqlError } from "../error.ts";
import type { Diagnostic, Output, Row } from "../types/index.ts";
import { GraphCore } from "./graph-core.ts";
import { Job } from "./job.ts";

// The bits of the word that ends a result.
const DONE = 1;
const TRUNCATED = 2;

/** Starts a query. The module gives no handle when its first answer is already the whole result. */
export type Opener = (graph: GraphHandle, knownStrings: number) => CursorHandle | undefined;

/** A running query. Results, streams and executions are three ways of driving one. */
export class Cursor extends Job<CursorHandle> {
  readonly columns: string[];
  readonly output: Output;
  readonly warnings: Diagnostic[];
  /** Read, and not yet taken by the driver. */
  rows: Row[] = [];
  done = false;
  truncated = false;
  /** About how much memory all rows so far would take. */
  resultBytes = 0;

  constructor(graph: GraphCore, open: Opener, timeoutMs: number | undefined) {
    super(graph, timeoutMs);
    // A small query would notice the cost of reading the clock.
    const start = timeoutMs === undefined ? 0 : performance.now();
    this.handle = graph.call((handle) => open(handle, this.decoder.knownStrings()));

    const header = this.decoder.open();
    this.columns = header.cell() as string[];
    this.output = header.word() ? "graph" : "rows";
    this.readRows();
    this.warnings = this.handle ? this.call((handle) => handle.warnings()) : [];
    if (timeoutMs !== undefined) this.elapsedMs = performance.now() - start;
  }

  /** Runs up to `steps` steps, and fewer if one of them uses up its `budget`. */
  advance(steps: number, budget: number): void {
    this.checkTimeout("The query");
    const start = performance.now();
    this.call((handle) => handle.advance(this.decoder.knownStrings(), steps, budget));
    this.decoder.open();
    this.readRows();
    this.elapsedMs += performance.now() - start;
  }

  sample(operator: number): [columns: string[], rows: unknown[][]] {
    this.call((handle) => handle.sample(this.decoder.knownStrings(), operator));
    return this.decoder.open().cell() as [string[], unknown[][]];
  }

  /** The graph that a finished CONSTRUCT has built. */
  takeGraph(): GraphCore {
    const graph = this.call((handle) => handle.takeGraph());
    return new GraphCore(this.instance, graph);
  }

  override fail(failure: GsparqlError): void {
    this.rows = [];
    this.done = false;
    super.fail(failure);
  }

  private readRows(): void {
    const { decoder } = this;
    decoder.rows(this.columns, this.rows);
    const status = decoder.word();
    this.done = (status & DONE) !== 0;
    this.truncated = (status & TRUNCATED) !== 0;
    this.resultBytes += decoder.resultBytes;
  }
}
