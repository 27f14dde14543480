// One moment of a drawing, as every painter is given it.

import type { Palette } from "../figure/palette.ts";
import type { Appearance } from "./appearance.ts";
import type { Network, Selection } from "./network.ts";

/** A position on screen is the layout's times `scale`, plus `x` and `y`. */
export interface Camera {
  scale: number;
  x: number;
  y: number;
}

/** What stands out from the rest. */
export interface Emphasis {
  /** A result. All else is dimmed. */
  lit: Selection | null;
  picked: Selection;
  /** The node under the pointer, or that the keyboard is on. -1 if none. */
  cursor: number;
}

export interface Frame extends Emphasis {
  network: Network;
  appearance: Appearance;
  positions: Float32Array;
  camera: Camera;
  width: number;
  height: number;
  /** The radius of a usual node, in pixels. */
  unit: number;
  palette: Palette;
  /** Empty while it is not known. */
  captionOf(node: number): string;
}

export interface Disc {
  x: number;
  y: number;
  radius: number;
}

/** How much shows of what is not lit. */
export const DIMMED = 0.3;

export function discOf({ positions, camera, unit, appearance }: Frame, node: number): Disc {
  return {
    x: positions[2 * node] * camera.scale + camera.x,
    y: positions[2 * node + 1] * camera.scale + camera.y,
    radius: unit * appearance.sizes[node],
  };
}

export function isInView({ width, height }: Frame, { x, y, radius }: Disc): boolean {
  return x > -radius && y > -radius && x < width + radius && y < height + radius;
}

/** The more edges there are to a pixel, the fainter each is, so that their density shows. */
export function edgeOpacity({ network, width, height, unit }: Frame): number {
  const pixelsEach = (width * height) / Math.max(1, network.edges.sources.length);
  const byDensity = 0.02 * Math.sqrt(pixelsEach) * Math.max(1, unit / 3) ** 0.3 + 0.015 * unit;
  // The edges of a large graph are long beside its nodes, and pile up.
  const opacity = byDensity * Math.max(0.55, Math.min(1, 2 * byDensity));
  return Math.max(0.02, Math.min(1, opacity));
}
