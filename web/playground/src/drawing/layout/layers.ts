// A small result is laid out from left to right, as paths read.

import { graphlib, layout } from "@dagrejs/dagre";
import type { LayoutRequest } from "./messages.ts";

const EDGE_LENGTH = 120;
/** A drawing in layers stays readable only while it is small. */
const MOST_EDGES = 40;
const MARGIN = 100;

/** Null if the network does not suit it. */
export function inLayers(request: LayoutRequest): Float32Array | null {
  const { nodeCount, sources, targets, communities, pinned, width, height } = request;
  const suits = sources.length > 0 && sources.length <= MOST_EDGES && nodeCount <= 2 * MOST_EDGES;
  if (!suits || communities || pinned) return null;

  const graph = new graphlib.Graph();
  graph.setGraph({ rankdir: "LR", ranksep: EDGE_LENGTH, nodesep: 30, edgesep: 48 });
  for (let node = 0; node < nodeCount; node++) graph.setNode(String(node), { width: 16, height: 16 });
  for (const [edge, source] of sources.entries()) graph.setEdge(String(source), String(targets[edge]), {});
  layout(graph);
  const { width: across = 1, height: down = 1 } = graph.graph();
  if (down > height * 1.25 || across > width * 2.5) return null;

  // Shorter edges read better than a smaller drawing, up to a point. Spare height keeps edge labels apart.
  const squeeze = Math.max(0.6, Math.min(1.3, (width - MARGIN) / across));
  const spread = Math.max(1, Math.min(1.8, (height - MARGIN) / down));
  const positions = new Float32Array(2 * nodeCount);
  for (let node = 0; node < nodeCount; node++) {
    const { x, y } = graph.node(String(node));
    positions.set([x * squeeze, y * spread], 2 * node);
  }
  return positions;
}
