// `analyze()` and its options. networkx.test.js checks the values.

import { Graph as LocalGraph } from "gsparql";
import { Graph as WorkerGraph } from "gsparql/worker";
import { describe, expect, test } from "vitest";
import { coded, column, flightFiles } from "../package/support.js";
import { ALGORITHMS, byId, tangle } from "./support.js";

const WEIGHTED = ["degree", "pageRank", "betweenness", "closeness", "clustering", "communities"];

/** A triangle with a tail. Its edges have these weights. */
function kite(weights) {
  const edges = ["ab", "bc", "ca", "cd"].map(([source, target], at) => ({
    source,
    target,
    attributes: { w: weights[at] },
  }));
  return LocalGraph.from({ nodes: [], edges });
}

describe.each([
  ["gsparql", LocalGraph],
  ["gsparql/worker", WorkerGraph],
])("%s", (_, Graph) => {
  test("gives a node and a value in each row", async () => {
    const graph = await Graph.load(flightFiles());
    const { columns, rows, truncated, warnings } = await graph.analyze("degree");
    expect({ columns, truncated, warnings }).toEqual({
      columns: ["node", "value"],
      truncated: false,
      warnings: [],
    });
    expect(rows[0]).toEqual({ node: { kind: "node", id: "AUS", label: expect.any(String) }, value: 2 });
    expect(byId({ rows })).toEqual({ AUS: 2, DFW: 3, LAX: 3, SYD: 2, AKL: 3, WLG: 1 });
    await graph.free();
  });

  test("gives no rows for an empty graph, and a value for a node on its own", async () => {
    const graph = await Graph.from({ nodes: [], edges: [] });
    for (const algorithm of ALGORITHMS) expect((await graph.analyze(algorithm)).rows).toEqual([]);
    await graph.apply({ add: { nodes: [{ id: "a" }] } });
    for (const algorithm of ALGORITHMS) {
      expect(byId(await graph.analyze(algorithm)), algorithm).toEqual({
        a: algorithm === "pageRank" ? 1 : 0,
      });
    }
    await graph.free();
  });

  test("stores values that every language reads, in place of earlier ones", async () => {
    const graph = await Graph.load(flightFiles());
    await graph.analyze("pageRank", { write: "the score" });
    const result = await graph.analyze("degree", { write: "the score" });
    expect(result.changes.propertiesSet).toBe(6);
    expect(byId(result)).toEqual(byId(await graph.analyze("degree")));
    expect(column(await graph.query('SELECT ?s WHERE { ?a @code "DFW"; @"the score" ?s }'))).toEqual([3]);
    const sum = await graph.query("MATCH (a) RETURN sum(a.`the score`)", { language: "cypher" });
    expect(column(sum)).toEqual([14]);
    await graph.free();
  });

  test("stores nothing when it runs out of time or memory", async () => {
    const graph = await Graph.from(tangle(20_000));
    const analyze = async (options) => graph.analyze("betweenness", { write: "b", ...options });
    await expect(analyze({ timeoutMs: 5 })).rejects.toEqual(coded("timeout"));
    await expect(analyze({ limits: { queryMemoryBytes: 100_000 } })).rejects.toEqual(coded("limit"));
    expect((await graph.query("SELECT ?b WHERE { ?a @b ?b }")).rows).toEqual([]);
    await graph.free();
  });

  test("refuses a bad argument, and says which", async () => {
    const graph = await Graph.load(flightFiles());
    for (const [algorithm, options, message] of [
      ["pagerank", {}, /"pageRank"/],
      [undefined, {}, /algorithm/],
      ["degree", null, /options/],
      ["degree", { label: ["route"] }, /"labels"/],
      ["degree", { labels: "route" }, /labels.*array/],
      ["degree", { undirected: "yes" }, /undirected.*true or false/],
      ["degree", { weight: 3 }, /weight.*attribute/],
      ["degree", { weight: "dust" }, /^No edge has the weight `dust`. Did you mean `dist`/],
      ["degree", { write: "" }, /write.*attribute/],
      ["communities", { seed: "x" }, /seed.*number/],
      ["communities", { seed: Number.NaN }, /seed.*number/],
      ["closeness", { samples: 0 }, /samples.*at least 1/],
      ["closeness", { samples: -1 }, /samples/],
    ]) {
      const analyze = async () => graph.analyze(algorithm, options);
      await expect(analyze(), JSON.stringify(options)).rejects.toEqual(coded("input", message));
    }
    await graph.free();
  });

  test("gives the topology as arrays, also after removals", async () => {
    const graph = await Graph.from({
      nodes: [
        { id: "gone", label: "X" },
        { id: "a", label: ["P", "Q"] },
        { id: "b" },
        { id: "c", label: "Q" },
      ],
      edges: [
        { source: "gone", target: "a", label: "old" },
        { id: "ab", source: "a", target: "b", label: "r" },
        { id: "cb", source: "c", target: "b", label: "s", undirected: true },
        { source: "c", target: "c", label: "r" },
      ],
    });
    await graph.apply({ remove: { nodes: ["gone"] } });
    const { nodes, edges } = await graph.topology();
    expect(nodes).toEqual({ ids: ["a", "b", "c"], labels: Int32Array.of(0, -1, 1), labelNames: ["P", "Q"] });
    expect(edges.sources).toEqual(Int32Array.of(0, 2, 2));
    expect(edges.targets).toEqual(Int32Array.of(1, 1, 2));
    expect(Array.from(edges.labels, (label) => edges.labelNames[label])).toEqual(["r", "s", "r"]);
    expect(edges.undirected).toEqual(Int32Array.of(0, 1, 0));

    const atB = (await graph.neighbours(["b"])).edges.toSorted((x, y) => x.id.localeCompare(y.id));
    expect((await graph.describe(atB)).map(({ undirected }) => undirected)).toEqual([undefined, true]);

    await graph.apply({ remove: { nodes: nodes.ids } });
    expect(await graph.topology()).toMatchObject({
      nodes: { ids: [] },
      edges: { sources: new Int32Array() },
    });
    await graph.free();
  });
});

