// The hybrid engine on a real PostgreSQL, beside PostgreSQL's own recursive SQL: `npm run bench -- --hybrid`.

import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import type * as Sql from "gsparql/sql";
import pg from "pg";
import { startPostgres } from "../../tests/sql/postgres-server.js";
import { BIBLIOGRAPHY_NODES } from "../../web/samples/index.ts";
import { bibliography } from "./data/bibliography.ts";
import { type CsvTable, parseRows } from "./data/table.ts";
import { summarise } from "./measure/answer.ts";
import { projectPath } from "./paths.ts";
import type { Form, Query } from "./queries/query.ts";
import { figure, table, times } from "./report/format.ts";
import { median } from "./statistics.ts";

type Run = (text: string) => Promise<unknown[][]>;

const TYPES = { int: "INTEGER", double: "FLOAT8", boolean: "BOOLEAN", string: "TEXT" };
const TEMPLATES = ["connected", "citations", "co-authors"];
const ROUNDS = 3;

const { connect }: typeof Sql = await import(pathToFileURL(projectPath("dist/sql.js")).href);
const { values } = parseArgs({ options: { nodes: { type: "string" } }, strict: false });
const dataset = bibliography(
  "small",
  "Small bibliography",
  Number(values.nodes ?? BIBLIOGRAPHY_NODES.small),
  "paper",
);
const server = await startPostgres();
const client = new pg.Client(server.settings);
try {
  await client.connect();
  console.log(await compare());
} finally {
  await client.end();
  server.stop();
}

async function compare(): Promise<string> {
  const execute = async (text: string, values: unknown[] = []): Promise<unknown[][]> =>
    (await client.query({ text, values, rowMode: "array" })).rows;
  console.error("Filling PostgreSQL");
  // Recursion is not to spill to disk, and compiling costs these queries more than it saves.
  await client.query("SET work_mem = '1GB'; SET jit = off");
  for (const one of dataset.tables) await createTable(one);
  await client.query("VACUUM ANALYZE");

  const start = performance.now();
  const connection = await connect({ dialect: "postgres", execute }, { mapping: mappingOf(dataset.tables) });
  const connectMs = performance.now() - start;
  const hybrid: Run = async (text) => {
    // PostgreSQL has folded the columns' names to lower case.
    const { rows } = await connection.query(text.replace(/@\w+/g, (name) => name.toLowerCase()));
    return rows.map((row) => Object.values(row));
  };
  const rows = [];
  for (const id of TEMPLATES) {
    console.error(`Timing: ${id}`);
    const query = dataset.queries.find((one) => one.id === id) as Query;
    const ours = await time(hybrid, query, "gsparql");
    // DuckDB's forms of these are standard SQL. The recursive one stops once it has found every pair.
    const theirs = await time(execute, query, "duckdb");
    if (ours.answers !== theirs.answers) throw new Error(`The answers to "${id}" differ`);
    rows.push([query.title, figure(ours.ms), figure(theirs.ms), times(theirs.ms / ours.ms)]);
  }

  const [[version, stored]] = await execute(
    "SELECT current_setting('server_version'), pg_database_size(current_database())",
  );
  return [
    `${dataset.title}: ${figure(dataset.nodes)} nodes, ${figure(dataset.edges)} edges. PostgreSQL ${version}.`,
    table(["median, ms", "hybrid", "PostgreSQL alone", "ratio"], rows),
    `Connecting took ${figure(connectMs)} ms. The hybrid holds ${megabytes(connection.memoryBytes)} of WebAssembly memory, at its peak; ` +
      `the database takes ${megabytes(Number(stored))}.`,
  ].join("\n\n");
}

/** Both sides read these tables, with the indexes that the benchmark gives SQLite. */
async function createTable({ name, path, columns, ends, indexed = [] }: CsvTable): Promise<void> {
  await client.query(
    `CREATE TABLE ${name} (${columns.map((column) => `${column.name} ${TYPES[column.type]}`)})`,
  );
  const rows = parseRows(columns, readFileSync(path, "utf8"));
  const arrays = columns.map((column, at) => `$${at + 1}::${TYPES[column.type]}[]`);
  await client.query(
    `INSERT INTO ${name} SELECT * FROM unnest(${arrays})`,
    columns.map((_, at) => rows.map((row) => row[at])),
  );
  for (const key of ends ? ["src, dst", "dst, src"] : ["id", ...indexed])
    await client.query(`CREATE INDEX ON ${name} (${key})`);
}

function mappingOf(tables: CsvTable[]): Sql.DatabaseMapping {
  const mapping: Sql.DatabaseMapping = { nodes: [], edges: [] };
  for (const { name, path, ends } of tables) {
    const table = name.toLowerCase();
    const label = basename(path, ".csv");
    const [from, to] = ends?.map((end) => end.toLowerCase()) ?? [];
    if (ends)
      mapping.edges.push({
        table,
        label,
        source: { table: from, column: "src" },
        target: { table: to, column: "dst" },
      });
    else mapping.nodes.push({ table, label, key: "id" });
  }
  return mapping;
}

async function time(
  run: Run,
  query: Query,
  engine: keyof Query["forms"],
): Promise<{ ms: number; answers: string }> {
  const [{ texts }] = query.forms[engine] as Form[];
  const durations: number[] = [];
  const answers: string[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    for (const text of texts) {
      const start = performance.now();
      const rows = await run(text);
      durations.push(performance.now() - start);
      answers.push(summarise(rows, query.comparison).digest);
    }
  }
  return { ms: median(durations), answers: answers.join() };
}

function megabytes(bytes: number): string {
  return `${figure(bytes / 2 ** 20)} MB`;
}
