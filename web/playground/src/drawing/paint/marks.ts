// A frame as a list of shapes. The canvas and a saved file are both painted from it, so they look alike.

import { DIMMED, type Disc, discOf, edgeOpacity, type Frame, isInView } from "../frame.ts";
import { fits, type Size, sizeOf } from "../network.ts";
import { type Caption, placeCaptions } from "./captions.ts";
import { straightLine, type Wire, wiresOf } from "./wires.ts";

interface Paint {
  fill?: string;
  stroke?: string;
  strokeWidth?: number;
  opacity?: number;
}

export type Mark = (Paint & { kind: "path"; path: string }) | (Paint & Disc & { kind: "circle" }) | Caption;

/** Up to this size, edges have curves and arrowheads. Past it they are hairlines. */
export const DETAILED_ROOM: Size = { nodes: 1_000, edges: 1_500 };
/** A file holds no more hairlines, or programs could not open it. */
export const MOST_HAIRLINES = 100_000;
/** One path does not darken where it crosses itself, so hairlines are spread over many. */
const HAIRLINES_PER_PATH = 12;
const MOST_NAMED_EDGES = 30;

/** All nodes and edges, as they look when nothing stands out. */
export function baseMarks(frame: Frame): Mark[] {
  const { network, appearance, palette, lit } = frame;
  const opacity = lit ? DIMMED : 1;
  const ink = { stroke: palette.wire, strokeWidth: 1, opacity: edgeOpacity(frame) };
  const edges = isDetailed(frame)
    ? wireMarks(wiresOf(frame, [...network.edges.sources.keys()]), { ...ink, opacity: opacity * ink.opacity })
    : hairlines(frame).map((path): Mark => ({ kind: "path", path, ...ink }));
  return [...edges, ...nodeMarks(frame, appearance.ranking.toReversed(), opacity)];
}

/** What is lit or picked, and the captions. */
export function topMarks(frame: Frame, fontFamily: string): Mark[] {
  const { network, palette, lit, picked, cursor } = frame;
  const litWires = wiresAmong(frame, lit?.edges ?? []);
  const pickedWires = wiresAmong(frame, picked.edges);
  const weight = (wires: Wire[]) =>
    wires.length <= MOST_NAMED_EDGES ? { strokeWidth: 1.8 } : { strokeWidth: 1, opacity: 0.55 };
  const ring = (node: number, stroke: string): Mark => {
    const disc = discOf(frame, node);
    return { kind: "circle", ...disc, radius: disc.radius + 3, stroke, strokeWidth: 2 };
  };

  // Where every edge has the same label, writing it on each says nothing.
  const mostNamed = network.edges.labelNames.length > 1 ? MOST_NAMED_EDGES : 4;
  const all =
    sizeOf(network).edges <= mostNamed && !lit ? wiresOf(frame, [...network.edges.sources.keys()]) : [];
  const named = network.memberCounts
    ? []
    : [litWires, pickedWires, all].filter(({ length }) => length <= MOST_NAMED_EDGES).flat();
  return [
    ...wireMarks(pickedWires, { stroke: palette.ink, ...weight(pickedWires), opacity: 0.45 }),
    ...wireMarks(litWires, { stroke: palette.accent, ...weight(litWires) }),
    ...nodeMarks(frame, [...(lit?.nodes ?? []), ...picked.nodes], 1, 3),
    ...picked.nodes.map((node) => ring(node, palette.ink)),
    ...(cursor < 0 ? [] : [ring(cursor, palette.focus)]),
    ...placeCaptions(frame, named, fontFamily),
  ];
}

export function isDetailed({ network }: Pick<Frame, "network">): boolean {
  return fits(sizeOf(network), DETAILED_ROOM);
}

/** They follow the shapes that they have among all the edges. */
function wiresAmong(frame: Frame, edges: number[]): Wire[] {
  if (edges.length === 0 || !isDetailed(frame)) return wiresOf(frame, edges);
  const wanted = new Set(edges);
  return wiresOf(frame, [...frame.network.edges.sources.keys()]).filter(({ edge }) => wanted.has(edge));
}

function wireMarks(wires: Wire[], ink: Paint): Mark[] {
  const arrowheads = wires.map(({ arrowhead }) => arrowhead).join("");
  const marks = wires.map(({ line }): Mark => ({ kind: "path", path: line, ...ink }));
  return arrowheads
    ? [...marks, { kind: "path", path: arrowheads, fill: ink.stroke, opacity: ink.opacity }]
    : marks;
}

/** Of too many, an even sample. They are dimmed by drawing fewer, since a fainter colour would round to black. */
function hairlines(frame: Frame): string[] {
  const edgeCount = sizeOf(frame.network).edges;
  const drawn = Math.ceil(Math.min(edgeCount, MOST_HAIRLINES) * (frame.lit ? DIMMED : 1));
  const paths = Array<string>(Math.ceil(drawn / HAIRLINES_PER_PATH)).fill("");
  for (let at = 0; at < drawn; at++)
    paths[at % paths.length] += straightLine(frame, Math.floor((at * edgeCount) / drawn));
  return paths;
}

function nodeMarks(frame: Frame, nodes: Iterable<number>, opacity: number, leastRadius = 0): Mark[] {
  const { palette, appearance } = frame;
  const marks: Mark[] = [];
  for (const node of nodes) {
    const disc = discOf(frame, node);
    if (!isInView(frame, disc)) continue;
    const radius = Math.max(leastRadius, disc.radius);
    const rim = radius >= 3 ? { stroke: palette.surface, strokeWidth: 1 } : {};
    marks.push({
      kind: "circle",
      ...disc,
      radius,
      fill: palette.swatches[appearance.swatches[node]],
      ...rim,
      opacity,
    });
  }
  return marks;
}
