// A query and its options, as crate/src/wasm/request.rs reads them.

import { amount, checkedLimits, choice, list, record } from "../arguments.ts";
import { GsparqlError, invalid } from "../error.ts";
import type { GraphEdge, Limits, NodeRef, QueryOptions } from "../types/index.ts";
import { RequestEncoder, SCALAR } from "./request-encoder.ts";

const LANGUAGES = ["gsparql", "gsql"] as const;
const PARAMETER = `a node, an edge, an array, a plain object, ${SCALAR}`;
/** The engine compares and prints lists and maps by recursion. This also ends an array that holds itself. */
const DEEPEST_PARAMETER = 64;

/** The bytes are good until the next request is encoded. */
export function encodeRequest(text: string, options: QueryOptions): Uint8Array {
  if (typeof text !== "string") throw invalid("The query", "a string", text);
  const { language, optimize, maxRows, limits, params } = record(options, "The options");
  const out = RequestEncoder.borrow();
  out.text(text);
  out.flag(choice(language, "language", LANGUAGES) === "gsql");
  out.flag(optimize !== false);
  out.float(amount(maxRows, "maxRows"));
  out.text(encodeLimits(limits));
  if (params) {
    for (const name of Object.keys(record(params, "params"))) {
      const value = params[name];
      if (value === undefined) continue;
      out.text(name);
      if (!out.scalar(value)) encodeCompound(out, value, name, 0);
    }
  }
  return out.giveBack();
}

/** Empty text stands for the defaults. */
export function encodeLimits(limits: Limits | undefined): string {
  return limits ? JSON.stringify(checkedLimits(limits)) : "";
}

/** A bare id names a node. */
export function encodeElements(elements: readonly (NodeRef | GraphEdge)[], what: string): Uint8Array {
  const out = new RequestEncoder();
  list(elements, what).forEach((element, at) => {
    if (out.element(typeof element === "object" ? element : { kind: "node", id: element })) return;
    throw invalid(`${what}[${at}]`, "a node's id, or a node or an edge from a result", element);
  });
  return out.take();
}

/** A node, an edge, a list or a map, which lies `depth` lists and maps deep in the parameter `name`. */
function encodeCompound(out: RequestEncoder, value: unknown, name: string, depth: number): void {
  if (depth >= DEEPEST_PARAMETER) {
    throw new GsparqlError("input", `The parameter $${name} nests more than ${DEEPEST_PARAMETER} deep.`);
  }
  const encodeMember = (member: unknown): void => {
    if (member === null || member === undefined) out.null();
    else if (!out.scalar(member)) encodeCompound(out, member, name, depth + 1);
  };

  if (Array.isArray(value)) {
    out.list(value.length);
    for (const member of value) encodeMember(member);
  } else if (isMap(value)) {
    const entries = Object.entries(value);
    out.map(entries.length);
    for (const [key, member] of entries) {
      out.text(key);
      encodeMember(member);
    }
  } else if (!out.element(value)) {
    throw invalid(`${depth > 0 ? "A member of the" : "The"} parameter $${name}`, PARAMETER, value);
  }
}

/** A plain object, unless it says that it is a node, an edge or a path. */
function isMap(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  const { kind } = value as { kind?: unknown };
  return isPlain && kind !== "node" && kind !== "edge" && kind !== "path";
}