test("an unknown label matches nothing, with a warning that has no place", async () => {
  const graph = await LocalGraph.load(flightFiles());
  const { rows, warnings } = graph.analyze("degree", { labels: ["rout"] });
  expect(rows.map(({ value }) => value)).toEqual([0, 0, 0, 0, 0, 0]);
  expect(warnings).toMatchObject([{ message: expect.stringMatching(/^No .*Did you mean `route`/) }]);
  expect(graph.analyze("degree", { nodeLabels: [] }).rows).toEqual([]);
});

test("a node with no label is not taken for its id", async () => {
  const graph = await LocalGraph.from({ nodes: [{ id: "P" }, { id: "a", label: "P" }], edges: [] });
  expect(byId(graph.analyze("degree", { nodeLabels: ["P"] }))).toEqual({ a: 0 });
});

describe("weights", () => {
  test.each([[-1], ["far"], [[1, 2]], [true], [Number.POSITIVE_INFINITY], [1e308]])(
    "%j is refused",
    async (bad) => {
      const graph = await kite([1, bad, 1, 1]);
      for (const algorithm of WEIGHTED) {
        expect(() => graph.analyze(algorithm, { weight: "w" }), algorithm).toThrow(
          coded("input", /from b to c/),
        );
      }
      expect(byId(graph.analyze("coreNumber", { weight: "w" }))).toEqual({ a: 2, b: 2, c: 2, d: 1 });
    },
  );

  test.each([0, Number.MIN_VALUE])("%d is no strength, and no length for betweenness", async (zero) => {
    const graph = await kite([zero, zero, zero, zero]);
    const values = (algorithm) => Object.values(byId(graph.analyze(algorithm, { weight: "w" })));
    expect(values("pageRank")).toEqual([0.25, 0.25, 0.25, 0.25]);
    expect(values("communities")).toEqual([0, 1, 2, 3]);
    for (const algorithm of ["degree", "closeness", "clustering"])
      expect(values(algorithm)).toEqual([0, 0, 0, 0]);
    expect(() => values("betweenness")).toThrow(coded("input", /above zero/));
  });

  test.each([2 ** -1000, 2 ** 900])("a unit of %d changes no ratio", async (unit) => {
    const weights = [5, 1, 2, 7];
    const plain = await kite(weights);
    const scaled = await kite(weights.map((weight) => weight * unit));
    for (const algorithm of ["pageRank", "betweenness", "clustering", "communities"]) {
      const [expected, found] = [plain, scaled].map((graph) =>
        byId(graph.analyze(algorithm, { weight: "w" })),
      );
      for (const id of "abcd") expect(found[id], algorithm).toBeCloseTo(expected[id], 12);
    }
  });
});

