import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import type { GraphValue, Value } from "gsparql";
import { projectPath } from "../paths.ts";
import type { Engine } from "./engine.ts";

export const gsparql: Engine = {
  name: "gsparql",
  folder: ".",
  wasm: "dist/gsparql.wasm",
  comment: "#",
  trivialQuery: "SELECT ?a WHERE { ?a ?e ?b }",

  async start() {
    const { Graph }: typeof import("gsparql") = await import(
      pathToFileURL(projectPath("dist/index.js")).href
    );
    let graph = await Graph.from({ nodes: [], edges: [] });
    return {
      async load(inputs) {
        graph = await Graph.load(inputs.map(({ path, bytes }) => ({ name: basename(path), data: bytes })));
        for (const { message } of graph.warnings) console.error(`  gsparql warns: ${message}`);
      },
      query(text) {
        const { rows, warnings } = graph.query(text);
        // Such as of an unknown name, which matches nothing, and fast.
        if (warnings.length > 0) throw new Error(warnings[0].message);
        return rows;
      },
      values: (row) => Object.values(row as Record<string, Value>).map(plain),
      plan: (text) => graph.prepare(text).free(),
      memoryBytes: () => graph.memoryBytes,
    };
  },
};

function plain(value: Value): unknown {
  if (value === null || typeof value !== "object") return value;
  // No query of the benchmark gives a list or a map.
  const element = value as GraphValue;
  return element.kind === "path" ? element.nodes.map((node) => node.id) : element.id;
}
