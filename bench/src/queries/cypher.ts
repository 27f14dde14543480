// Path questions in Neo4j's Cypher, which gsparql reads.

/** Cypher's paths are trails. This is how its users ask for those that repeat no node. */
const IS_SIMPLE = "all(n IN nodes(p) WHERE single(m IN nodes(p) WHERE m = n))";
/** What the other engines give of a path. `RETURN p` would add every property along it. */
const NODE_IDS = "[n IN nodes(p) | elementId(n)]";

export function simplePaths(pattern: string, ...conditions: string[]): string {
  return `MATCH p = ${pattern} WHERE ${[IS_SIMPLE, ...conditions].join(" AND ")} RETURN ${NODE_IDS}`;
}

export function shortest(pattern: string): string {
  return `MATCH p = shortestPath(${pattern}) RETURN ${NODE_IDS}`;
}
