// The algorithms as Cypher's procedures, among other clauses.

import { Graph } from "gsparql";
import { describe, expect, test } from "vitest";
import { ask, bag, cypher, filmGraph } from "../cypher/support.js";
import { coded } from "../package/support.js";
import { ALGORITHMS, byId, tangle } from "./support.js";

const KNOWN = "degree({labels: 'KNOWS', nodeLabels: ['Person']})";

describe.each([true, false])("with optimize: %s", (optimize) => {
  test.each([
    [`CALL ${KNOWN} YIELD node, value WHERE value > 2 RETURN node.name, value`, [["Cid", 3]]],
    [`CALL ${KNOWN} YIELD value AS d RETURN sum(d)`, [8]],
    [`CALL ${KNOWN} YIELD node RETURN count(*)`, [4]],
    [
      `CALL ${KNOWN} YIELD node AS p, value MATCH (p)-[:ACTED_IN]->(f) RETURN f.title, sum(value)`,
      [
        ["Up", 5],
        ["Us", 3],
      ],
    ],
    [`MATCH (d:Director) CALL ${KNOWN} YIELD node, value WHERE node = d RETURN value`, [2]],
    [`UNWIND [1, 2, 3] AS n CALL ${KNOWN} YIELD value WHERE value = n RETURN n`, [1, 2, 2, 3]],
    [`MATCH (f:Film) CALL ${KNOWN} YIELD node RETURN count(*)`, [8]],
    [`MATCH (f:Film {title: 'None'}) CALL ${KNOWN} YIELD node RETURN node`, []],
    [
      `CALL ${KNOWN} YIELD node, value CALL coreNumber({labels: 'KNOWS'}) YIELD node AS same, value AS core
       WHERE same = node AND core < value RETURN node.name`,
      ["Cid"],
    ],
    [
      `UNWIND [1, 2, 5] AS n CALL (n) { CALL ${KNOWN} YIELD value WHERE value >= n RETURN count(*) AS c } RETURN c`,
      [4, 3, 0],
    ],
    [
      `MATCH (p:Person) WHERE EXISTS { CALL ${KNOWN} YIELD node, value WHERE node = p AND value = 2 RETURN node }
       RETURN p.name`,
      ["Ann", "Bob"],
    ],
    [
      `CALL ${KNOWN} YIELD node, value WITH node ORDER BY value LIMIT 1
       MATCH p = shortestPath((:Director)-[:KNOWS*]->(node)) RETURN length(p)`,
      [2],
    ],
    [
      `CALL ${KNOWN} YIELD node, value WHERE value = 1 OPTIONAL MATCH (node)-->(x) RETURN node.name, x`,
      [["Dee", null]],
    ],
    [`CALL ${KNOWN} YIELD value RETURN value UNION CALL components() YIELD value RETURN value`, [0, 1, 2, 3]],
    ["CREATE (:Alone), (:Alone) WITH 1 AS one CALL components() YIELD value RETURN max(value)", [2]],
    [
      "MATCH ()-[k:KNOWS]->() SET k.w = 10 WITH count(*) AS n CALL degree({weight: 'w'}) YIELD value RETURN max(value)",
      [32],
    ],
    [
      "CALL degree({write: 'd'}) YIELD node WHERE node.d = 1 RETURN coalesce(node.name, node.title)",
      ["Dee", "Us"],
    ],
    [
      `CALL ${KNOWN} YIELD node, value SET node.d = value WITH node MATCH (node {d: 3}) RETURN node.name`,
      ["Cid"],
    ],
    [
      "UNWIND [1, 2] AS n CALL (n) { CREATE (:New) WITH n CALL degree() YIELD node SET node.seen = true } RETURN n",
      [1, 2],
    ],
  ])("%s", async (text, expected) => {
    expect(bag(ask(await filmGraph(), text, undefined, { optimize }))).toEqual(bag(expected));
  });
});

test.each([
  ["CALL pagerank()", /Did you mean `pageRank`/],
  ["CALL gds.pageRank.stream('g')", /CALL pageRank\(\)/],
  ["CALL degree() YIELD score", /yields only `node` and `value`/],
  ["CALL degree('KNOWS')", /map of options/],
  ["CALL degree({wieght: 'since'})", /Did you mean `weight`/],
  ["CALL degree({labels: [1]})", /list of labels/],
  ["MATCH (p) CALL degree({weight: p.name}) YIELD value RETURN value", /constant or a parameter/],
  ["MATCH (node) CALL degree() YIELD node RETURN node", /`node`/],
  ["CALL degree($options)", /`write` must be written out/],
])("%s is refused", async (text, message) => {
  const graph = await filmGraph();
  expect(() => ask(graph, text, { options: { write: "d" } })).toThrow(coded("semantic", message));
});

test("only a call that stores its values is a write", async () => {
  const graph = await filmGraph();
  const readOnly = { readOnly: true };
  expect(ask(graph, "CALL degree()", undefined, readOnly)).toHaveLength(6);
  expect(() => ask(graph, "CALL degree({write: 'd'})", undefined, readOnly)).toThrow(coded("semantic"));
});

test("a prepared call follows its parameters and the graph", async () => {
  const graph = await filmGraph();
  const total = graph.prepare("CALL degree({labels: $labels}) YIELD value RETURN sum(value) AS n", cypher);
  const run = (labels) => total.query({ params: { labels } }).rows[0].n;
  expect([run(["KNOWS"]), run(["DIRECTED"])]).toEqual([8, 2]);
  ask(graph, "CREATE ()-[:DIRECTED]->()");
  expect(run(["DIRECTED"])).toBe(4);
});

test("the plan shows the algorithm, with its options, as work on the topology", async () => {
  const graph = await filmGraph();
  const text =
    "CALL pageRank({weight: 'since', labels: ['KNOWS']}) YIELD node AS p, value RETURN p.name, value";
  expect(graph.explain(text, cypher).operators.find(({ name }) => name === "pageRank")).toMatchObject({
    engine: "topology",
    estimatedRows: 6,
    detail: expect.stringMatching(/p.*value; edges KNOWS; by @since/),
  });
});

test.each(ALGORITHMS)("%s gives the same values in small steps", async (algorithm) => {
  const graph = await Graph.from(tangle(400));
  for (const weight of [undefined, "w"]) {
    const execution = graph.start(`CALL ${algorithm}(${weight ? "{weight: 'w'}" : ""})`, cypher);
    const steps = [];
    while (!steps.at(-1)?.done) steps.push(execution.step({ budget: 200 }));
    const shares = steps.flatMap(({ progress }) => progress ?? []);
    expect(shares.length).toBeGreaterThan(2);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.every((share) => share >= 0 && share <= 1)).toBe(true);
    expect(steps.at(-1).progress).toBeUndefined();
    expect(byId({ rows: steps.flatMap(({ rows }) => rows) })).toEqual(
      byId(graph.analyze(algorithm, { weight })),
    );
  }
});
