import { type Attributes, Graph } from "gsparql/worker";
import { PAPER_EXAMPLES } from "./paper-examples.ts";
import type { SampleGraph } from "./types.ts";

const NODES: [label: string, attributes: Attributes][] = [
  ["John", { age: 45 }],
  ["Paper 2", { keyword: "XML", type: "Demo" }],
  ["Alice", { age: 42, location: "Sydney" }],
  ["Microsoft", { established: 1975, country: "USA" }],
  ["VLDB'12", { location: "Istanbul" }],
  ["Paper 1", { keyword: "graph" }],
  ["UNSW", { established: 1949, country: "Australia" }],
  ["Smith", { age: 28, office: 518 }],
];

/** Nodes and edges are numbered from 1, as in the paper's figure. */
const EDGES: [source: number, label: string, target: number, attributes?: Attributes][] = [
  [1, "authorOf", 2, { order: 2 }],
  [1, "know", 3],
  [1, "affiliated", 4, { title: "Senior Researcher" }],
  [2, "published", 5, { month: 3 }],
  [3, "authorOf", 2, { order: 1 }],
  [3, "authorOf", 6, { order: 2 }],
  [3, "supervise", 8],
  [3, "affiliated", 7, { title: "Professor" }],
  [6, "citedBy", 2],
  [6, "published", 5, { month: 1 }],
  [8, "authorOf", 6, { order: 1 }],
  [8, "affiliated", 7],
];

export async function openPaper(): Promise<SampleGraph> {
  const engine = await Graph.from({
    nodes: NODES.map(([label, attributes], at) => ({ id: at + 1, label, attributes })),
    edges: EDGES.map(([source, label, target, attributes], at) => ({
      id: at + 1,
      source,
      label,
      target,
      attributes,
    })),
  });
  const about = "Three researchers, their papers and where they work. Pick a question, or edit the query.";
  const credit =
    "From Sakr, Elnikety and He, “Hybrid query execution engine for large attributed graphs”, Information Systems 41, 2014.";
  return { engine, tour: { about, credit, examples: PAPER_EXAMPLES } };
}
