import { createRequire } from "node:module";
import type * as DuckDb from "@duckdb/duckdb-wasm/blocking";
import { mirroringSql } from "../data/table.ts";
import type { Engine } from "./engine.ts";

const TYPES = { int: "INTEGER", double: "DOUBLE", boolean: "BOOLEAN", string: "VARCHAR" };

export const duckdb: Engine = {
  name: "DuckDB",
  folder: "bench/node_modules/@duckdb/duckdb-wasm",
  wasm: "dist/duckdb-eh.wasm",
  comment: "--",
  trivialQuery: "SELECT 1",

  async start() {
    const require = createRequire(import.meta.url);
    const api: typeof DuckDb = require("@duckdb/duckdb-wasm/blocking");
    const bundle = (name: string): { mainModule: string; mainWorker: string } => ({
      mainModule: require.resolve(`@duckdb/duckdb-wasm/dist/duckdb-${name}.wasm`),
      mainWorker: "",
    });
    const bundles = { mvp: bundle("mvp"), eh: bundle("eh") };
    const db = await api.createDuckDB(bundles, new api.VoidLogger(), api.NODE_RUNTIME);
    await db.instantiate(() => {});
    const connection = db.connect();
    // No extension is needed, and a benchmark should not fetch one.
    connection.query("SET autoinstall_known_extensions = false; SET autoload_known_extensions = false");
    return {
      // No indexes: DuckDB's joins do not use them, and they would slow its load.
      load(inputs) {
        for (const input of inputs) {
          const { name, columns, bytes } = input;
          db.registerFileBuffer(`${name}.csv`, bytes);
          const types = columns.map((column) => `'${column.name}': '${TYPES[column.type]}'`);
          connection.query(`CREATE TABLE ${name} AS
            FROM read_csv('${name}.csv', header = true, auto_detect = false, columns = {${types}})`);
          db.dropFile(`${name}.csv`);
          if (input.isSymmetric) connection.query(mirroringSql(input));
        }
      },
      // By column, which is several times faster than Arrow's row proxies.
      query(text) {
        const table = connection.query(text);
        const rows = Array.from({ length: table.numRows }, (): unknown[] => []);
        for (let column = 0; column < table.numCols; column++) {
          let i = 0;
          for (const value of table.getChildAt(column) ?? []) rows[i++].push(value);
        }
        return rows;
      },
      values: (row) => (row as unknown[]).map((v) => (v && typeof v === "object" ? [...(v as number[])] : v)),
    };
  },
};
