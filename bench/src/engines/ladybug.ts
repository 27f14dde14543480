import { createRequire } from "node:module";
import type * as Ladybug from "@ladybugdb/wasm-core/nodejs/sync";
import type { CsvTable } from "../data/table.ts";
import type { Engine } from "./engine.ts";

const TYPES = { int: "INT32", double: "DOUBLE", boolean: "BOOLEAN", string: "STRING" };

export const ladybug: Engine = {
  name: "Ladybug",
  folder: "bench/node_modules/@ladybugdb/wasm-core",
  wasm: "nodejs/lbug/lbug_wasm.wasm",
  comment: "//",
  trivialQuery: "RETURN 1",

  async start() {
    const api: typeof Ladybug = createRequire(import.meta.url)("@ladybugdb/wasm-core/nodejs/sync");
    await api.init();
    const connection = new api.Connection(new api.Database(":memory:"));

    function query(text: string): unknown[][] {
      const result = connection.query(text);
      try {
        if (!result.isSuccess()) throw new Error(result.getErrorMessage());
        return result.getAllRows();
      } finally {
        result.close();
      }
    }

    return {
      // This build reads the host's files directly. They are in the page cache, having just been read.
      // No secondary indexes: with them, patterns of variable length became hundreds of times slower.
      load(inputs) {
        for (const table of inputs) {
          query(definition(table));
          const path = table.path.replaceAll("\\", "/").replaceAll("'", "\\'");
          query(`COPY \`${table.name}\` FROM '${path}' (header = true, auto_detect = false)`);
        }
      },
      query,
      values: (row) => row as unknown[],
    };
  },
};

function definition({ name, columns, ends }: CsvTable): string {
  const properties = columns.map((column) => `\`${column.name}\` ${TYPES[column.type]}`);
  return ends
    ? `CREATE REL TABLE \`${name}\` (${[`FROM ${ends[0]} TO ${ends[1]}`, ...properties.slice(2)]})`
    : `CREATE NODE TABLE \`${name}\` (${properties}, PRIMARY KEY (id))`;
}
