// What `--analyze` adds to the library's `analyze()`: options from words, and rows in order.

import type { Algorithm, AnalyzeOptions, QueryResult } from "../types/index.ts";
import type { Task } from "./arguments.ts";

const GROUPINGS: Algorithm[] = ["components", "strongComponents", "communities"];

export function analyzeOptions({ queryOptions: { params = {}, timeoutMs, limits } }: Task): AnalyzeOptions {
  const options = Object.entries(params).map(([name, value]) => {
    if (name === "labels" || name === "nodeLabels") return [name, String(value).split(",")];
    if (name === "seed" || name === "samples") return [name, Number(value)];
    return [name, name === "undirected" ? value : String(value)];
  });
  return { ...Object.fromEntries(options), timeoutMs, limits };
}

/** The highest value first, or the largest group. */
export function ranked(result: QueryResult, algorithm: Algorithm, maxRows = result.rows.length): QueryResult {
  const sign = GROUPINGS.includes(algorithm) ? 1 : -1;
  const rows = result.rows.toSorted((a, b) => sign * (Number(a.value) - Number(b.value)));
  return { ...result, rows: rows.slice(0, maxRows), truncated: rows.length > maxRows };
}
