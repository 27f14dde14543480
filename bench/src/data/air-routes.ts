// Kelvin R. Lawrence's air routes (github.com/krlawrence/graph), as nodes.csv and edges.csv.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cachePath } from "../paths.ts";
import { airRouteQueries } from "../queries/air-routes.ts";
import type { Airport } from "../queries/air-routes-parameters.ts";
import type { Dataset } from "./dataset.ts";
import { type CsvTable, describeTable, type Field, parseRows, writeTable } from "./table.ts";

export function airRoutes(folder: string): Dataset {
  const nodeCsv = readFileSync(join(folder, "nodes.csv"), "utf8");
  const nodes = records(nodeCsv);
  const edges = records(readFileSync(join(folder, "edges.csv"), "utf8"));
  const routes = edges.filter((edge) => edge.label === "route");
  const contains = edges.filter((edge) => edge.label === "contains");
  const tables = [
    { ...writeTable(cachePath("air-routes/place.csv"), nodeCsv), indexed: ["code", "country"] },
    // The peers want a table for each edge label, so the edges are split before any clock starts.
    edgeTable("route", "~from,~to,dist:int", routes, ["src", "dst", "dist"]),
    edgeTable("contains", "~from,~to", contains, ["src", "dst"]),
  ];
  return {
    id: "air-routes",
    title: "Air routes",
    nodes: nodes.length,
    edges: routes.length + contains.length,
    tables,
    queries: airRouteQueries(airports(nodes, routes)),
  };
}

type Row = Record<string, Field>;

function records(csv: string): Row[] {
  const { columns } = describeTable("", csv.slice(0, csv.search(/\r?\n/)));
  return parseRows(columns, csv).map((row) =>
    Object.fromEntries(columns.map(({ name }, i) => [name, row[i]])),
  );
}

function edgeTable(label: string, header: string, edges: Row[], fields: string[]): CsvTable {
  const lines = edges.map((edge) => fields.map((field) => edge[field]).join(","));
  const table = writeTable(cachePath(`air-routes/${label}.csv`), `${header}\n${lines.join("\n")}\n`);
  return { ...table, ends: ["place", "place"] };
}

function airports(nodes: Row[], routes: Row[]): Airport[] {
  const byId = new Map<Field, Airport>();
  for (const { id, label, code, country } of nodes) {
    if (label === "airport") byId.set(id, { code: String(code), country: String(country), routes: [] });
  }
  for (const { src, dst, dist } of routes) {
    const to = byId.get(dst);
    if (to) byId.get(src)?.routes.push({ to, miles: Number(dist) });
  }
  return [...byId.values()];
}
