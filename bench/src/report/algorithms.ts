// The report's sections on algorithms.

import type { AlgorithmResult, DatasetResult } from "../results.ts";
import { figure, table, times } from "./format.ts";

export function algorithmsSection(algorithms: AlgorithmResult[]): string[] {
  const rows = algorithms.map((result) => [
    result.algorithm,
    result.sameAnswers ? figure(result.gsparqlMs) : "**wrong**",
    figure(result.firstMs),
    figure(result.graphologyMs),
    times(algorithmSpeedUp(result)),
  ]);
  const modularity = algorithms.find((result) => result.modularity)?.modularity;
  return [
    "### Algorithms",
    "On the air routes, with every node and edge, and no weights.",
    table(["algorithm", "gsparql", "its first run", "graphology", "speed-up"], rows),
    modularity
      ? `The communities' modularity is ${modularity.gsparql.toFixed(4)}, and that of graphology's is ${modularity.graphology.toFixed(4)}.`
      : "",
  ];
}

export function algorithmSpeedUp({ gsparqlMs, graphologyMs }: AlgorithmResult): number {
  return graphologyMs / gsparqlMs;
}

/** For a data set on which only gsparql runs them. */
export function analysesSection({ analyses }: DatasetResult): string[] {
  if (!analyses) return [];
  if (typeof analyses === "string") return [`- **The algorithms failed: ${analyses}**`];
  const rows = analyses.map(({ algorithm, ms, memoryBytes }) => [
    algorithm,
    figure(ms),
    figure(memoryBytes / 1e6),
  ]);
  return [
    "One run of each algorithm, after the queries:",
    table(["algorithm", "gsparql", "MB of memory by then"], rows),
  ];
}
