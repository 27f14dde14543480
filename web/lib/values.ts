// Tells apart the values of a result that are objects.

import type { GraphValue, Value } from "./types/index.ts";

/** Whether a value is a node, an edge or a path, as opposed to a scalar, a list or a map. */
export function isGraphValue(value: Value): value is GraphValue {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
  return value.kind === "node" || value.kind === "edge" || value.kind === "path";
}
