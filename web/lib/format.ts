// Results as CSV, TSV and JSON.

import { choice } from "./arguments.ts";
import type { GraphPath, GraphValue, QueryResult, Row, Value } from "./types/index.ts";
import { isGraphValue } from "./values.ts";

export type RowFormat = "csv" | "tsv" | "json";

/** Writes a result in pieces, so that it need not be held whole: `head`, then each row, then `tail()`. */
export interface RowWriter {
  head: string;
  row(row: Row): string;
  tail(): string;
}

export function formatRows(result: Pick<QueryResult, "columns" | "rows">, format: RowFormat): string {
  const writer = rowWriter(result.columns, format);
  return writer.head + result.rows.map(writer.row).join("") + writer.tail();
}

export function rowWriter(columns: readonly string[], format: RowFormat): RowWriter {
  const chosen = choice(format, "The format", ["csv", "tsv", "json"]);
  return chosen === "json" ? jsonWriter(columns) : tableWriter(columns, chosen === "csv" ? "," : "\t");
}

/** A node or an edge as its id, a path as `(a)-[knows]->(b)`, and a list or a map as JSON. */
export function plainText(value: Value): string {
  if (value === null) return "";
  if (typeof value !== "object") return String(value);
  if (!isGraphValue(value)) return json(value, (member) => JSON.stringify(plainText(member)));
  return value.kind === "path" ? pathText(value) : value.id;
}

function pathText({ nodes, edges }: GraphPath): string {
  const steps = edges.map(({ label, source }, at) => {
    const arrow = source === nodes[at].id ? `-[${label}]->` : `<-[${label}]-`;
    return `${arrow}(${nodes[at + 1].id})`;
  });
  return `(${nodes[0].id})${steps.join("")}`;
}

function tableWriter(columns: readonly string[], separator: string): RowWriter {
  // A row of one empty cell would be a blank line, which readers skip.
  const line = (cells: readonly Value[]): string => `${cells.map(cell).join(separator) || '""'}\n`;
  return { head: line(columns), row: (row) => line(columns.map((name) => row[name])), tail: () => "" };
}

/** Text that a spreadsheet would run. */
const SPREADSHEET_FORMULA = /^'*(\s*[=+\-@]|[\t\r])/;
const NEGATIVE_NUMBER = /^-\d+(\.\d+)?$/;
/** Every separator that a spreadsheet may split at, whichever was written. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$/;

function cell(value: Value): string {
  if (typeof value === "number" || typeof value === "bigint") return String(value);
  let text = plainText(value);
  // The apostrophe tells a spreadsheet that what follows is text.
  if (SPREADSHEET_FORMULA.test(text) && !NEGATIVE_NUMBER.test(text)) text = `'${text}`;
  return NEEDS_QUOTES.test(text) || value === "" ? `"${text.replaceAll('"', '""')}"` : text;
}

function jsonWriter(columns: readonly string[]): RowWriter {
  const keys = columns.map((name) => JSON.stringify(name));
  let rows = 0;
  return {
    head: "[",
    row(row) {
      const separator = rows++ > 0 ? "," : "";
      const entries = columns.map((name, at) => `${keys[at]}:${json(row[name])}`);
      return `${separator}\n{${entries.join(",")}}`;
    },
    tail: () => (rows ? "\n]\n" : "]\n"),
  };
}

/** As `JSON.stringify`, which refuses bigints and loses infinities. JSON's numbers can say both. */
function json(value: Value, graphValue: (value: GraphValue) => string = graphValueJson): string {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number" && !Number.isFinite(value)) return value > 0 ? "1e999" : "-1e999";
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (isGraphValue(value)) return graphValue(value);
  if (Array.isArray(value)) return `[${value.map((member) => json(member, graphValue)).join(",")}]`;
  const entries = Object.entries(value).map(
    ([key, one]) => `${JSON.stringify(key)}:${json(one, graphValue)}`,
  );
  return `{${entries.join(",")}}`;
}

function graphValueJson(value: GraphValue): string {
  if (value.kind !== "path" || value.cost === undefined) return JSON.stringify(value);
  const { cost, ...path } = value;
  return `${JSON.stringify(path).slice(0, -1)},"cost":${json(cost)}}`;
}
