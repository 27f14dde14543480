import type { Algorithm } from "gsparql";
import type { Query } from "../queries/query.ts";
import type { CsvTable } from "./table.ts";

export interface Dataset {
  id: string;
  title: string;
  nodes: number;
  edges: number;
  tables: CsvTable[];
  queries: Query[];
  /** One large query, its patterns in several orders, to time the planner with. */
  planning?: string[];
  /** Those that gsparql runs once each, for the memory that they take. */
  algorithms?: Algorithm[];
}
