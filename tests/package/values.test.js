// Values on their way into the module and out again.

import { Graph } from "gsparql";
import { describe, expect, test } from "vitest";
import { coded, column } from "./support.js";

const holding = (v) => Graph.from({ nodes: [{ id: "a", attributes: { v } }], edges: [] });
const VALUES = "SELECT ?v WHERE { ?x @v ?v }";

describe.each([
  [0, 0],
  [-1, -1],
  [2 ** 28 - 1, 2 ** 28 - 1],
  [2 ** 28, 2 ** 28],
  [-(2 ** 28), -(2 ** 28)],
  [-(2 ** 28) - 1, -(2 ** 28) - 1],
  [Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER],
  [7n, 7],
  [2n ** 53n, 2n ** 53n],
  [-(2n ** 63n), -(2n ** 63n)],
  [2n ** 63n - 1n, 2n ** 63n - 1n],
  [0.1, 0.1],
  [1e300, 1e300],
  [2 ** 60, 2 ** 60],
  [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY],
  [true, true],
  [false, false],
  ["", ""],
  ["\ufeffZürich 東京 🛫\0", "\ufeffZürich 東京 🛫\0"],
  ["x".repeat(33), "x".repeat(33)],
  [new Date("2020-01-31"), "2020-01-31"],
  [new Date("1969-12-31"), "1969-12-31"],
  [new Date("2020-01-31T10:30:00.250Z"), "2020-01-31T10:30:00.250Z"],
])("%o", (given, returned) => {
  test("comes back from an attribute, and finds it as a parameter", async () => {
    const graph = await holding(given);
    expect(column(graph.query(VALUES))).toEqual([returned]);
    for (const v of [given, returned]) {
      expect(graph.query("ASK { ?x @v $v }", { params: { v } }).rows).toEqual([{ ask: true }]);
      expect(graph.query("ASK { ?x @v ?v FILTER(?v = $v) }", { params: { v } }).rows).toEqual([
        { ask: true },
      ]);
    }
  });

  test("comes back from an expression", async () => {
    const graph = await holding("other");
    expect(column(graph.query("SELECT ($v AS ?v) WHERE {}", { params: { v: given } }))).toEqual([returned]);
  });
});

test("several values, and none", async () => {
  expect(column((await holding([1, "two", null, 1])).query(VALUES)).sort()).toEqual([1, "two"]);
  expect((await holding(null)).query("SELECT ?v WHERE { ?x @id ?i OPTIONAL { ?x @v ?v } }").rows).toEqual([
    { v: null },
  ]);
});

test("an array is a list, which keeps its order through a change and a snapshot", async () => {
  const graph = await holding(["z", "a", "z"]);
  const list = (of) => of.describe(["a"], { lists: true })[0].attributes.v;
  expect(column(graph.query(VALUES)).sort()).toEqual(["a", "z"]);
  graph.apply({ add: { attributes: [{ node: "a", name: "v", value: "b" }] } });
  expect(list(graph)).toEqual(["z", "a", "z", "b"]);
  expect(list(await Graph.load([{ name: "saved.gsq", data: graph.save() }]))).toEqual(["z", "a", "z", "b"]);
});

test("strings and open streams stay right while changes renumber the graph", async () => {
  const graph = await holding("first");
  const stream = graph.stream(VALUES);
  for (let round = 0; round < 2000; round++) {
    const value = `${round}`.padEnd(100, ".");
    const attribute = { node: "a", name: "v" };
    graph.apply({ remove: { attributes: [attribute] }, add: { attributes: [{ ...attribute, value }] } });
    expect(column(graph.query(VALUES))).toEqual([value]);
  }
  const streamed = [];
  for await (const { v } of stream) streamed.push(v);
  expect(streamed).toEqual(["first"]);
});

