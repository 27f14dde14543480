import { createRequire } from "node:module";
import type { InitSqlJsStatic, Database as SqlJs, SqlValue } from "sql.js";
import { type CsvTable, mirroringSql, parseRows } from "../data/table.ts";
import type { Engine, Input } from "./engine.ts";

const TYPES = { int: "INTEGER", double: "REAL", boolean: "INTEGER", string: "TEXT" };
/** sql.js keeps its database in a file in memory. These settings spare it that detour. */
export const IN_MEMORY_SETTINGS = `PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
  PRAGMA locking_mode = EXCLUSIVE; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -1000000`;

export const sqlite: Engine = {
  name: "SQLite",
  folder: "bench/node_modules/sql.js",
  wasm: "dist/sql-wasm.wasm",
  comment: "--",
  trivialQuery: "SELECT 1",

  async start() {
    const init: InitSqlJsStatic = createRequire(import.meta.url)("sql.js");
    const db = new (await init()).Database();
    return {
      load(inputs) {
        db.run(`${IN_MEMORY_SETTINGS}; BEGIN`);
        for (const input of inputs) {
          insert(db, input);
          if (input.isSymmetric) db.run(mirroringSql(input));
          for (const [i, key] of indexKeys(input).entries()) {
            db.run(`CREATE INDEX ${input.name}_${i} ON ${input.name} (${key})`);
          }
        }
        db.run("COMMIT; ANALYZE");
      },
      query: (text) => db.exec(text)[0]?.values ?? [],
      // SQLite has no lists, so a path of any length comes as JSON.
      values: (row) =>
        (row as SqlValue[]).map((v) => (typeof v === "string" && v[0] === "[" ? JSON.parse(v) : v)),
    };
  },
};

/** sql.js has no CSV reader, so rows are parsed in JavaScript and bound to one prepared statement. */
function insert(db: SqlJs, { name, columns, bytes }: Input): void {
  const definitions = columns.map(
    (c) => `"${c.name}" ${TYPES[c.type]}${c.name === "id" ? " PRIMARY KEY" : ""}`,
  );
  db.run(`CREATE TABLE ${name} (${definitions})`);
  const statement = db.prepare(`INSERT INTO ${name} VALUES (${columns.map(() => "?")})`);
  for (const row of parseRows(columns, new TextDecoder().decode(bytes))) statement.run(row as SqlValue[]);
  statement.free();
}

/** Edges get a covering index in each direction, so that a traversal never reads their table. */
function indexKeys({ columns, ends, indexed = [] }: CsvTable): string[][] {
  if (!ends) return indexed.map((name) => [name]);
  const attributes = columns.slice(2).map(({ name }) => name);
  return [
    ["src", "dst", ...attributes],
    ["dst", "src", ...attributes],
  ];
}
