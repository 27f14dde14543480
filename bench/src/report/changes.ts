// The report's section on changes.

import { CHANGED_NODES, EDGES_PER_NODE } from "../measure/changes.ts";
import { MERGE } from "../measure/merges.ts";
import type { ChangeResult, MergeResult } from "../results.ts";
import { figure, table, times } from "./format.ts";

export function changesSection(changes: ChangeResult[]): string[] {
  const { small, large } = CHANGED_NODES;
  const size = (nodes: number): string =>
    `${figure(nodes)} nodes and ${figure(EDGES_PER_NODE * nodes)} edges`;
  const header = [
    "change",
    "gsparql, small",
    "gsparql, large",
    "growth",
    "SQLite, large",
    "speed-up",
    "SQLite with no commits",
    "speed-up",
  ];
  return [
    "### Changes",
    `The mean time of a change and a read, in µs. Small is ${size(small)}, and large is ${size(large)}.`,
    table(header, changes.map(changeRow)),
    changes
      .filter(answersDiffer)
      .map(({ title }) => `- **${title}: the answers differ**`)
      .join("\n"),
  ];
}

export function mergesSection(merges: MergeResult[]): string[] {
  const rows = merges.map(({ rows, gsparqlMs, ladybugMs, correct }) => [
    figure(rows),
    correct ? figure(gsparqlMs) : "**wrong**",
    figure((1000 * gsparqlMs) / rows),
    ladybugMs ? figure(ladybugMs) : "",
    ladybugMs ? times(ladybugMs / gsparqlMs) : "",
  ]);
  return [
    "### Merges",
    `\`${MERGE}\`, on an empty graph. There is a key for every four rows.`,
    table(["rows", "gsparql", "µs a row", "Ladybug", "speed-up"], rows, 0),
    merges.some(({ ladybugCorrect }) => ladybugCorrect === false)
      ? "- Ladybug's graph does not have the right numbers of nodes and edges afterwards."
      : "",
  ];
}

export function answersDiffer({ small, large }: ChangeResult): boolean {
  return !small.sameAnswers || !large.sameAnswers;
}

/** gsparql's time on the large graph over its time on the small one. */
export function changeGrowth({ small, large }: ChangeResult): number {
  return large.gsparqlMs / small.gsparqlMs;
}

/** On the large graph. */
export function changeSpeedUp({ large }: ChangeResult): number {
  return large.sqliteMs / large.gsparqlMs;
}

function changeRow(change: ChangeResult): string[] {
  const { title, small, large } = change;
  const micros = (ms: number): string => figure(1000 * ms);
  return [
    title,
    micros(small.gsparqlMs),
    micros(large.gsparqlMs),
    times(changeGrowth(change)),
    micros(large.sqliteMs),
    times(changeSpeedUp(change)),
    micros(large.uncommittedSqliteMs),
    times(large.uncommittedSqliteMs / large.gsparqlMs),
  ];
}
