// An R-MAT graph (Chakrabarti, Zhan and Faloutsos, 2004) in the shape of the G-SPARQL paper's largest:
// 5 edges a node, 75 edge labels, 250 attribute names, and 5 values on each node and edge.

import { closeSync, existsSync, mkdirSync, openSync, writeFileSync, writeSync } from "node:fs";
import type { Algorithm } from "gsparql";
import { Random } from "../../../web/samples/random.ts";
import { cachePath } from "../paths.ts";
import { PARAMETER_SETS } from "../queries/query.ts";
import { rmatQueries } from "../queries/rmat.ts";
import type { Dataset } from "./dataset.ts";
import { type ColumnType, describeTable } from "./table.ts";

const EDGES_PER_NODE = 5;
const NODE_LABELS = 25;
const EDGE_LABELS = 75;
/** Of nodes, and as many again of edges. */
const ATTRIBUTE_NAMES = 125;
/** Each row fills half the columns of its file, so that no attribute is dense. */
const COLUMNS_PER_FILE = 10;
const VALUES_PER_ROW = 5;
/** The cumulative probabilities of the first three quadrants, with Graph500's skew. */
const QUADRANTS = [0.57, 0.76, 0.95];
/** A prime. Multiplying by it scatters the hubs, which R-MAT gives the lowest ids. */
const SCATTER = 15_485_863;
/** Part of the cached folder's name: raise it when the output changes. */
const VERSION = 1;
const ALGORITHMS: Algorithm[] = ["pageRank", "components", "communities"];

interface FilePlan {
  label: string;
  keyHeader: string;
  attributes: { name: string; type: ColumnType }[];
  /** The key cells of each row. */
  keys: Iterable<string>;
}

/** Streams the graph to CSV files, unless an earlier run left them in the cache. */
export function rmat(id: string, title: string, nodes: number): Dataset {
  const folder = cachePath(`rmat-${nodes}-v${VERSION}`);
  const cached = existsSync(`${folder}/complete`);
  mkdirSync(folder, { recursive: true });
  const tables = filePlans(nodes).map((plan, seed) => {
    const path = `${folder}/${plan.label}.csv`;
    const header = [plan.keyHeader, ...plan.attributes.map(({ name, type }) => `${name}:${type}`)].join(",");
    if (!cached) writeCsv(path, header, plan, new Random(-1 - seed));
    return describeTable(path, header);
  });
  writeFileSync(`${folder}/complete`, "");

  const edges = nodes * EDGES_PER_NODE;
  const firstEdges = [...edgeKeys(nodes, 0, 2 * PARAMETER_SETS)].map((keys) => keys.split(","));
  return { id, title, nodes, edges, tables, queries: rmatQueries(firstEdges), algorithms: ALGORITHMS };
}

function filePlans(nodes: number): FilePlan[] {
  const nodeFiles = Array.from({ length: NODE_LABELS }, (_, label) => ({
    label: `type${label}`,
    keyHeader: "~id",
    attributes: attributesOf("n", label),
    keys: nodeKeys(nodes, label),
  }));
  const edgesBefore = (label: number): number => Math.floor((label * nodes * EDGES_PER_NODE) / EDGE_LABELS);
  const edgeFiles = Array.from({ length: EDGE_LABELS }, (_, label) => ({
    label: `tie${label}`,
    keyHeader: "~from,~to",
    attributes: attributesOf("e", label),
    keys: edgeKeys(nodes, label, edgesBefore(label + 1) - edgesBefore(label)),
  }));
  return [...nodeFiles, ...edgeFiles];
}

/** Neighbouring labels share half their attributes. Of five names, three hold integers. */
function attributesOf(prefix: string, label: number): FilePlan["attributes"] {
  const types = ["int", "string", "int", "double", "int"] as const;
  return Array.from({ length: COLUMNS_PER_FILE }, (_, column) => {
    const number = (label * VALUES_PER_ROW + column) % ATTRIBUTE_NAMES;
    return { name: `${prefix}${number}`, type: types[number % types.length] };
  });
}

function* nodeKeys(nodes: number, label: number): Generator<string> {
  for (let id = label; id < nodes; id += NODE_LABELS) yield String(id);
}

function* edgeKeys(nodes: number, label: number, count: number): Generator<string> {
  const random = new Random(label);
  const levels = Math.ceil(Math.log2(nodes));
  for (let made = 0; made < count; ) {
    let source = 0;
    let target = 0;
    for (let level = 0; level < levels; level++) {
      const draw = random.fraction();
      const quadrant =
        Number(draw >= QUADRANTS[0]) + Number(draw >= QUADRANTS[1]) + Number(draw >= QUADRANTS[2]);
      source = 2 * source + (quadrant >> 1);
      target = 2 * target + (quadrant & 1);
    }
    if (source >= nodes || target >= nodes) continue;
    made++;
    yield `${(source * SCATTER) % nodes},${(target * SCATTER) % nodes}`;
  }
}

function writeCsv(path: string, header: string, { attributes, keys }: FilePlan, random: Random): void {
  const file = openSync(path, "w");
  let pending = `${header}\n`;
  for (const key of keys) {
    pending += key;
    let wanted = VALUES_PER_ROW;
    for (let i = 0; i < attributes.length; i++) {
      const filled = random.below(attributes.length - i) < wanted;
      pending += filled ? `,${value(attributes[i].type, random)}` : ",";
      if (filled) wanted--;
    }
    pending += "\n";
    if (pending.length > 1 << 16) {
      writeSync(file, pending);
      pending = "";
    }
  }
  writeSync(file, pending);
  closeSync(file);
}

function value(type: ColumnType, random: Random): string | number {
  if (type === "string") return `word${random.skewed(10_000)}`;
  return type === "double" ? random.below(100_000) / 100 : random.below(1_000);
}
