// A query keeps to its memory and its time, and one that fails leaves the graph whole.

import { Graph } from "gsparql";
import { afterAll, beforeAll, expect, test } from "vitest";
import { coded, column } from "./support.js";

const MIB = 1 << 20;
const NODES = 1_000_000;
const times = (count, part) => Array.from({ length: count }, (_, at) => part(at)).join(" ");
const distinctCounts = (count) =>
  `SELECT ${times(count, (at) => `(COUNT(DISTINCT ?a) AS ?n${at})`)} WHERE { ?a edge ?b }`;

/** A new graph has built none of its lazy indexes. */
function ring() {
  const edges = Array.from(
    { length: NODES },
    (_, at) => `${at},${(at + 1) % NODES},${at % 2 ? "edge" : "other"}\n`,
  );
  return Graph.load([{ name: "edges.csv", data: `source,target,label\n${edges.join("")}` }]);
}

let large;
beforeAll(async () => {
  large = await ring();
});
afterAll(() => large.free());

test("many distinct counts stay within a small limit", () => {
  const before = large.memoryBytes;
  const run = () => large.query(distinctCounts(100), { limits: { queryMemoryBytes: MIB } });
  expect(run).toThrow(coded("limit", /queryMemoryBytes/));
  expect(large.memoryBytes - before).toBeLessThan(8 * MIB);
});

test.each([
  ["the usual limit", undefined],
  ["a limit past all the memory that there is", { queryMemoryBytes: 2 ** 32 - 1 }],
])("thousands of them end only their query under %s", { timeout: 240_000 }, (_, limits) => {
  expect(() => large.query(distinctCounts(2000), { limits })).toThrow(coded("limit", /memory/));
  expect(column(large.query(distinctCounts(1)))).toEqual([NODES / 2]);
});

test("a stream of computed text holds no more as it goes", async () => {
  const nodes = Array.from({ length: 900 }, (_, id) => ({
    id,
    attributes: { name: `the node called ${id}` },
  }));
  const graph = await Graph.from({ nodes, edges: [] });
  const text = "SELECT (CONCAT(?x, ?y) AS ?both) WHERE { ?a @name ?x. ?b @name ?y }";
  let rows = 0;
  for await (const _ of graph.stream(text, { limits: { queryMemoryBytes: MIB } })) rows++;
  expect(rows).toBe(900 * 900);
});

// Each of these would succeed, after a long time, if its work could not be interrupted.

test("a regular expression stops at the timeout", async () => {
  const graph = await Graph.from({ nodes: [{ id: 0, attributes: { t: "ab".repeat(400_000) } }], edges: [] });
  const text = 'SELECT ?n WHERE { ?n @t ?t FILTER REGEX(?t, "(a|b){200}c") }';
  expect(() => graph.query(text, { timeoutMs: 50 })).toThrow(coded("timeout"));
});

test("building an index stops at the timeout, and the next query finishes it", async () => {
  const graph = await ring();
  const text = 'SELECT ?b WHERE { ?a @id "7". ?a ?e ?b }';
  expect(() => graph.query(text, { timeoutMs: 1 })).toThrow(coded("timeout"));
  expect(column(graph.query(text)).map(({ id }) => id)).toEqual(["8"]);
  graph.free();
});

test("a connecting tree stops at the timeout and at the memory limit", () => {
  const ends = ["0", String(NODES / 2)];
  expect(() => large.connectingTree(ends, { timeoutMs: 1 })).toThrow(coded("timeout"));
  expect(() => large.connectingTree(ends, { limits: { queryMemoryBytes: MIB } })).toThrow(coded("limit"));
  expect(large.connectingTree(["0", "5"]).cost).toBe(5);
});
