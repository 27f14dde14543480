// The shapes of edges: straight, bowed apart where several join the same nodes, or a loop.

import { type Disc, discOf, type Frame } from "../frame.ts";

export interface Wire {
  edge: number;
  /** As SVG writes a path. */
  line: string;
  /** Empty for an undirected edge. */
  arrowhead: string;
  middle: Point;
}

interface Point {
  x: number;
  y: number;
}

const BOW = 26;
/** How near an edge may pass to a node that it does not end at. Only a small drawing can afford to look. */
const CLEARANCE = 18;
const MOST_NODES_TO_AVOID = 40;

export function wiresOf(frame: Frame, edges: number[]): Wire[] {
  const { sources, targets, undirected } = frame.network.edges;
  const nodeCount = frame.network.ids.length;
  const pairOf = (edge: number) =>
    Math.min(sources[edge], targets[edge]) * nodeCount + Math.max(sources[edge], targets[edge]);
  const bundles = new Map<number, number[]>();
  for (const edge of edges) {
    if (!bundles.get(pairOf(edge))?.push(edge)) bundles.set(pairOf(edge), [edge]);
  }

  const obstacles =
    nodeCount <= MOST_NODES_TO_AVOID ? frame.network.ids.map((_, node) => discOf(frame, node)) : [];
  const arrowLength = Math.max(4, Math.min(8, 1.3 * frame.unit));
  return [...bundles.values()].flatMap((bundle) =>
    bundle.map((edge, rank) => {
      const from = discOf(frame, sources[edge]);
      const to = discOf(frame, targets[edge]);
      if (sources[edge] === targets[edge]) return loop(edge, from, rank);
      const side = sources[edge] < targets[edge] ? 1 : -1;
      const spread = Math.min(BOW, distance(from, to) / (2 + 2 * bundle.length));
      const bow = detour(from, to, obstacles) + side * spread * (rank - (bundle.length - 1) / 2);
      return curve(edge, from, to, bow, undirected[edge] ? 0 : arrowLength);
    }),
  );
}

export function straightLine(frame: Frame, edge: number): string {
  const { sources, targets } = frame.network.edges;
  return `M${print(discOf(frame, sources[edge]))}L${print(discOf(frame, targets[edge]))}`;
}

function curve(edge: number, from: Disc, to: Disc, bow: number, arrowLength: number): Wire {
  const halfway = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
  const control = aside(halfway, direction(from, to), bow);
  const start = along(from, direction(from, control), from.radius);
  const back = direction(to, control);
  const tip = along(to, back, to.radius + 1);
  const base = along(tip, back, arrowLength);
  const barbs = [1, -1].map((side) => print(aside(base, back, 0.4 * side * arrowLength)));
  return {
    edge,
    line: `M${print(start)}Q${print(control)} ${print(base)}`,
    arrowhead: arrowLength > 0 ? `M${print(tip)}L${barbs.join("L")}Z` : "",
    middle: { x: (halfway.x + control.x) / 2, y: (halfway.y + control.y) / 2 },
  };
}

function loop(edge: number, node: Disc, rank: number): Wire {
  const reach = 4 * node.radius + 8 * rank;
  const controls = [-1, 1].map((side) => print({ x: node.x + 0.8 * side * reach, y: node.y - 1.3 * reach }));
  const line = `M${print(node)}C${controls.join(" ")} ${print(node)}`;
  return { edge, line, arrowhead: "", middle: { x: node.x, y: node.y - reach } };
}

/** How far an edge should bow to one side, so as not to seem to touch a node on its way. */
function detour(from: Disc, to: Disc, obstacles: Disc[]): number {
  const way = direction(from, to);
  for (const { x, y } of obstacles) {
    const ahead = (x - from.x) * way.x + (y - from.y) * way.y;
    const offset = (y - from.y) * way.x - (x - from.x) * way.y;
    const isBetween = ahead > CLEARANCE && ahead < distance(from, to) - CLEARANCE;
    if (isBetween && Math.abs(offset) < CLEARANCE / 2) return (offset >= 0 ? -3 : 3) * CLEARANCE;
  }
  return 0;
}

function distance(from: Point, to: Point): number {
  return Math.hypot(to.x - from.x, to.y - from.y);
}

function direction(from: Point, to: Point): Point {
  const length = distance(from, to) || 1;
  return { x: (to.x - from.x) / length, y: (to.y - from.y) / length };
}

function along(point: Point, way: Point, length: number): Point {
  return { x: point.x + way.x * length, y: point.y + way.y * length };
}

function aside(point: Point, way: Point, length: number): Point {
  return along(point, { x: -way.y, y: way.x }, length);
}

function print({ x, y }: Point): string {
  return `${Math.round(10 * x) / 10} ${Math.round(10 * y) / 10}`;
}
