// Has a worker find places for a network's nodes. The same input gives the same picture.

import type { Network } from "../network.ts";
import type { LayoutRequest, LayoutUpdate } from "./messages.ts";

/** So that a drawing that is shown again need not move again. */
const settled = new WeakMap<Network, Float32Array>();

/** Reports positions until they have settled, or the worker has failed. Gives a function that stops it. */
export function layOut(
  network: Network,
  { pinned, width, height }: Pick<LayoutRequest, "pinned" | "width" | "height">,
  report: (update: LayoutUpdate | Error) => void,
): () => void {
  const known = settled.get(network);
  if (known) {
    report({ positions: known, isSettled: true });
    return () => {};
  }

  const worker = new Worker(new URL("./layout.worker.ts", import.meta.url), { type: "module" });
  worker.onmessage = ({ data }: MessageEvent<LayoutUpdate>) => {
    if (data.isSettled) {
      settled.set(network, data.positions);
      worker.terminate();
    }
    report(data);
  };
  worker.onerror = () => report(new Error("The layout could not be loaded. Reload the page."));
  const { ids, edges, communities } = network;
  worker.postMessage({
    nodeCount: ids.length,
    // A view would take its whole buffer along.
    sources: edges.sources.slice(),
    targets: edges.targets.slice(),
    communities,
    pinned,
    width,
    height,
  } satisfies LayoutRequest);
  return () => worker.terminate();
}