test("nodes, edges and paths are fresh objects", async () => {
  const graph = await Graph.from({
    nodes: [{ id: "é", label: ["City", "Port"] }, { id: 2 }],
    edges: [
      { id: 7, source: "é", target: 2, label: "to", attributes: { km: 1.5 } },
      { id: "007", source: 2, target: "c", attributes: { km: 2 } },
    ],
  });
  const nodes = [
    { kind: "node", id: "é", label: "City" },
    { kind: "node", id: "2", label: "2" },
    { kind: "node", id: "c", label: "c" },
  ];
  const edges = [
    { kind: "edge", id: "7", label: "to", source: "é", target: "2" },
    { kind: "edge", id: "007", label: "edge", source: "2", target: "c" },
  ];
  const ask = () => graph.query("SELECT ?a ?e ?*p WHERE { ?a ?e(to) ?b. ?a ?*p(to|edge, @km) c }").rows;
  const [first] = ask();
  first.a.id = first.e.id = first.p.nodes[1].id = "changed";
  expect(ask()).toEqual([{ a: nodes[0], e: edges[0], p: { kind: "path", nodes, edges, cost: 3.5 } }]);

  const again = graph.query("SELECT ?b ?km WHERE { ?a ?e ?b. ?e @km ?km FILTER(?a = $a && ?e = $e) }", {
    params: { a: nodes[1], e: edges[1] },
  });
  expect(again.rows).toEqual([{ b: nodes[2], km: 2 }]);
});

test("any name can be a column or an attribute", async () => {
  const attributes = JSON.parse('{ "__proto__": "own", "constructor": 1 }');
  const graph = await Graph.from({ nodes: [{ id: "a", attributes }], edges: [] });
  const [row] = graph.query("SELECT ?__proto__ ?x WHERE { ?x @constructor 1. BIND(?x AS ?__proto__) }").rows;
  expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
  expect(Object.keys(row)).toEqual(["__proto__", "x"]);
  expect(Object.entries(graph.describe(["a"])[0].attributes)).toEqual(Object.entries(attributes));
});

test("stored and computed strings stay apart across batches, graphs and memory growth", async () => {
  const names = (prefix) => Array.from({ length: 30_000 }, (_, n) => `${prefix}${n}`);
  const load = (prefix) => Graph.from({ nodes: names(prefix).map((id, n) => ({ id, attributes: { n } })) });
  const text = 'SELECT ?id (CONCAT(?id, "!") AS ?loud) WHERE { ?x @id ?id. ?x @n ?n } ORDER BY ?n';
  const expected = (prefix) => names(prefix).map((id) => ({ id, loud: `${id}!` }));

  const first = await load("ü");
  const stream = first.stream(text);
  const streamed = [stream.next().value];
  const second = await load("😀");
  expect(second.query(text).rows).toEqual(expected("😀"));
  expect(first.query(text).rows).toEqual(expected("ü"));
  expect([...streamed, ...stream]).toEqual(expected("ü"));
});

test.each([
  [null, /data must be an object, but is null/],
  [{}, /nodes must be an array/],
  [{ nodes: [], edges: {} }, /edges must be an array/],
  [{ nodes: [{ id: 1 }, null] }, /nodes\[1\] must be an object/],
  [{ nodes: [{ name: "a" }] }, /nodes\[0\].id must be a string or a number, but is missing/],
  [{ nodes: [{ id: 1, label: [{}] }] }, /nodes\[0\].label/],
  [{ nodes: [{ id: 1, attributes: new Map([["a", 1]]) }] }, /a plain object/],
  [{ nodes: [{ id: 1, attributes: { v: { deep: 1 } } }] }, /nodes\[0\].attributes.v .* is an object/],
  [{ nodes: [{ id: 1, attributes: { v: Number.NaN } }] }, /is NaN/],
  [{ nodes: [{ id: 1, attributes: { v: 2n ** 63n } }] }, /64-bit/],
  [{ nodes: [{ id: 1, attributes: { v: new Date("never") } }] }, /an invalid Date/],
  [{ edges: [{ from: 1, to: 2 }] }, /edges\[0\].source/],
  [{ edges: [{ source: 1, target: 2, undirected: "no" }] }, /edges\[0\].undirected/],
])("Graph.from refuses bad data: %#", async (data, message) => {
  await expect(Graph.from(data)).rejects.toEqual(coded("input", message));
});
