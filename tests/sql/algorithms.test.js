// An algorithm gives the same values through a database as in memory.

import { readFileSync } from "node:fs";
import { Graph } from "gsparql";
import { connect } from "gsparql/sql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ALGORITHMS, byId } from "../algorithms/support.js";
import { bag, cells, cypher } from "../cypher/support.js";
import { coded } from "../package/support.js";
import { chosen, openers } from "./databases.js";

const references = JSON.parse(readFileSync(new URL("../algorithms/fixtures/networkx.json", import.meta.url)));
const { nodes, edges, cases } = references.find(({ name }) => name === "directed and undirected edges");

describe.each(chosen)("algorithms through %s", (name) => {
  let db;
  let graph;
  let connection;
  beforeAll(async () => {
    db = await openers[name]();
    graph = await Graph.from({ nodes: nodes.map((node, k) => ({ ...node, attributes: { k } })), edges });
    await db.fill(graph.exportSql({ dialect: db.dialect }));
    connection = await connect(db);
  });
  afterAll(() => db.close());

  test.each(ALGORITHMS)("%s has the values that it has in memory", async (algorithm) => {
    for (const { options } of cases) {
      const { rows } = graph.analyze(algorithm, options);
      const near = rows.map(({ node, value }) => ({ node, value: expect.closeTo(value, 12) }));
      const found = await connection.analyze(algorithm, options);
      expect(byId(found), JSON.stringify(options)).toEqual(byId({ rows: near }));
    }
  });

  test("fetches nothing but the weights", async () => {
    expect((await connection.analyze("pageRank")).statements).toHaveLength(0);
    expect((await connection.analyze("pageRank", { weight: "w" })).statements).toHaveLength(1);
  });

  test.each([{}, { memory: Infinity, statement: 0 }])(
    "joins a call with patterns, at the costs %o",
    async (costs) => {
      const text =
        "CALL degree({weight: 'w'}) YIELD node, value MATCH (node)-[:r]->(b:A) WHERE b.k > 3 RETURN node.k, b.k, value";
      const expected = cells(graph.query(text, cypher));
      expect(expected).not.toEqual([]);
      expect(bag(cells(await connection.query(text, { ...cypher, costs })))).toEqual(bag(expected));
    },
  );

  test("refuses to write, and a weight that no edge has", async () => {
    await expect(connection.analyze("degree", { write: "d" })).rejects.toEqual(coded("input"));
    await expect(connection.analyze("degree", { weight: "x" })).rejects.toEqual(coded("input", /weight `x`/));
  });
});
