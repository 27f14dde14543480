import type { TreeSearchHandle } from "#bindings";
import { optionalNames, record } from "../arguments.ts";
import { invalid } from "../error.ts";
import type { ConnectingTree, ConnectingTreeOptions, GraphEdge, GraphNode, NodeRef } from "../types/index.ts";
import type { GraphCore } from "./graph-core.ts";
import { Job, STEP_BUDGET } from "./job.ts";
import { encodeElements, encodeLimits } from "./request.ts";

type TreeCells = [nodes: GraphNode[], edges: GraphEdge[], cost: number, unconnected: GraphNode[]];

/** A search that outlives the call that started it. Freeing its graph ends it. */
export interface OpenTreeSearch {
  advance: TreeSearch["advance"];
  free(): void;
}

/** The search for a connecting tree. */
export class TreeSearch extends Job<TreeSearchHandle> {
  constructor(graph: GraphCore, nodes: readonly NodeRef[], options: ConnectingTreeOptions) {
    const { labels, cost, timeoutMs, limits } = record(options, "The options");
    super(graph, timeoutMs);
    if (cost !== undefined && typeof cost !== "string") throw invalid("cost", "an attribute's name", cost);
    const encodedNodes = encodeElements(nodes, "nodes");
    const encodedLimits = encodeLimits(limits);
    const labelNames = optionalNames(labels, "labels");
    this.handle = graph.call((handle) =>
      handle.startConnectingTree(encodedNodes, labelNames, cost, encodedLimits),
    );
  }

  /** Searches for about `sliceMs`. If that ends the search, it gives the tree and closes. */
  advance(sliceMs: number): ConnectingTree | undefined {
    const until = this.elapsedMs + sliceMs;
    while (!this.step()) {
      if (this.elapsedMs >= until) return undefined;
    }
    const [nodes, edges, cost, unconnected] = this.decoder.open().cell() as TreeCells;
    this.close();
    return { nodes, edges, cost, unconnected };
  }

  /** Searches to the end. */
  finish(): ConnectingTree {
    return this.advance(Number.POSITIVE_INFINITY) as ConnectingTree;
  }

  /** Says whether the search is done. */
  private step(): boolean {
    this.checkTimeout("The search for a connecting tree");
    const start = performance.now();
    const done = this.call((handle) => handle.advance(this.decoder.knownStrings(), STEP_BUDGET));
    this.elapsedMs += performance.now() - start;
    return done;
  }
}
