import { ENGINE_IDS, ENGINES, type EngineId, PEER_IDS } from "../engines/index.ts";
import type { ByEngine, DatasetResult, QueryResult } from "../results.ts";
import { geometricMean, median } from "../statistics.ts";

export interface Fastest {
  engine: EngineId;
  ms: number;
}

/** A peer that timed out counts as its limit, which is less than it would have taken. */
export function fastestPeer(figures: ByEngine<{ ms: number } | { reason: string }>): Fastest | undefined {
  const timed = PEER_IDS.flatMap((engine) => {
    const figure = figures[engine];
    return figure && "ms" in figure ? [{ engine, ms: figure.ms }] : [];
  });
  return timed.sort((a, b) => a.ms - b.ms)[0];
}

/** Which time of a query is meant: the median of its repeats, or its first run. */
export type Timing = "ms" | "firstMs";

/** How many times faster than the fastest peer gsparql is. */
export function speedUp({ cells }: QueryResult, timing: Timing = "ms"): number | undefined {
  const peerTimes = PEER_IDS.flatMap((engine) => {
    const cell = cells[engine];
    if (cell?.status === "timeout") return [cell.ms];
    return cell?.status === "ok" ? [cell[timing]] : [];
  });
  if (peerTimes.length === 0 || cells.gsparql?.status !== "ok") return undefined;
  return Math.min(...peerTimes) / cells.gsparql[timing];
}

/** How many times as long the question takes in Cypher as in G-SPARQL. Nothing if Cypher cannot ask it. */
export function cypherCost({ cells: { gsparql, cypher } }: QueryResult): number | undefined {
  if (gsparql?.status !== "ok" || !cypher || cypher.status === "inexpressible") return undefined;
  return cypher.status === "ok" ? cypher.ms / gsparql.ms : Number.POSITIVE_INFINITY;
}

export interface Lead {
  mean: number;
  median: number;
  /** Every query's speed-up, the smallest first. */
  queries: { id: string; ratio: number }[];
}

/** Nothing unless every query has a ratio, since leaving one out could only flatter. */
export function lead(dataset: DatasetResult, timing: Timing = "ms"): Lead | undefined {
  const queries = dataset.queries.flatMap((query) => {
    const ratio = speedUp(query, timing);
    return ratio === undefined ? [] : [{ id: query.id, ratio }];
  });
  if (queries.length === 0 || queries.length < dataset.queries.length) return undefined;
  queries.sort((a, b) => a.ratio - b.ratio);
  const ratios = queries.map(({ ratio }) => ratio);
  return { mean: geometricMean(ratios), median: median(ratios), queries };
}

/** A sentence for each query on which engines differ, whose answer is empty, or that gsparql failed. */
export function wrongAnswers({ title, queries }: DatasetResult): string[] {
  return queries.flatMap((query) => {
    const problem = problemOf(query);
    return problem ? [`${title}, ${query.id}: ${problem}`] : [];
  });
}

function problemOf({ cells }: QueryResult): string | undefined {
  const ours = cells.gsparql;
  if (ours && ours.status !== "ok")
    return `gsparql ${"reason" in ours ? `failed: ${ours.reason}` : "timed out"}`;
  const answered = ENGINE_IDS.flatMap((engine) => {
    const cell = cells[engine];
    return cell?.status === "ok" ? [{ name: ENGINES[engine].name, answers: cell.answers }] : [];
  });
  for (let set = 0; ; set++) {
    const given = answered.flatMap(({ name, answers }) =>
      set < answers.length ? [{ name, ...answers[set] }] : [],
    );
    if (given.length === 0) return undefined;
    if (given.some(({ digest }) => digest !== given[0].digest)) {
      const details = given.map(({ name, rows, digest }) => `${name} ${rows} rows (${digest.slice(0, 4)})`);
      return `answers differ for constants ${set + 1}: ${details.join(", ")}`;
    }
    if (given[0].rows === 0) return `the answer for constants ${set + 1} is empty`;
  }
}

/** How many of gsparql's answers there are, and how many of them at least one peer gave too. */
export function confirmedAnswers({ queries }: DatasetResult): { confirmed: number; all: number } {
  const checks = queries.flatMap(({ cells }) => {
    const peers = PEER_IDS.map((engine) => cells[engine]);
    const ours = cells.gsparql?.status === "ok" ? cells.gsparql.answers : [];
    return ours.map(({ digest }, set) =>
      peers.some((cell) => cell?.status === "ok" && cell.answers[set]?.digest === digest),
    );
  });
  return { confirmed: checks.filter(Boolean).length, all: checks.length };
}
