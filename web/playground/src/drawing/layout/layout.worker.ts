import { byForces } from "./forces.ts";
import { inLayers } from "./layers.ts";
import type { LayoutRequest, LayoutUpdate } from "./messages.ts";

/** A layout that takes less is only shown when it has settled. */
const UPDATE_MS = 600;

self.onmessage = ({ data: request }: MessageEvent<LayoutRequest>) => {
  let lastUpdate = performance.now();
  const showIfDue = (positions: () => Float32Array) => {
    if (performance.now() - lastUpdate < UPDATE_MS) return;
    postMessage({ positions: positions(), isSettled: false } satisfies LayoutUpdate);
    lastUpdate = performance.now();
  };
  const positions = inLayers(request) ?? byForces(request, showIfDue);
  postMessage({ positions, isSettled: true } satisfies LayoutUpdate);
};
