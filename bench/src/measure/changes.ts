// What a small change, and a read that sees it, cost on a graph and on one ten times as large.

import { Random } from "../../../web/samples/random.ts";
import {
  type ChangingGraph,
  changingGsparql,
  changingSqlite,
  type StartingGraph,
} from "../engines/changes.ts";
import type { ChangeCost, ChangeResult } from "../results.ts";

export const CHANGED_NODES = { small: 40_000, large: 400_000 };
export const EDGES_PER_NODE = 3;
const WARM_UP_NODES = 10_000;
/** The engines and the sizes take this many turns at each workload, so that a drift in speed meets them all. */
const TURNS = 50;

interface Workload {
  id: ChangeResult["id"];
  title: string;
  /** Makes the change with this number, from 0 to `nodes / 2`, and gives what it reads back. */
  run(graph: ChangingGraph, change: number, nodes: number): number[];
}

/** They run in this order on one graph. The first half of its starting nodes is updated, and then removed. */
const WORKLOADS: Workload[] = [
  {
    id: "add",
    title: "Add a node and an edge",
    run(graph, change, nodes) {
      const node = nodes + change;
      graph.add(node, distinctValue(node), unchangedNode(node, nodes));
      return graph.read(distinctValue(node));
    },
  },
  {
    id: "update",
    title: "Update an attribute",
    run(graph, change, nodes) {
      const value = distinctValue(2 * nodes + change);
      graph.update(changedNode(change, nodes), value);
      return graph.read(value);
    },
  },
  {
    id: "remove",
    title: "Remove a node and its edges",
    run(graph, change, nodes) {
      graph.remove(changedNode(change, nodes));
      return graph.read(distinctValue(unchangedNode(change, nodes)));
    },
  },
  {
    id: "add-as-text",
    title: "Add, with nothing prepared",
    run(graph, change, nodes) {
      const node = 3 * nodes + change;
      return graph.addAndReadAsText(node, distinctValue(node), unchangedNode(node, nodes));
    },
  },
];

/** One engine's graph of one size. */
interface Subject {
  graph: ChangingGraph;
  nodes: number;
}

interface Tally {
  ms: number;
  rows: number;
  /** Of the values read, modulo 2^32. */
  sum: number;
}

export async function measureChanges(): Promise<ChangeResult[]> {
  // Otherwise the small graph would bear most of the cost of compiling, and flatter the growth.
  const warmUp = await subjects(WARM_UP_NODES);
  for (const workload of WORKLOADS) inTurns(workload, warmUp);
  for (const { graph } of warmUp) graph.free();

  const all = [...(await subjects(CHANGED_NODES.small)), ...(await subjects(CHANGED_NODES.large))];
  const results = WORKLOADS.map((workload) => {
    console.error(`Changes: ${workload.title}`);
    const tallies = inTurns(workload, all);
    return {
      id: workload.id,
      title: workload.title,
      small: cost(tallies.slice(0, all.length / 2), CHANGED_NODES.small),
      large: cost(tallies.slice(all.length / 2), CHANGED_NODES.large),
    };
  });
  for (const { graph } of all) graph.free();
  return results;
}

/** gsparql, SQLite that commits each change, and SQLite that never commits. */
async function subjects(nodes: number): Promise<Subject[]> {
  const start = startingGraph(nodes);
  const graphs = [
    await changingGsparql(start),
    await changingSqlite(start, true),
    await changingSqlite(start, false),
  ];
  return graphs.map((graph) => ({ graph, nodes }));
}

function inTurns(workload: Workload, all: Subject[]): Tally[] {
  const tallies = all.map(() => ({ ms: 0, rows: 0, sum: 0 }));
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [at, { graph, nodes }] of all.entries()) {
      const tally = tallies[at];
      const perTurn = changeCount(nodes) / TURNS;
      const start = performance.now();
      for (let change = turn * perTurn; change < (turn + 1) * perTurn; change++) {
        for (const value of workload.run(graph, change, nodes)) {
          tally.rows++;
          tally.sum = (tally.sum + value) >>> 0;
        }
      }
      tally.ms += performance.now() - start;
    }
  }
  return tallies;
}

function cost([ours, committing, uncommitted]: Tally[], nodes: number): ChangeCost {
  const agrees = (theirs: Tally): boolean => ours.rows === theirs.rows && ours.sum === theirs.sum;
  return {
    gsparqlMs: ours.ms / changeCount(nodes),
    sqliteMs: committing.ms / changeCount(nodes),
    uncommittedSqliteMs: uncommitted.ms / changeCount(nodes),
    sameAnswers: ours.rows > 0 && agrees(committing) && agrees(uncommitted),
  };
}

/** A share of the graph, so that each size meets its merges equally often. */
function changeCount(nodes: number): number {
  return nodes / 2;
}

/** Each node has edges to different random nodes. */
function startingGraph(nodes: number): StartingGraph {
  const random = new Random(nodes);
  const values = Array.from({ length: nodes }, (_, node) => distinctValue(node));
  const edges: StartingGraph["edges"] = [];
  for (let source = 0; source < nodes; source++) {
    const targets = new Set<number>();
    while (targets.size < EDGES_PER_NODE) targets.add(random.below(nodes));
    for (const target of targets) edges.push([source, target]);
  }
  return { values, edges };
}

/** Scattered, so that a new value lands anywhere in an index. An odd factor permutes the numbers below 2^28. */
function distinctValue(number: number): number {
  return Math.imul(number, 0x9e3779b1) & (2 ** 28 - 1);
}

/** Each node of the first half once, in a scattered order: the stride is a prime. */
function changedNode(change: number, nodes: number): number {
  return (change * 7919) % (nodes / 2);
}

/** A node of the second half, which no workload updates or removes. */
function unchangedNode(number: number, nodes: number): number {
  return nodes / 2 + (distinctValue(number) % (nodes / 2));
}
