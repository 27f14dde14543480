// Path questions in Ladybug's Cypher.

import { distinctPairs, range } from "./path-shape.ts";

export interface Between {
  /** The label of the nodes at both ends. */
  nodes: string;
  /** Property maps, such as `{code: 'AUS'}`. */
  source: string;
  target: string;
  /** Such as `:route`, or empty for any label. */
  edges: string;
}

export interface Bounded extends Between {
  maxLength: number;
  /** A boolean property that inner nodes must have. */
  through?: string;
}

/** Keeps only the ids of a path's inner nodes, so that no other property is read. */
function projection(filter?: string): string {
  return `(r, n${filter ? ` | WHERE ${filter}` : ""} | {}, {n.id})`;
}

const PATH = "a.id, properties(nodes(e), 'id'), b.id";

function match({ nodes, source, target, edges }: Between, repetition: string): string {
  return `MATCH (a:${nodes} ${source})-[e${edges}* ${repetition}]->(b:${nodes} ${target})`;
}

/** All simple paths, as a pattern of variable length. ACYCLIC lets some repeated nodes by, hence the test. */
function variablePaths(query: Bounded): string {
  const repetition = `ACYCLIC 1..${query.maxLength} ${projection(query.through && `n.${query.through}`)}`;
  return `${match(query, repetition)}
WITH a.id AS first, properties(nodes(e), 'id') AS inner, b.id AS last
WHERE list_unique(list_concat(inner, [first, last])) = size(inner) + 2
RETURN first, inner, last`;
}

/** The same paths as one pattern for each length. A hint makes them grow from both ends. */
function fixedPaths(query: Bounded, hinted: boolean): string {
  const { nodes, source, target, edges, maxLength, through } = query;
  const patterns = range(1, maxLength).map((length) => {
    const inner = `${edges ? `:${nodes}` : ""}${through ? ` {${through}: true}` : ""}`;
    const chain = range(1, length).map(
      (i) => `-[e${i}${edges}]->(n${i}${i === length ? `:${nodes} ${target}` : inner})`,
    );
    const tests = distinctPairs(length).map(([i, j]) => `n${i}.id <> n${j}.id`);
    const columns = range(0, maxLength).map(
      (i) => `${i > length ? "CAST(NULL AS INT32)" : `n${i}.id`} AS c${i}`,
    );
    return [
      `MATCH (n0:${nodes} ${source})${chain.join("")}`,
      tests.length > 0 ? `WHERE ${tests.join(" AND ")}` : "",
      hinted && length > 1 ? `HINT ${meetInTheMiddle(length)}` : "",
      `RETURN ${columns.join(", ")}`,
    ].join(" ");
  });
  return patterns.join("\nUNION ALL ");
}

function meetInTheMiddle(length: number): string {
  const middle = Math.ceil(length / 2);
  const forward = range(1, middle).reduce((tree, i) => `((${tree} JOIN e${i}) JOIN n${i})`, "n0");
  const backward = range(middle + 1, length - 1).reduceRight(
    (tree, i) => `((${tree} JOIN n${i}) JOIN e${i})`,
    `(n${length} JOIN e${length})`,
  );
  return `${forward} JOIN ${backward}`;
}

export function shortest(query: Between): string {
  return `${match(query, `SHORTEST 1..30 ${projection()}`)} RETURN ${PATH}`;
}

export function cheapest(query: Between, weight: string): string {
  return `${match(query, `WSHORTEST(${weight}) 1..30 ${projection()}`)} RETURN ${PATH}, cost(e)`;
}

export function pathForms(query: Bounded): Record<string, string> {
  return {
    "from both ends": fixedPaths(query, true),
    joins: fixedPaths(query, false),
    "variable length": variablePaths(query),
  };
}
