import type { Limits } from "./values.ts";

/** The values of `components`, `strongComponents` and `communities` are group numbers, with 0 for the largest. */
export type Algorithm =
  | "degree"
  | "pageRank"
  | "betweenness"
  | "closeness"
  | "clustering"
  | "components"
  | "strongComponents"
  | "communities"
  | "coreNumber";

export interface AnalyzeOptions {
  /** Takes only the edges with these labels. */
  labels?: string[];
  /** Takes only the nodes with one of these labels, and the edges between them. */
  nodeLabels?: string[];
  /** Ignores direction. `components`, `communities` and `coreNumber` always do. */
  undirected?: boolean;
  /** An edge attribute: a strength, or for `betweenness` and `closeness` a length. An edge that lacks it weighs 1. */
  weight?: string;
  /** Also stores each value as this node attribute, which any language can then read. */
  write?: string;
  /** The same seed gives the same answer. Default: 0. */
  seed?: number;
  /**
   * `betweenness` and `closeness` estimate from this many nodes, and then give a warning. `Infinity` is exact.
   * Default: exact, unless the graph is so large that searching from every node would take long.
   */
  samples?: number;
  /** Past it, the work stops with code "timeout". */
  timeoutMs?: number;
  limits?: Limits;
}
