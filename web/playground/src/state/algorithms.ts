// The engine's algorithms, as the page names them.

import type { Algorithm } from "gsparql/worker";

export interface AlgorithmInfo {
  title: string;
  /** What it tells someone who does not know its name. */
  note: string;
  /** What one of its groups is called, if it gives groups and not a ranking. */
  group?: string;
}

export const ALGORITHMS: Record<Algorithm, AlgorithmInfo> = {
  degree: { title: "Degree", note: "Has the most edges" },
  pageRank: { title: "PageRank", note: "Is pointed at by nodes that matter" },
  betweenness: { title: "Betweenness", note: "Lies on the way between others" },
  closeness: { title: "Closeness", note: "Is quick to reach from everywhere" },
  clustering: { title: "Clustering", note: "Has neighbours that know each other" },
  coreNumber: { title: "Core number", note: "Lies deep in a dense part" },
  communities: { title: "Communities", note: "Groups with many edges inside", group: "community" },
  components: { title: "Components", note: "Parts with no edge between them", group: "component" },
  strongComponents: {
    title: "Strong components",
    note: "Parts where all reach all",
    group: "strongComponent",
  },
};

export const ALGORITHM_NAMES = Object.keys(ALGORITHMS) as Algorithm[];
