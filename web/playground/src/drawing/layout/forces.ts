// A force layout. Forces untangle a large graph only slowly, so each community starts as a disc of its own, among
// the communities that it has most edges to. That is a fair picture already, and the forces refine it.

import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
  type SimulationNodeDatum,
} from "d3-force";
import type { LayoutRequest } from "./messages.ts";

interface Body extends SimulationNodeDatum {
  x: number;
  y: number;
  degree: number;
  community: number;
}

interface Spring<T> {
  source: T;
  target: T;
  /** How many edges it stands for. */
  count: number;
}

const EDGE_LENGTH = 70;
const REPULSION = 260;
const GRAVITY = 0.07;
/** A disc of n nodes starts with this radius, times the root of n. */
const SPACING = 26;
/** How hard an edge between two communities pulls, beside one within a community. */
const CROSSING_PULL = 0.16;
/** Ticks times nodes: a few seconds' work. */
const WORK = 210_000;
const TICKS = { least: 6, most: 200 };
/** Smaller communities than these are set around the others, with no forces. */
const MOST_PLACED_COMMUNITIES = 400;
const MOST_COLLIDING_NODES = 600;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** `onTick` is given a way to read the positions so far. */
export function byForces(
  request: LayoutRequest,
  onTick: (positions: () => Float32Array) => void,
): Float32Array {
  const { nodeCount, communities, pinned, width, height } = request;
  const bodies = Array.from({ length: nodeCount }, (_, node): Body => {
    return { x: 0, y: 0, degree: 0, community: communities?.[node] ?? 0 };
  });
  const springs = springsOf(request, bodies, (node) => node);
  for (const { source, target } of springs) {
    source.degree++;
    target.degree++;
  }
  // Forces would spread the nodes that have no edges far and wide, and leave the others a speck among them.
  const isLone = ({ degree }: Body) => degree === 0 && springs.length > 0 && !pinned;
  const lone = bodies.filter(isLone);
  const moving = bodies.filter((body) => !isLone(body));
  if (pinned) startBesidePinned(bodies, springs, pinned);
  else startInDiscs(bodies, request);

  const positions = () => {
    encircle(moving, lone);
    return pinned ? positionsOf(bodies) : shaped(positionsOf(bodies), width / height);
  };
  onTick(positions);

  const ticks = Math.max(TICKS.least, Math.min(TICKS.most, WORK / moving.length));
  const pull = ({ source, target }: Spring<Body>) =>
    (source.community === target.community ? 1 : CROSSING_PULL) / Math.min(source.degree, target.degree);
  const centre = centreOf(moving);
  const simulation = forceSimulation(moving)
    .stop()
    .alpha(ticks < TICKS.most ? 0.5 : 1)
    .alphaDecay(1 - 0.02 ** (1 / ticks))
    .force("link", forceLink(springs).distance(EDGE_LENGTH).strength(pull))
    .force(
      "charge",
      forceManyBody()
        .strength(-REPULSION)
        .theta(ticks < TICKS.most ? 1.4 : 0.9),
    )
    .force("collide", moving.length <= MOST_COLLIDING_NODES ? forceCollide(22) : null)
    .force("x", forceX(centre.x).strength(GRAVITY))
    .force("y", forceY(centre.y).strength(GRAVITY));
  for (let tick = 0; tick < ticks; tick++) {
    simulation.tick();
    onTick(positions);
  }
  return positions();
}

/** One for each pair of `ends` that edges join. `endOf` says which of them a node belongs to. */
function springsOf<T>(
  { sources, targets }: LayoutRequest,
  ends: T[],
  endOf: (node: number) => number,
): Spring<T>[] {
  const springs = new Map<number, Spring<T>>();
  for (let edge = 0; edge < sources.length; edge++) {
    const low = Math.min(endOf(sources[edge]), endOf(targets[edge]));
    const high = Math.max(endOf(sources[edge]), endOf(targets[edge]));
    if (low === high || high >= ends.length) continue;
    const key = low * ends.length + high;
    const spring = springs.get(key);
    if (spring) spring.count++;
    else springs.set(key, { source: ends[low], target: ends[high], count: 1 });
  }
  return [...springs.values()];
}

