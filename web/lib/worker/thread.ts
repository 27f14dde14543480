// The script that a worker runs.

import { memoryBytes } from "../engine/instance.ts";
import { GsparqlError, messageOf } from "../error.ts";
import type { Reply, Request } from "./protocol.ts";
import { newSizes, service } from "./service.ts";

interface Port {
  addEventListener(type: "message", listener: (event: MessageEvent<Request>) => void): void;
  postMessage(reply: Reply, transfer: Transferable[]): void;
}

const port = (globalThis.process?.getBuiltinModule?.("node:worker_threads").parentPort ?? globalThis) as Port;

port.addEventListener("message", async ({ data: { id, method, args } }) => {
  try {
    const value = await Reflect.apply(service[method], service, args);
    port.postMessage(
      { id, value, memoryBytes: memoryBytes(), sizes: newSizes() },
      value instanceof Uint8Array ? [value.buffer] : [],
    );
  } catch (thrown) {
    const error = thrown instanceof GsparqlError ? thrown : new GsparqlError("engine", messageOf(thrown));
    port.postMessage({ id, error: error.toJSON(), memoryBytes: memoryBytes() }, []);
  }
});
