// The algorithms on the air routes, beside graphology's. Each is timed from the call to JavaScript values.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Algorithm, Graph, GraphNode } from "gsparql";
import {
  GRAPHOLOGY_ALGORITHMS,
  graphologyCopy,
  modularityIn,
  type NodeValues,
} from "../engines/graphology.ts";
import { importGsparql } from "../engines/gsparql.ts";
import type { Settings } from "../options.ts";
import type { AlgorithmResult } from "../results.ts";
import { median } from "../statistics.ts";

const TURNS = 5;
/** PageRank is an iteration, which each engine ends at its own point. */
const TOLERANCES: Partial<Record<Algorithm, number>> = { pageRank: 1e-4, betweenness: 1e-9, closeness: 1e-9 };
const MODULARITY_TOLERANCE = 0.005;

export async function measureAlgorithms(folder: string, { budgetMs }: Settings): Promise<AlgorithmResult[]> {
  const { Graph } = await importGsparql();
  const files = ["nodes.csv", "edges.csv"].map((name) => ({ name, data: readFileSync(join(folder, name)) }));
  const graph = await Graph.load(files);
  const topology = graph.topology();

  const results = GRAPHOLOGY_ALGORITHMS.map(({ algorithm, isUndirected, run, values }): AlgorithmResult => {
    console.error(`Algorithms: ${algorithm}`);
    const copy = graphologyCopy(topology, isUndirected);
    const [ours, theirs] = timeInTurns([() => graph.analyze(algorithm), () => run(copy)], budgetMs);
    const answers = [valuesOf(graph, algorithm), values(copy)];
    const times = { algorithm, gsparqlMs: median(ours), firstMs: ours[0], graphologyMs: median(theirs) };
    if (algorithm !== "communities") return { ...times, sameAnswers: agree(answers, TOLERANCES[algorithm]) };
    const [gsparql, graphology] = answers.map((communities) => modularityIn(copy, communities));
    const sameAnswers = gsparql >= graphology - MODULARITY_TOLERANCE;
    return { ...times, sameAnswers, modularity: { gsparql, graphology } };
  });
  graph.free();
  return results;
}

/** The times of each one's runs. They take turns, so that a drift in the machine's speed falls on all. */
function timeInTurns(runs: (() => unknown)[], budgetMs: number): number[][] {
  const times = runs.map((): number[] => []);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [at, run] of runs.entries()) {
      const deadline = performance.now() + budgetMs / TURNS;
      do {
        const start = performance.now();
        run();
        times[at].push(performance.now() - start);
      } while (performance.now() < deadline);
    }
  }
  return times;
}

function valuesOf(graph: Graph, algorithm: Algorithm): NodeValues {
  const { rows } = graph.analyze(algorithm);
  return Object.fromEntries(rows.map(({ node, value }) => [(node as GraphNode).id, Number(value)]));
}

/** With no tolerance the values are groups, which may be numbered differently. */
function agree([ours, theirs]: NodeValues[], tolerance: number | undefined): boolean {
  const ids = Object.keys(theirs);
  if (ids.length !== Object.keys(ours).length) return false;
  if (tolerance !== undefined) return ids.every((id) => Math.abs(ours[id] - theirs[id]) <= tolerance);
  const pairCount = new Set(ids.map((id) => `${ours[id]} ${theirs[id]}`)).size;
  return [ours, theirs].every((groups) => new Set(Object.values(groups)).size === pairCount);
}