/** The best connected node of each community starts at its centre. */
function startInDiscs(bodies: Body[], request: LayoutRequest): void {
  const centres = placeCommunities(bodies, request);
  const placed = centres.map(() => 0);
  for (const body of bodies.toSorted((a, b) => b.degree - a.degree)) {
    const rank = placed[body.community]++;
    Object.assign(body, around(centres[body.community], SPACING * Math.sqrt(rank), rank));
  }
}

function placeCommunities(bodies: Body[], request: LayoutRequest): { x: number; y: number }[] {
  const sizes: number[] = [];
  for (const { community } of bodies) sizes[community] = (sizes[community] ?? 0) + 1;
  let inside = 0;
  const discs = Array.from(sizes, (size = 0, rank) => {
    const place = around({ x: 0, y: 0 }, 1.5 * SPACING * Math.sqrt(inside), rank);
    inside += size;
    return { ...place, radius: SPACING * Math.sqrt(size), crossings: 0 };
  });

  const largest = discs.slice(0, MOST_PLACED_COMMUNITIES);
  const springs = springsOf(request, largest, (node) => bodies[node].community);
  for (const { source, target, count } of springs) {
    source.crossings += count;
    target.crossings += count;
  }
  const links = forceLink(springs)
    .distance(({ source, target }) => source.radius + target.radius)
    .strength(({ source, target, count }) => count / Math.min(source.crossings, target.crossings));
  const apart = forceCollide<(typeof discs)[number]>(({ radius }) => 1.2 * radius + SPACING).iterations(2);
  forceSimulation(largest)
    .stop()
    .force("link", links)
    .force("collide", apart)
    .force("x", forceX().strength(0.02))
    .force("y", forceY().strength(0.02))
    .tick(TICKS.most);
  return discs;
}

/** A new node starts beside a neighbour that has its place. */
function startBesidePinned(bodies: Body[], springs: Spring<Body>[], pinned: Float32Array): void {
  for (const [node, body] of bodies.entries()) {
    const x = pinned[2 * node];
    const y = pinned[2 * node + 1];
    Object.assign(body, x === undefined ? around(bodies[0], EDGE_LENGTH, node) : { x, y, fx: x, fy: y });
  }
  // A spring's source is the earlier of its ends, and the pinned nodes come first.
  for (const [turn, { source, target }] of springs.entries()) {
    if (source.fx !== undefined && target.fx === undefined)
      Object.assign(target, around(source, EDGE_LENGTH / 2, turn));
  }
}

/** Sets `lone` in a ring round `others`, of no more than half their area. */
function encircle(others: Body[], lone: Body[]): void {
  if (lone.length === 0) return;
  const centre = centreOf(others);
  const reach = others.reduce((most, { x, y }) => Math.max(most, Math.hypot(x - centre.x, y - centre.y)), 0);
  const area = Math.min(0.5, lone.length / others.length);
  for (const [turn, body] of lone.entries()) {
    const radius = (reach + SPACING) * Math.sqrt(1 + (area * turn) / lone.length);
    Object.assign(body, around(centre, radius, turn));
  }
}

function centreOf(bodies: Body[]): { x: number; y: number } {
  const mean = (axis: "x" | "y") => bodies.reduce((sum, body) => sum + body[axis], 0) / bodies.length;
  return { x: mean("x"), y: mean("y") };
}

/** Successive turns spread evenly, as a sunflower's seeds do. */
function around({ x, y }: { x: number; y: number }, radius: number, turn: number): { x: number; y: number } {
  return { x: x + radius * Math.cos(turn * GOLDEN_ANGLE), y: y + radius * Math.sin(turn * GOLDEN_ANGLE) };
}

function positionsOf(bodies: Body[]): Float32Array {
  const positions = new Float32Array(2 * bodies.length);
  bodies.forEach(({ x, y }, node) => {
    positions[2 * node] = x;
    positions[2 * node + 1] = y;
  });
  return positions;
}

/** Stretches a drawing towards the canvas's proportions. */
function shaped(positions: Float32Array, proportion: number): Float32Array {
  const stretch = Math.max(0.75, Math.min(1.6, proportion || 1));
  for (let at = 0; at < positions.length; at += 2) positions[at] *= stretch;
  return positions;
}