describe.each(["betweenness", "closeness"])("a sample for %s", (algorithm) => {
  test("is announced, follows the seed, and comes near the exact values", async () => {
    const graph = await LocalGraph.from(tangle(1000));
    const exact = graph.analyze(algorithm);
    const estimate = graph.analyze(algorithm, { samples: 300 });
    expect(exact.warnings).toEqual([]);
    expect(estimate.warnings[0].message).toMatch(/estimate, from a sample of 300 of the 1000 nodes/);
    expect(graph.analyze(algorithm, { samples: 300, seed: 0 })).toEqual(estimate);
    expect(graph.analyze(algorithm, { samples: 300, seed: 1 }).rows).not.toEqual(estimate.rows);
    for (const samples of [1000, Number.POSITIVE_INFINITY]) {
      expect(graph.analyze(algorithm, { samples })).toEqual(exact);
    }

    const total = ({ rows }) => rows.reduce((sum, { value }) => sum + value, 0);
    const error = exact.rows.reduce(
      (sum, { value }, at) => sum + Math.abs(value - estimate.rows[at].value),
      0,
    );
    expect(total(estimate) / total(exact)).toBeCloseTo(1, 1);
    expect(error / total(exact)).toBeLessThan(0.3);
  });

  test("is taken unasked on a large graph", async () => {
    const graph = await LocalGraph.from(tangle(110_000));
    const warnings = (options) =>
      graph.check(`CALL ${algorithm}(${options})`, { language: "cypher" }).warnings;
    expect(warnings("")[0].message).toMatch(/sample of \d+ of the 110000 nodes/);
    expect(warnings("{samples: 110000}")).toEqual([]);
  });

  test("counts a node once, however many of the labels it has", async () => {
    const nodes = ["a", "b", "c"].map((id) => ({ id, label: ["P", "Q"] }));
    const graph = await LocalGraph.from({
      nodes: [...nodes, { id: "P" }, { id: "e", label: "R" }],
      edges: [],
    });
    const warnings = (samples) => graph.analyze(algorithm, { nodeLabels: ["P", "Q"], samples }).warnings;
    expect(warnings(3)).toEqual([]);
    expect(warnings(2)[0].message).toMatch(/2 of the 3 nodes/);
  });
});

test("communities follow the seed", async () => {
  const graph = await LocalGraph.from(tangle(2000));
  const communities = (seed) => byId(graph.analyze("communities", { seed }));
  expect(communities(undefined)).toEqual(communities(0));
  expect(communities(-0)).toEqual(communities(0));
  expect(communities(7)).toEqual(communities(7));
  expect(communities(7)).not.toEqual(communities(0));
});

test("a long chain needs no deep stack", async () => {
  const edges = Array.from({ length: 200_000 }, (_, source) => ({ source, target: (source + 1) % 200_000 }));
  const graph = await LocalGraph.from({ nodes: [], edges });
  for (const algorithm of ["components", "strongComponents"]) {
    expect(new Set(graph.analyze(algorithm).rows.map(({ value }) => value))).toEqual(new Set([0]));
  }
});

test("a worker reports progress, answers meanwhile, and stops when aborted", async () => {
  const graph = await WorkerGraph.from(tangle(100_000));
  const controller = new AbortController();
  const shares = [];
  const running = graph.analyze("betweenness", {
    samples: Number.POSITIVE_INFINITY,
    write: "b",
    signal: controller.signal,
    onProgress: ({ progress }) => progress !== undefined && shares.push(progress),
  });

  await expect.poll(() => shares.at(-1) > shares[0], { timeout: 60_000 }).toBe(true);
  expect((await graph.analyze("degree")).rows).toHaveLength(100_000);
  controller.abort();
  await expect(running).rejects.toEqual(coded("cancelled"));
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  expect(shares.at(-1)).toBeLessThan(1);
  expect((await graph.query("SELECT ?b WHERE { ?a @b ?b }")).rows).toEqual([]);
  await graph.free();
});

// Each layer has an edge to every node of the next, so the number of paths is a power of the width.
test.each([2, 8])("betweenness refuses more paths than it can count, in layers of %i", async (width) => {
  const ids = Array.from({ length: width * 1100 }, (_, id) => id);
  const edges = ids.flatMap((source) =>
    ids.slice(0, width).map((place) => ({ source, target: source - (source % width) + width + place })),
  );
  const graph = await LocalGraph.from({ nodes: [], edges });
  expect(() => graph.analyze("betweenness")).toThrow(coded("limit", /more shortest paths/));
});
