// graphology, the peer for algorithms. It has no query language, so it is not one of the engines of index.ts.

import Graphology from "graphology";
import louvain from "graphology-communities-louvain";
import components from "graphology-components";
import metrics from "graphology-metrics";
import type { Algorithm, Topology } from "gsparql";
import { Random } from "../../../web/samples/random.ts";

/** By node id. */
export type NodeValues = Record<string, number>;

interface PeerAlgorithm {
  algorithm: Algorithm;
  /** Whether it is given an undirected graph. On a directed one, Louvain would seek another modularity. */
  isUndirected?: boolean;
  /** What is timed. */
  run(graph: Graphology): unknown;
  values(graph: Graphology): NodeValues;
}

const { pagerank, betweenness, closeness } = metrics.centrality;

export const GRAPHOLOGY_ALGORITHMS: PeerAlgorithm[] = [
  scoring("pageRank", (graph) => pagerank(graph, { getEdgeWeight: null })),
  scoring("betweenness", (graph) => betweenness(graph, { getEdgeWeight: null })),
  scoring("closeness", (graph) => closeness(graph, { wassermanFaust: true })),
  { ...scoring("communities", communities), isUndirected: true },
  grouping("components", components.connectedComponents),
  grouping("strongComponents", components.stronglyConnectedComponents),
];

/** A simple graph, which is graphology's fastest. An edge's weight is the number of edges that it stands for. */
export function graphologyCopy({ nodes, edges }: Topology, isUndirected = false): Graphology {
  const graph = new Graphology({ type: isUndirected ? "undirected" : "directed" });
  for (const id of nodes.ids) graph.addNode(id);
  for (const [at, source] of edges.sources.entries()) {
    const target = edges.targets[at];
    graph.updateEdge(nodes.ids[source], nodes.ids[target], ({ weight = 0 }) => ({ weight: weight + 1 }));
  }
  return graph;
}

export function modularityIn(graph: Graphology, communities: NodeValues): number {
  return metrics.graph.modularity(graph, { getNodeCommunity: (node) => communities[node] });
}

function communities(graph: Graphology): NodeValues {
  const random = new Random(0);
  return louvain(graph, { rng: () => random.fraction() });
}

function scoring(algorithm: Algorithm, run: (graph: Graphology) => NodeValues): PeerAlgorithm {
  return { algorithm, run, values: run };
}

function grouping(algorithm: Algorithm, run: (graph: Graphology) => string[][]): PeerAlgorithm {
  const values = (graph: Graphology): NodeValues =>
    Object.fromEntries(run(graph).flatMap((members, group) => members.map((node) => [node, group])));
  return { algorithm, run, values };
}
