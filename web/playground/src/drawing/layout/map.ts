// Nodes at their latitude and longitude.

import type { Schema } from "gsparql/worker";
import type { OpenGraph } from "../../state/graph.ts";
import type { Network } from "../network.ts";
import { attributeValues } from "../values.ts";

const UNITS_PER_DEGREE = 4000;
/** So that the poles are not drawn as narrow as they are. */
const LEAST_SQUEEZE = 0.5;

/** The names of the two attributes, if the nodes have both. */
export function coordinatesOf({ nodeAttributes }: Schema): [longitude: string, latitude: string] | undefined {
  const numeric = nodeAttributes.filter(({ kinds }) => kinds.includes("float") || kinds.includes("integer"));
  const named = (pattern: RegExp) => numeric.find(({ name }) => pattern.test(name))?.name;
  const longitude = named(/(^|[_ .])(lon|lng|long|longitude)(_deg)?$/i);
  const latitude = named(/(^|[_ .])(lat|latitude)(_deg)?$/i);
  return longitude && latitude ? [longitude, latitude] : undefined;
}

/** A node that has no coordinates stands amid its neighbours, or else amid all. Undefined if none has any. */
export async function placeOnMap(open: OpenGraph, network: Network): Promise<Float32Array | undefined> {
  const names = coordinatesOf(open.schema);
  if (!names) return undefined;
  const [east, north] = await Promise.all(names.map((name) => attributeValues(open, network.ids, name)));
  const isLocated = network.ids.map((_, node) => Number.isFinite(east[node]) && Number.isFinite(north[node]));
  const located = [...isLocated.keys()].filter((node) => isLocated[node]);
  if (located.length === 0) return undefined;

  const neighbours = new Map<number, number[]>();
  const note = (node: number, other: number) => {
    if (isLocated[node] || !isLocated[other]) return;
    if (!neighbours.get(node)?.push(other)) neighbours.set(node, [other]);
  };
  const { sources, targets } = network.edges;
  for (let edge = 0; edge < sources.length; edge++) {
    note(sources[edge], targets[edge]);
    note(targets[edge], sources[edge]);
  }

  const amid = (nodes: number[]) =>
    [east, north].map((axis) => nodes.reduce((sum, node) => sum + Number(axis[node]), 0) / nodes.length);
  const centre = amid(located);
  const squeeze = Math.max(LEAST_SQUEEZE, Math.cos((centre[1] * Math.PI) / 180));
  const positions = new Float32Array(2 * network.ids.length);
  for (const node of network.ids.keys()) {
    const anchors = isLocated[node] ? [node] : neighbours.get(node);
    const [x, y] = anchors ? amid(anchors) : centre;
    positions[2 * node] = (x - centre[0]) * squeeze * UNITS_PER_DEGREE;
    positions[2 * node + 1] = (centre[1] - y) * UNITS_PER_DEGREE;
  }
  return positions;
}
