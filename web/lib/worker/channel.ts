import { compiledModule } from "../engine/binary.ts";
import { cancelled, errorFromData, freed, GsparqlError, messageOf, throwIfAborted } from "../error.ts";
import type { GraphSize, ObjectId, Reply, Service } from "./protocol.ts";
import { spawn, type Thread } from "./spawn.ts";

interface Pending {
  resolve(value: unknown): void;
  reject(error: GsparqlError): void;
}

/** A worker, and the calls that wait for it. It ends with its last graph, which gives all its memory back. */
export class Channel {
  memoryBytes = 0;
  /** Why the worker is gone. */
  failure: GsparqlError | undefined;

  private readonly thread: Thread;
  private readonly pending = new Map<number, Pending>();
  private nextId = 0;
  /** The sizes of its graphs, which are kept up to date in place. */
  private readonly graphs = new Map<ObjectId, GraphSize>();

  /** Starts a worker for `work`, and ends it at once if that fails or is aborted. */
  static async open<T>(work: (channel: Channel) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const module = await compiledModule();
    throwIfAborted(signal);
    const channel = new Channel();
    try {
      return await unlessAborted(
        channel.call("boot", module).then(() => work(channel)),
        signal,
      );
    } catch (error) {
      channel.close(freed("graph"));
      throw error;
    }
  }

  private constructor() {
    this.thread = spawn({
      reply: (reply) => this.settle(reply),
      crash: (reason) => this.close(new GsparqlError("internal", `The worker stopped: ${reason}.`)),
    });
  }

  call<M extends keyof Service>(
    method: M,
    ...args: Parameters<Service[M]>
  ): Promise<Awaited<ReturnType<Service[M]>>> {
    if (this.failure) return Promise.reject(this.failure);
    const id = this.nextId++;
    try {
      this.thread.post({ id, method, args });
    } catch (cause) {
      const message = `An argument cannot be sent to the worker: ${messageOf(cause)}`;
      return Promise.reject(new GsparqlError("input", message, { cause }));
    }
    this.thread.setBusy(true);
    return new Promise((resolve, reject) => this.pending.set(id, { resolve, reject }));
  }

  addGraph(size: GraphSize): void {
    this.graphs.set(size.id, size);
  }

  removeGraph(id: ObjectId): void {
    this.graphs.delete(id);
    if (this.graphs.size === 0) this.close(freed("graph"));
  }

  private settle({ id, value, error, memoryBytes, sizes }: Reply): void {
    this.memoryBytes = memoryBytes;
    for (const size of sizes ?? []) Object.assign(this.graphs.get(size.id) ?? {}, size);
    if (error?.code === "internal") this.close(errorFromData(error));
    const pending = this.pending.get(id);
    this.pending.delete(id);
    if (this.pending.size === 0) this.thread.setBusy(false);
    if (error) pending?.reject(errorFromData(error));
    else pending?.resolve(value);
  }

  private close(failure: GsparqlError): void {
    if (this.failure) return;
    this.failure = failure;
    this.thread.terminate();
    for (const { reject } of this.pending.values()) reject(failure);
    this.pending.clear();
  }
}

/** Rejects the moment `signal` is aborted, without waiting for the worker. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(cancelled(signal));
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
