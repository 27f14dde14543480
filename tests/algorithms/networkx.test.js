// The algorithms against the values of NetworkX, which reference.py works out. `NETWORKX` names another file of them.

import { readFileSync } from "node:fs";
import { Graph } from "gsparql";
import { describe, expect, test } from "vitest";
import { ALGORITHMS, byId } from "./support.js";

const path = process.env.NETWORKX ?? new URL("fixtures/networkx.json", import.meta.url);
const references = JSON.parse(readFileSync(path, "utf8"));

/** The edges that a case takes, each as its ends' positions in `ids` and its weight. */
function takenEdges(edges, { ids, options }) {
  const positions = new Map(ids.map((id, at) => [id, at]));
  return edges
    .filter(({ label }) => options.labels?.includes(label) ?? true)
    .filter(({ source, target }) => positions.has(source) && positions.has(target))
    .map((edge) => [
      positions.get(edge.source),
      positions.get(edge.target),
      edge.attributes?.[options.weight] ?? 1,
    ]);
}

function modularity(edges, groups) {
  const total = edges.reduce((sum, [, , weight]) => sum + weight, 0);
  const volumes = new Map();
  let inside = 0;
  for (const [source, target, weight] of edges) {
    if (groups[source] === groups[target]) inside += weight / total;
    for (const group of [groups[source], groups[target]]) {
      volumes.set(group, (volumes.get(group) ?? 0) + weight / total / 2);
    }
  }
  return [...volumes.values()].reduce((sum, volume) => sum - volume ** 2, inside);
}

/** How many pieces are left when the edges between groups are cut. */
function pieceCount(edges, groups) {
  const parents = groups.map((_, node) => node);
  const root = (node) => (parents[node] === node ? node : root(parents[node]));
  for (const [source, target] of edges) {
    if (groups[source] === groups[target]) parents[root(source)] = root(target);
  }
  return parents.filter((parent, node) => parent === node).length;
}

function checkCommunities(groups, edges, reference, where) {
  expect(modularity(edges, reference.values.communities), where).toBeCloseTo(reference.modularity, 9);
  expect(modularity(edges, groups), where).toBeGreaterThan(reference.modularity - 0.005);
  const sizes = [...new Set(groups)].map(() => 0);
  for (const group of groups) sizes[group]++;
  expect(sizes, where).toEqual(sizes.toSorted((a, b) => b - a));
  expect(pieceCount(edges, groups), where).toBe(sizes.length);
}

function check(graph, { edges, cases }) {
  for (const reference of cases) {
    for (const algorithm of ALGORITHMS) {
      const where = `${algorithm} ${JSON.stringify(reference.options)}`;
      const result = graph.analyze(algorithm, reference.options);
      expect(result.rows.map(({ node }) => node.id).sort(), where).toEqual(reference.ids.toSorted());
      const found = byId(result);
      const values = reference.ids.map((id) => found[id]);
      if (algorithm === "communities") {
        checkCommunities(values, takenEdges(edges, reference), reference, where);
        continue;
      }
      const errors = values.map((value, at) => Math.abs(value - reference.values[algorithm][at]));
      expect(Math.max(0, ...errors), where).toBeLessThan(algorithm === "pageRank" ? 1e-5 : 1e-9);
    }
  }
}

describe.each(references.map((reference) => [reference.name, reference]))("%s", (_, reference) => {
  const { nodes, edges } = reference;

  test("has the values of NetworkX", async () => {
    check(await Graph.from({ nodes, edges }), reference);
  });

  test("has them when additions and removals have made it", async () => {
    // An extra node stands before each of the first few, so their removal leaves gaps.
    const extras = nodes.slice(0, 3).map(({ id }) => ({ id: `extra ${id}`, label: "A" }));
    const extraEdges = extras.flatMap(({ id }, at) => [
      { source: id, target: nodes[at].id, label: "r" },
      { id: `spare ${at}`, source: nodes[at].id, target: nodes.at(-1).id, label: "r" },
    ]);
    const half = edges.length >> 1;
    const graph = await Graph.from({
      nodes: nodes.flatMap((node, at) => (at < extras.length ? [extras[at], node] : [node])),
      edges: [...extraEdges, ...edges.slice(0, half)],
    });
    graph.apply({ add: { edges: edges.slice(half) } });
    graph.apply({ remove: { edges: extras.map((_, at) => ({ id: `spare ${at}` })) } });
    graph.apply({ remove: { nodes: extras.map(({ id }) => id) } });
    check(graph, reference);
  });
});
