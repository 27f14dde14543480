import type { Graph, LoadOptions } from "gsparql/worker";
import type { Tour } from "../state/formats.ts";

export interface SampleGraph {
  engine: Graph;
  tour: Tour;
}

export interface Sample {
  /** Share links hold it, so it never changes. */
  id: string;
  name: string;
  summary: string;
  /** The numbers of nodes to choose from. The first is the default. */
  sizes?: number[];
  open(options: LoadOptions, size?: number): Promise<SampleGraph>;
}
