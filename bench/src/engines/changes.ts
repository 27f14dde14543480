// A graph that changes, in gsparql and in SQLite. Each node has one attribute, `k`, whose values are distinct.

import { createRequire } from "node:module";
import type { InitSqlJsStatic, Statement } from "sql.js";
import { importGsparql } from "./gsparql.ts";
import { IN_MEMORY_SETTINGS } from "./sqlite.ts";

export interface StartingGraph {
  /** By node id. */
  values: number[];
  edges: [source: number, target: number][];
}

export interface ChangingGraph {
  /** Adds a node, and an edge from it. */
  add(node: number, value: number, target: number): void;
  update(node: number, value: number): void;
  /** Removes a node and its edges. */
  remove(node: number): void;
  /** The values of the nodes that the node with this value has edges to. */
  read(value: number): number[];
  /** As `add` and then `read`, with nothing prepared and the constants written into the text. */
  addAndReadAsText(node: number, value: number, target: number): number[];
  free(): void;
}

export async function changingGsparql({ values, edges }: StartingGraph): Promise<ChangingGraph> {
  const { Graph } = await importGsparql();
  const graph = await Graph.from({
    nodes: values.map((k, id) => ({ id, label: "Item", attributes: { k } })),
    edges: edges.map(([source, target]) => ({ source, target, label: "to" })),
  });
  const join = (value: number | string): string => `SELECT ?v WHERE { ?a @k ${value}. ?a to ?b. ?b @k ?v }`;
  const prepared = graph.prepare(join("$k"));
  const add = (id: number, k: number, target: number): void =>
    graph.apply({
      add: {
        nodes: [{ id, label: "Item", attributes: { k } }],
        edges: [{ source: id, target, label: "to" }],
      },
    });
  const read = (k: number): number[] => prepared.query({ params: { k } }).rows.map(({ v }) => v as number);

  // The first read builds the index on values. SQLite's is built before the clock starts too.
  read(values[0]);
  return {
    add,
    update: (node, value) =>
      graph.apply({
        remove: { attributes: [{ node, name: "k" }] },
        add: { attributes: [{ node, name: "k", value }] },
      }),
    remove: (node) => graph.apply({ remove: { nodes: [node] } }),
    read,
    addAndReadAsText(node, value, target) {
      add(node, value, target);
      return graph.query(join(value)).rows.map(({ v }) => v as number);
    },
    free: () => graph.free(),
  };
}

/** Unless it `commits`, all its changes are one transaction that never ends. */
export async function changingSqlite(
  { values, edges }: StartingGraph,
  commits: boolean,
): Promise<ChangingGraph> {
  const init: InitSqlJsStatic = createRequire(import.meta.url)("sql.js");
  const db = new (await init()).Database();

  // Edges are stored in the order of their sources, so only their targets need a second index.
  db.run(`${IN_MEMORY_SETTINGS}; BEGIN;
    CREATE TABLE node (id INTEGER PRIMARY KEY, k INTEGER);
    CREATE TABLE edge (src INTEGER, dst INTEGER, PRIMARY KEY (src, dst)) WITHOUT ROWID`);
  const insertNode = db.prepare("INSERT INTO node VALUES (?, ?)");
  const insertEdge = db.prepare("INSERT INTO edge VALUES (?, ?)");
  for (const [id, k] of values.entries()) insertNode.run([id, k]);
  for (const edge of edges) insertEdge.run(edge);

  db.run("CREATE INDEX node_k ON node (k); CREATE INDEX edge_dst ON edge (dst); ANALYZE");
  if (commits) db.run("COMMIT");
  const begin = db.prepare("BEGIN");
  const commit = db.prepare("COMMIT");
  const atomically = (change: () => void): void => {
    if (commits) begin.run();
    change();
    if (commits) commit.run();
  };
  const join = (value: number | string): string =>
    `SELECT b.k FROM node a JOIN edge e ON e.src = a.id JOIN node b ON b.id = e.dst WHERE a.k = ${value}`;
  const select = db.prepare(join("?"));
  const update = db.prepare("UPDATE node SET k = ? WHERE id = ?");
  const deletes = ["edge WHERE src", "edge WHERE dst", "node WHERE id"].map((rows) =>
    db.prepare(`DELETE FROM ${rows} = ?`),
  );
  return {
    add: (node, value, target) =>
      atomically(() => {
        insertNode.run([node, value]);
        insertEdge.run([node, target]);
      }),
    update: (node, value) => update.run([value, node]),
    remove: (node) =>
      atomically(() => {
        for (const statement of deletes) statement.run([node]);
      }),
    read: (value) => firstColumn(select, value),
    addAndReadAsText(node, value, target) {
      const inserts = `INSERT INTO node VALUES (${node}, ${value}); INSERT INTO edge VALUES (${node}, ${target})`;
      const [result] = db.exec(`${commits ? `BEGIN; ${inserts}; COMMIT` : inserts}; ${join(value)}`);
      return result.values.map(([k]) => k as number);
    },
    free: () => db.close(),
  };
}

function firstColumn(statement: Statement, parameter: number): number[] {
  const column: number[] = [];
  statement.bind([parameter]);
  while (statement.step()) column.push(statement.get()[0] as number);
  return column;
}
