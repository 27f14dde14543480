// What the graph view draws: a bounded set of nodes and edges that only grows.

import type { GraphEdge, Row } from "gsparql/worker";
import { graphValuesOf } from "../results/graph-values.ts";

/** Beyond these a drawing is a hairball, and slow. */
const ROOM = { nodes: 300, edges: 800 };
/** Rows bring as many nodes as the canvas can show legibly, and leave room for exploring. */
const ROW_NODES = { least: 26, most: 150, pixelsEach: 5000 };
/** Rows that only repeat what is drawn would never fill it. */
const MOST_ROWS = 10_000;
const MOST_HOPS = 100;

export interface Part {
  nodes: string[];
  edges: GraphEdge[];
}

/** Edge ids come from the user's file and may repeat. */
export function edgeKey({ id, source, label, target }: GraphEdge): string {
  return JSON.stringify([id, source, label, target]);
}

export function partOf(row: Row): Part & { cut: boolean } {
  const part = { nodes: [] as string[], edges: [] as GraphEdge[], cut: false };
  for (const value of graphValuesOf(row)) {
    if (value.kind === "node") part.nodes.push(value.id);
    else if (value.kind === "edge") part.edges.push(value);
    else {
      // A path may have no edges.
      part.nodes.push(value.nodes[0].id);
      part.edges.push(...value.edges.slice(0, MOST_HOPS));
      part.cut ||= value.edges.length > MOST_HOPS;
    }
  }
  return part;
}

export function nodesOf({ nodes, edges }: Part): string[] {
  return [...new Set([...nodes, ...edges.flatMap(({ source, target }) => [source, target])])];
}

export class Scene {
  readonly nodes = new Set<string>();
  readonly edges = new Map<string, GraphEdge>();
  /** How many of the first rows are drawn. */
  rowCount = 0;
  /** Whether some path is drawn only in part. */
  pathCut = false;

  /** `area` is the canvas's, in pixels. */
  addRows(rows: Row[], area: number): void {
    const nodes = Math.max(ROW_NODES.least, Math.min(ROW_NODES.most, area / ROW_NODES.pixelsEach));
    const room = { nodes, edges: nodes * 2.5 };
    for (; this.rowCount < Math.min(rows.length, MOST_ROWS); this.rowCount++) {
      const part = partOf(rows[this.rowCount]);
      if (!this.add(part, this.rowCount === 0 ? ROOM : room)) return;
      this.pathCut ||= part.cut;
    }
  }

  /** Adds all of it or, if there is no room, none. */
  add(part: Part, room = ROOM): boolean {
    const nodes = nodesOf(part).filter((id) => !this.nodes.has(id));
    const edges = part.edges.filter((edge) => !this.edges.has(edgeKey(edge)));
    if (nodes.length > 0 && this.nodes.size + nodes.length > room.nodes) return false;
    if (edges.length > 0 && this.edges.size + edges.length > room.edges) return false;
    for (const id of nodes) this.nodes.add(id);
    for (const edge of edges) this.edges.set(edgeKey(edge), edge);
    return true;
  }
}
