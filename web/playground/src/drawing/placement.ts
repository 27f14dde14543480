// Finds places for nodes. The same input gives the same picture, and a node that has a place keeps it.

import { graphlib, layout } from "@dagrejs/dagre";
import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";

const EDGE_LENGTH = 110;
const TICKS = 160;
/** A drawing in layers stays readable only while it is small. */
const MOST_LAYERED_EDGES = 40;
/** How near an edge may pass to a node that it does not end at. */
const CLEARANCE = 30;

export interface Point {
  x: number;
  y: number;
}

export type Places = Map<string, Point>;
type Size = { width: number; height: number };
type Link = { source: string; target: string };

export function placeNodes(ids: string[], links: Link[], places: Places, canvas: Size): void {
  if (ids.every((id) => places.has(id))) return;
  const found =
    places.size > 0
      ? byForces(ids, links, places)
      : (inLayers(ids, links, canvas) ?? shaped(byForces(ids, links, places), canvas));
  for (const [id, { x, y }] of found) places.set(id, { x, y });
}

/** How far an edge should bow to one side, so as not to seem to touch a node on its way. */
export function bowOf({ source, target }: Link, places: Places): number {
  const from = places.get(source);
  const to = places.get(target);
  if (!from || !to || from === to) return 0;
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const ux = (to.x - from.x) / length;
  const uy = (to.y - from.y) / length;
  for (const { x, y } of places.values()) {
    const along = (x - from.x) * ux + (y - from.y) * uy;
    const aside = (y - from.y) * ux - (x - from.x) * uy;
    if (along > CLEARANCE && along < length - CLEARANCE && Math.abs(aside) < CLEARANCE) {
      return (aside >= 0 ? -2.5 : 2.5) * CLEARANCE;
    }
  }
  return 0;
}

/** From left to right, as paths read. */
function inLayers(ids: string[], links: Link[], { width, height }: Size): Places | null {
  if (links.length === 0 || links.length > MOST_LAYERED_EDGES) return null;
  const graph = new graphlib.Graph();
  graph.setGraph({ rankdir: "LR", ranksep: EDGE_LENGTH, nodesep: 26, edgesep: 48 });
  // By position, since dagre keeps its nodes in a plain object and an id may be "constructor".
  const key = (id: string) => `n${ids.indexOf(id)}`;
  for (const id of ids) graph.setNode(key(id), { width: 16, height: 16 });
  for (const { source, target } of links) graph.setEdge(key(source), key(target), {});
  layout(graph);
  const { width: across = 1, height: down = 1 } = graph.graph();
  if (down > height * 1.25) return null;
  // Shorter edges read better than smaller captions, up to a point. Spare height keeps edge labels apart.
  const squeeze = Math.max(0.6, Math.min(1, (width - 80) / across));
  const spread = Math.max(1, Math.min(1.6, (height - 80) / down));
  return new Map(
    ids.map((id) => [id, { x: graph.node(key(id)).x * squeeze, y: graph.node(key(id)).y * spread }]),
  );
}

function byForces(ids: string[], links: Link[], places: Places): Places {
  const fixed = [...places.values()];
  const mean = (axis: keyof Point) =>
    fixed.reduce((sum, point) => sum + point[axis], 0) / (fixed.length || 1);
  const centre = { x: mean("x"), y: mean("y") };
  const bodies = ids.map((id, at) => {
    const place = places.get(id);
    if (place) return { id, ...place, fx: place.x, fy: place.y };
    // Starts beside a neighbour that has its place, or else on a spiral.
    const link = links.find(
      ({ source, target }) => (source === id && places.has(target)) || (target === id && places.has(source)),
    );
    const anchor = link && (places.get(link.source) ?? places.get(link.target));
    const { x, y } = anchor ?? centre;
    const radius = anchor ? EDGE_LENGTH / 2 : 24 * Math.sqrt(at);
    return { id, x: x + Math.cos(at * 2.4) * radius, y: y + Math.sin(at * 2.4) * radius };
  });
  const springs = forceLink<(typeof bodies)[number], Link>(
    links.map(({ source, target }) => ({ source, target })),
  );
  forceSimulation(bodies)
    .force("link", springs.id(({ id }) => id).distance(EDGE_LENGTH * 0.7))
    .force("charge", forceManyBody().strength(-300))
    .force("collide", forceCollide(26))
    .force("x", forceX(centre.x).strength(0.09))
    .force("y", forceY(centre.y).strength(0.16))
    .alphaDecay(1 - 0.002 ** (1 / TICKS))
    .stop()
    .tick(TICKS);
  return new Map(bodies.map((body) => [body.id, body]));
}

/** Stretches a drawing towards the canvas's proportions, keeping its area. */
function shaped(places: Places, canvas: Size): Places {
  const extent = (axis: keyof Point) => {
    const values = [...places.values()].map((point) => point[axis]);
    return Math.max(...values) - Math.min(...values) + EDGE_LENGTH;
  };
  const mismatch = canvas.width / canvas.height / (extent("x") / extent("y")) || 1;
  const stretch = Math.max(1, Math.min(1.6, Math.sqrt(mismatch)));
  return new Map([...places].map(([id, { x, y }]) => [id, { x: x * stretch, y: y / stretch }]));
}
