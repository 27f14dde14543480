// What a drawing shows: nodes by position, and edges as columns, so that half a million cost no objects.

import type { GraphEdge, Topology } from "gsparql/worker";

export interface Network {
  ids: string[];
  edges: Topology["edges"];
  /** By edge, where they came from a result. */
  edgeValues?: GraphEdge[];
  /** By node: its community. It steers the layout. */
  communities?: Int32Array;
  /** By node, if each stands for a group: how many members it has. Its id is that of the best connected. */
  memberCounts?: number[];
}

export interface Size {
  nodes: number;
  edges: number;
}

/** Some of a network, by position. */
export interface Selection {
  nodes: number[];
  edges: number[];
}

/** What a canvas can draw at each frame without WebGL. */
export const CANVAS_ROOM: Size = { nodes: 5_000, edges: 20_000 };
export const WEBGL_ROOM: Size = { nodes: 150_000, edges: 750_000 };

const positionsOf = new WeakMap<string[], Map<string, number>>();

export function sizeOf({ ids, edges }: Network): Size {
  return { nodes: ids.length, edges: edges.sources.length };
}

export function fits(size: Size, room: Size): boolean {
  return size.nodes <= room.nodes && size.edges <= room.edges;
}

/** -1 if the network lacks the node. */
export function positionOf({ ids }: Pick<Network, "ids">, id: string): number {
  let positions = positionsOf.get(ids);
  if (!positions) {
    positions = new Map();
    for (let at = 0; at < ids.length; at++) positions.set(ids[at], at);
    positionsOf.set(ids, positions);
  }
  return positions.get(id) ?? -1;
}

export function degreesOf({ ids, edges: { sources, targets } }: Network): Float64Array {
  const degrees = new Float64Array(ids.length);
  for (let edge = 0; edge < sources.length; edge++) {
    degrees[sources[edge]]++;
    degrees[targets[edge]]++;
  }
  return degrees;
}

/** The positions of the edges that pass a test of their ends, up to `limit` of them. */
export function edgesWhere(
  { edges: { sources, targets } }: Network,
  passes: (source: number, target: number, edge: number) => boolean,
  limit = Number.POSITIVE_INFINITY,
): number[] {
  const found: number[] = [];
  for (let edge = 0; edge < sources.length && found.length < limit; edge++) {
    if (passes(sources[edge], targets[edge], edge)) found.push(edge);
  }
  return found;
}

/** These nodes, and up to `mostEdges` of the edges between them. */
export function induced(network: Network, nodes: number[], mostEdges: number): Network {
  const numbers = new Int32Array(network.ids.length).fill(-1);
  nodes.forEach((node, number) => {
    numbers[node] = number;
  });
  const kept = edgesWhere(
    network,
    (source, target) => numbers[source] >= 0 && numbers[target] >= 0,
    mostEdges,
  );
  const { sources, targets, labels, labelNames, undirected } = network.edges;
  return {
    ids: nodes.map((node) => network.ids[node]),
    edges: {
      sources: Int32Array.from(kept, (edge) => numbers[sources[edge]]),
      targets: Int32Array.from(kept, (edge) => numbers[targets[edge]]),
      labels: Int32Array.from(kept, (edge) => labels[edge]),
      undirected: Int32Array.from(kept, (edge) => undirected[edge]),
      labelNames,
    },
  };
}

/** Whether two networks would be drawn alike. */
export function isSameNetwork(a: Network, b: Network): boolean {
  const same = <T>(x: ArrayLike<T>, y: ArrayLike<T>): boolean => {
    if (x.length !== y.length) return false;
    for (let at = 0; at < x.length; at++) if (x[at] !== y[at]) return false;
    return true;
  };
  const columns = ["sources", "targets", "labels", "undirected"] as const;
  return (
    same(a.ids, b.ids) &&
    same(a.edges.labelNames, b.edges.labelNames) &&
    columns.every((name) => same(a.edges[name], b.edges[name]))
  );
}
