// Queries written from a graph's schema, for a graph that comes with no examples.

import type { AttributeSummary, AttributeValue, Graph, GraphNode, Schema } from "gsparql/worker";
import { printAttribute, printLabel, printSqlName, printValue } from "../syntax/printing.ts";
import type { Example, Tour } from "./types.ts";

const CAPTION_PATTERNS = [/^name$/i, /^title$/i, /^code$/i, /^(?!ship|file).*name$/i, /title$/i];

/** The attributes that are likely to name a node, the best first. */
export function captionAttributes({ nodeAttributes }: Schema): string[] {
  // One whose values mostly repeat, such as a job title, names nothing.
  const varied = nodeAttributes.filter(({ distinctValues, count }) => distinctValues * 2 > count);
  return CAPTION_PATTERNS.flatMap((pattern) =>
    varied.map(({ name }) => name).filter((name) => pattern.test(name)),
  );
}

export async function starterTour(engine: Graph, schema: Schema): Promise<Tour> {
  const [edgeLabel] = schema.edgeLabels.toSorted((a, b) => b.count - a.count);
  const category = schema.nodeAttributes.find(
    ({ kinds, distinctValues, count }) =>
      kinds.includes("string") && distinctValues > 1 && distinctValues * 3 <= count,
  );
  const examples = [
    edgeLabel
      ? { title: "Some edges", text: "SELECT ?from ?edge ?to\nWHERE { ?from ?edge ?to }\nLIMIT 25" }
      : { title: "Some nodes", text: "SELECT ?node ?label\nWHERE { ?node @label ?label }\nLIMIT 100" },
    edgeLabel && bestConnected(edgeLabel.name),
    edgeLabel && (await shortestPaths(engine, schema, edgeLabel.name)),
    schema.nodeLabels[0]?.count > 1 && { title: "Nodes by label", text: tally("?node @label ?value") },
    category && { title: `Nodes by ${category.name}`, text: attributeQuery(category, "node") },
    engine.report.mapping && {
      title: "A join in G-SQL",
      language: "gsql" as const,
      text: await gsqlStarter(engine, schema),
    },
  ];
  return {
    about: "Your graph stays in this browser. These queries were written from its schema, to start you off.",
    examples: examples.filter((example) => !!example),
  };
}

export function nodeLabelQuery(label: string): string {
  return `SELECT ?node\nWHERE { ?node @label ${printValue(label)} }\nLIMIT 100`;
}

export function edgeLabelQuery(label: string): string {
  return `SELECT ?from ?edge ?to\nWHERE { ?from ?edge(${printLabel(label)}) ?to }\nLIMIT 50`;
}

/** Counts the values if they repeat, and else lists them. */
export function attributeQuery(
  { name, distinctValues, count }: AttributeSummary,
  owner: "node" | "edge",
): string {
  const pattern = `${owner === "edge" ? "?from ?edge ?to. " : ""}?${owner} ${printAttribute(name)} ?value`;
  if (distinctValues * 3 <= count) return tally(pattern);
  return `SELECT ?${owner} ?value\nWHERE { ${pattern} }\nORDER BY DESC(?value)\nLIMIT 100`;
}

/** A first G-SQL query, over a real edge of the graph if it has one. */
export async function gsqlStarter(engine: Graph, schema: Schema): Promise<string> {
  const { rows } = await engine.query("SELECT ?a ?e ?b WHERE { ?a ?e ?b } LIMIT 1");
  const [from, edge, to] = Object.values(rows[0] ?? {}).map((value) =>
    printSqlName((value as { label: string }).label),
  );
  if (!edge) return `SELECT COUNT(*) AS nodes\nFROM ${printSqlName(schema.nodeLabels[0]?.name ?? "node")} a`;
  const described = await engine.describe([rows[0].a, rows[0].b] as GraphNode[]);
  const [first, second] = described.map(({ attributes }) => {
    const names = Object.keys(attributes);
    return printSqlName(captionAttributes(schema).find((name) => names.includes(name)) ?? names[0] ?? "id");
  });
  return `SELECT a.${first} AS source, b.${second} AS target\nFROM ${from} a, ${to} b\nMATCH a-[${edge}]->b\nLIMIT 100`;
}

function tally(pattern: string): string {
  return `SELECT ?value (COUNT(*) AS ?count)\nWHERE { ${pattern} }\nGROUP BY ?value\nORDER BY DESC(?count)\nLIMIT 100`;
}

function bestConnected(label: string): Example {
  return {
    title: "The best connected nodes",
    text: `SELECT ?node (COUNT(*) AS ?edges)
WHERE { ?node ${printLabel(label)} ?other }
GROUP BY ?node
ORDER BY DESC(?edges)
LIMIT 20`,
  };
}

async function shortestPaths(engine: Graph, schema: Schema, label: string): Promise<Example | undefined> {
  for (const attribute of [...captionAttributes(schema), "id"].map(printAttribute)) {
    const find = `SELECT ?value WHERE { ?from ${printLabel(label)} ?to. ?from ${attribute} ?value }`;
    const [row] = (await engine.query(find, { maxRows: 1 })).rows;
    if (!row) continue;
    return {
      title: "Shortest paths from one node",
      text: `SELECT ?*path
WHERE {
  ?from ${attribute} ${printValue(row.value as AttributeValue)}.
  ?from ?*path ?to
}
LIMIT 40`,
    };
  }
  return undefined;
}
