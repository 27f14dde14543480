// Building a graph as Cypher's users do: one statement, and a list of rows as its parameter.

import { createRequire } from "node:module";
import type * as Ladybug from "@ladybugdb/wasm-core/nodejs/sync";
import { Random } from "../../../web/samples/random.ts";
import { importGsparql } from "../engines/gsparql.ts";
import type { MergeResult } from "../results.ts";

export const MERGE = "UNWIND $rows AS r MERGE (a:P {k: r.a}) MERGE (b:P {k: r.b}) MERGE (a)-[:R]->(b)";
const SIZES = [10_000, 100_000, 1_000_000];
const MOST_LADYBUG_ROWS = 100_000;
const WARM_UP_ROWS = 5_000;
const ROWS_PER_KEY = 4;

type Pair = { a: number; b: number };

interface Outcome {
  ms: number;
  nodes: number;
  edges: number;
}

export async function measureMerges(): Promise<MergeResult[]> {
  await inGsparql(pairs(WARM_UP_ROWS));
  await inLadybug(pairs(WARM_UP_ROWS));
  const results: MergeResult[] = [];
  for (const size of SIZES) {
    console.error(`Merges: ${size} rows`);
    const rows = pairs(size);
    const ours = await inGsparql(rows);
    const theirs = size <= MOST_LADYBUG_ROWS ? await inLadybug(rows) : undefined;
    const nodes = new Set(rows.flatMap(({ a, b }) => [a, b])).size;
    const edges = new Set(rows.map(({ a, b }) => a * size + b)).size;
    const isRight = (built: Outcome): boolean => built.nodes === nodes && built.edges === edges;
    results.push({
      rows: size,
      gsparqlMs: ours.ms,
      correct: isRight(ours),
      ladybugMs: theirs?.ms,
      ladybugCorrect: theirs && isRight(theirs),
    });
  }
  return results;
}

function pairs(count: number): Pair[] {
  const random = new Random(count);
  const key = (): number => random.skewed(count / ROWS_PER_KEY);
  return Array.from({ length: count }, () => ({ a: key(), b: key() }));
}

async function inGsparql(rows: Pair[]): Promise<Outcome> {
  const { Graph } = await importGsparql();
  const graph = await Graph.from({ nodes: [], edges: [] });
  const start = performance.now();
  graph.query(MERGE, { language: "cypher", params: { rows } });
  const outcome = { ms: performance.now() - start, nodes: graph.nodeCount, edges: graph.edgeCount };
  graph.free();
  return outcome;
}

/** With `k` as the primary key, so that it has an index. */
async function inLadybug(rows: Pair[]): Promise<Outcome> {
  const api: typeof Ladybug = createRequire(import.meta.url)("@ladybugdb/wasm-core/nodejs/sync");
  await api.init();
  const database = new api.Database(":memory:");
  const connection = new api.Connection(database);
  connection.query("CREATE NODE TABLE P (k INT64 PRIMARY KEY); CREATE REL TABLE R (FROM P TO P)");
  const start = performance.now();
  const result = connection.execute(connection.prepare(MERGE), { rows });
  const ms = performance.now() - start;
  if (!result.isSuccess()) throw new Error(result.getErrorMessage());
  const count = (pattern: string): number =>
    Number(connection.query(`MATCH ${pattern} RETURN count(*)`).getAllRows()[0][0]);
  const outcome = { ms, nodes: count("(:P)"), edges: count("(:P)-[:R]->(:P)") };
  connection.close();
  database.close();
  return outcome;
}
