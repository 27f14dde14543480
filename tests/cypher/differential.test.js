// Each question is asked in Cypher and in G-SPARQL, optimised and not, of random graphs that change in between.

import { Graph } from "gsparql";
import { expect, test } from "vitest";
import { range, scaled } from "../sql/rows.js";
import { bag, cells, cypher } from "./support.js";
import { randomGraph, randomQuestions, randomWrite } from "./twins.js";

const ROUNDS = 6;

const answer = (result) => bag(cells(result));

test.each(range(scaled(16)))("both languages agree between writes: graph %i", async (seed) => {
  const graph = await Graph.from(randomGraph(seed));
  // These outlive the writes, which may bring the first loop, label or value of a kind.
  const prepared = randomQuestions(seed).map((twin) => [twin, graph.prepare(twin.cypher, cypher)]);
  let answered = 0;
  for (const round of range(ROUNDS)) {
    for (const twin of randomQuestions(100 * seed + round)) {
      const expected = answer(graph.query(twin.gsparql, { optimize: false }));
      expect(answer(graph.query(twin.gsparql)), twin.gsparql).toEqual(expected);
      for (const optimize of [true, false]) {
        expect(answer(graph.query(twin.cypher, { ...cypher, optimize })), twin.cypher).toEqual(expected);
      }
      if (expected.length > 0) answered++;
    }
    for (const [twin, statement] of prepared) {
      expect(answer(statement.query()), twin.cypher).toEqual(answer(graph.query(twin.gsparql)));
    }
    for (const at of range(4)) graph.query(randomWrite(1000 * seed + 10 * round + at), cypher);
  }
  expect(answered).toBeGreaterThan(ROUNDS * 8);
});

test.each(range(scaled(16)))("a write does the same, optimised and not: graph %i", async (seed) => {
  const [optimised, plain] = [await Graph.from(randomGraph(seed)), await Graph.from(randomGraph(seed))];
  // Fresh ids follow the order of the rows, which a plan may change.
  const everything = `MATCH (n) OPTIONAL MATCH (n)-[r]->(m)
    RETURN n.k, n.v, n.s, labels(n), type(r), r.w, m.k`;
  for (const at of range(30)) {
    const write = randomWrite(1000 * seed + at);
    const { changes } = optimised.query(write, cypher);
    expect(changes, write).toEqual(plain.query(write, { ...cypher, optimize: false }).changes);
    expect(answer(optimised.query(everything, cypher)), write).toEqual(
      answer(plain.query(everything, cypher)),
    );
  }
});
