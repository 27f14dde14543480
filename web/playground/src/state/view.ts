// What the results pane shows, how nodes look in it, and which of them the user has picked.

import { batch, signal } from "@preact/signals";
import type { Algorithm, GraphEdge } from "gsparql/worker";
import { openEngine } from "./graph.ts";

export type View = "overview" | "schema" | "result";

/** How the present result accompanies the overview: lit inside it, listed beside it, both or neither. */
export interface Overlay {
  isLit: boolean;
  isListed: boolean;
}

/** Where a property of the nodes' looks comes from. */
export type Source = "auto" | "same" | "label" | `attribute:${string}` | `algorithm:${Algorithm}`;

export interface Look {
  colour: Source;
  size: Source;
  /** Whether nodes stand at their latitude and longitude. */
  isMap: boolean;
}

export interface Picked {
  nodes: string[];
  edge?: GraphEdge;
}

export const NO_OVERLAY: Overlay = { isLit: false, isListed: false };
export const WHOLE_OVERLAY: Overlay = { isLit: true, isListed: true };
const FIRST_LOOK: Look = { colour: "auto", size: "auto", isMap: false };

export const view = signal<View>("result");
export const overlay = signal(NO_OVERLAY);
export const look = signal(FIRST_LOOK);
export const picked = signal<Picked>({ nodes: [] });
/** The attributes that hold group numbers, which are names and not amounts. */
export const groupAttributes = new Set<string>();

/** While a result is drawn alone: how to add a node's neighbours to it, or a tree that joins some nodes. */
export const drawingActions = signal<{ expand(id: string): void; join(ids: string[]): void } | null>(null);

export function changeLook(change: Partial<Look>): void {
  look.value = { ...look.peek(), ...change };
}

/** Picks this node alone, or with `adds` toggles it among those that are picked. */
export function pick(id: string, adds = false): void {
  if (adds) togglePick(id);
  else picked.value = { nodes: [id] };
}

export function togglePick(id: string): void {
  const { nodes } = picked.peek();
  picked.value = { nodes: nodes.includes(id) ? nodes.filter((other) => other !== id) : [...nodes, id] };
}

export function clearPicked(): void {
  picked.value = { nodes: [] };
}

openEngine.subscribe(() => {
  groupAttributes.clear();
  batch(() => {
    look.value = FIRST_LOOK;
    clearPicked();
  });
});
