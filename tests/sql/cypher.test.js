// A Cypher query that only reads gives the same rows through a database as in memory.

import { Graph } from "gsparql";
import { connect } from "gsparql/sql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bag, cells, cypher } from "../cypher/support.js";
import { randomGraph, randomQuestions } from "../cypher/twins.js";
import { chosen, openers } from "./databases.js";
import { range, scaled } from "./rows.js";

const PLACEMENTS = [{}, { memory: Infinity, statement: 0 }, { database: Infinity, statement: 0 }];

/** Where Cypher's meaning is not SQL's, or its values are not. */
const CYPHER_ONLY = [
  "MATCH (a:A)-[r]->(b) RETURN a, r, b",
  "MATCH (a) RETURN a.k, a.v / 2, a.v % 2, a.s + a.k, keys(a)",
  "MATCH (a) WHERE a.s > 1 OR a.v = '1' RETURN a.k",
  "MATCH (a) WHERE NOT a.v > 2 RETURN a.k",
  "MATCH (a) WITH a ORDER BY a.v DESC, a.k LIMIT 5 RETURN collect(a.k)",
  "MATCH (a) WITH a ORDER BY a.k RETURN a.v, collect(a {.k, .s}), sum(a.v), avg(a.v)",
  "MATCH (a) RETURN a.k, COUNT { (a)-->() }, size([(a)<-[r]-() WHERE r.w > 1 | r.w])",
  "MATCH p = (a:A)-[*2]->() RETURN [n IN nodes(p) | n.v], reduce(t = 0, r IN relationships(p) | t + r.w)",
];

describe.each(chosen)("Cypher through %s", (name) => {
  let db;
  beforeAll(async () => {
    db = await openers[name]();
  });
  afterAll(() => db.close());

  async function open(seed) {
    const graph = await Graph.from(randomGraph(seed));
    await db.fill(graph.exportSql({ dialect: db.dialect }));
    return { graph, connection: await connect(db) };
  }

  test.each(range(scaled(6)))("gives the rows that memory gives: graph %i", async (seed) => {
    const { graph, connection } = await open(seed);
    for (const text of [...randomQuestions(seed).map((twin) => twin.cypher), ...CYPHER_ONLY]) {
      const found = await connection.query(text, { ...cypher, costs: PLACEMENTS[seed % PLACEMENTS.length] });
      expect(bag(cells(found)), text).toEqual(bag(cells(graph.query(text, cypher))));
    }
    connection.free();
  });

  test("refuses to write", async () => {
    const { connection } = await open(0);
    await expect(connection.query("MATCH (a) SET a.v = 1", cypher)).rejects.toMatchObject({
      code: "semantic",
    });
    connection.free();
  });
});
