// A database that fails, hangs or answers wrongly gives an error, never part of an answer.

import { Graph } from "gsparql";
import { connect } from "gsparql/sql";
import { expect, test } from "vitest";
import { openers } from "./databases.js";
import { range } from "./rows.js";

const graph = await Graph.from({
  nodes: range(12).map((n) => ({ id: n, attributes: { n, name: `node ${n}` } })),
  edges: range(144).map((at) => ({ source: at % 12, target: Math.floor(at / 12), attributes: { km: at } })),
});
const db = await openers.sqlite();
db.fill(graph.exportSql());

/** It sends a mask, the costs, and a statement for each end. */
const QUERY = `SELECT ?name (Cost(?*p) AS ?km) { ?a @n 1. ?a ?*p(edge, @km) ?b. ?b @name ?name
  FILTERPATH(AllNodes(?*p, @n > 2)) } ORDER BY ?name`;
const ANSWER = graph.query(QUERY).rows;
const never = () => new Promise(() => {});

/** `fault(position, act)` makes that statement of those to come do `act` instead. */
async function faulty() {
  let countdown = -1;
  let action;
  const execute = (sql, params) => (countdown-- === 0 ? action() : db.execute(sql, params));
  const connection = await connect({ dialect: "sqlite", execute });
  const fault = (position, act) => {
    [countdown, action] = [position, act];
  };
  return { connection, fault };
}

test.each([
  ["throws", "engine", () => JSON.parse("")],
  ["rejects", "engine", () => Promise.reject(new Error("connection reset"))],
  ["gives nothing", "engine", () => undefined],
  ["gives objects for rows", "engine", () => [{ c1: 1 }]],
  ["gives rows of another width", "engine", () => [[1, 2, 3, 4]]],
  ["never answers", "timeout", never],
])("a database that %s, at any statement", async (_, code, act) => {
  const { connection, fault } = await faulty();
  const { statements } = await connection.query(QUERY);
  expect(statements).toHaveLength(4);
  for (const position of statements.keys()) {
    fault(position, act);
    const timeoutMs = code === "timeout" ? 500 : undefined;
    await expect(connection.query(QUERY, { timeoutMs })).rejects.toMatchObject({
      name: "GsparqlError",
      code,
    });
    fault(-1);
    expect((await connection.query(QUERY)).rows).toEqual(ANSWER);
  }
});

test("the driver's error is the cause", async () => {
  const { connection, fault } = await faulty();
  const cause = new Error("disk full");
  fault(0, () => Promise.reject(cause));
  await expect(connection.query(QUERY)).rejects.toMatchObject({
    cause,
    message: expect.stringContaining("disk full"),
  });
});

test("a long search stops on timeout and on abort", async () => {
  const { connection } = await faulty();
  const endless = "SELECT (COUNT(??p) AS ?n) { ?a ??p ?b }";
  await expect(connection.query(endless, { timeoutMs: 30 })).rejects.toMatchObject({ code: "timeout" });
  await expect(connection.query(endless, { signal: AbortSignal.timeout(30) })).rejects.toMatchObject({
    code: "cancelled",
  });
  expect((await connection.query(QUERY)).rows).toEqual(ANSWER);
});

test("calls made together take turns, also when one of them gives up", async () => {
  const { connection, fault } = await faulty();
  const controller = new AbortController();
  fault(1, never);
  const stuck = connection.query(QUERY, { signal: controller.signal });
  const impatient = connection.query(QUERY, { timeoutMs: 20 });
  const others = [connection.query(QUERY), connection.refresh(), connection.query(QUERY)];
  await expect(impatient).rejects.toMatchObject({ code: "timeout" });
  controller.abort();
  await expect(stuck).rejects.toMatchObject({ code: "cancelled" });
  expect((await Promise.all(others)).map((result) => result?.rows)).toEqual([ANSWER, undefined, ANSWER]);
});

test("a failed refresh keeps the old topology", async () => {
  const { connection, fault } = await faulty();
  fault(2, () => Promise.reject(new Error("gone")));
  await expect(connection.refresh()).rejects.toMatchObject({ code: "engine" });
  expect((await connection.query(QUERY)).rows).toEqual(ANSWER);
});

test("free() ends what is under way, and what comes after", async () => {
  const { connection, fault } = await faulty();
  const reached = new Promise((resolve) => fault(2, () => resolve() ?? never()));
  const stuck = connection.query(QUERY);
  await reached;
  connection.free();
  await expect(stuck).rejects.toThrow("free()");
  await expect(connection.query(QUERY)).rejects.toThrow("free()");
  connection.free();
});

test("mistakes in a query or in the options have their own codes", async () => {
  const { connection } = await faulty();
  await expect(connection.query("SELECT ?a { ?a")).rejects.toMatchObject({ code: "syntax", line: 1 });
  await expect(connection.query(QUERY, { costs: { cpu: 1 } })).rejects.toMatchObject({ code: "input" });
  for (const database of [
    undefined,
    { execute: db.execute },
    { dialect: "oracle", execute: db.execute },
    { dialect: "sqlite" },
  ]) {
    await expect(connect(database)).rejects.toMatchObject({ code: "input" });
  }
  expect((await connection.query(QUERY)).rows).toEqual(ANSWER);
});
