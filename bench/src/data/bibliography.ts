import { bibliographyFiles, generateBibliography } from "../../../web/samples/index.ts";
import { cachePath } from "../paths.ts";
import { bibliographyQueries } from "../queries/bibliography.ts";
import { everydayQueries } from "../queries/everyday.ts";
import { thirtyPatterns } from "../queries/planning.ts";
import type { Dataset } from "./dataset.ts";
import { type CsvTable, writeTable } from "./table.ts";

const SCHEMA: Record<string, Pick<CsvTable, "ends" | "indexed">> = {
  Author: { indexed: ["name", "affiliation"] },
  Paper: { indexed: ["title", "keyword"] },
  authorOf: { ends: ["Author", "Paper"] },
  co_author: { ends: ["Author", "Author"] },
  citedBy: { ends: ["Paper", "Paper"] },
  partOf: { ends: ["Paper", "Issue"] },
  issueOf: { ends: ["Issue", "Journal"] },
};

export function bibliography(
  id: string,
  title: string,
  nodes: number,
  workload: "paper" | "everyday",
): Dataset {
  const data = generateBibliography(nodes);
  let edges = 0;
  const tables = bibliographyFiles(data).map((file) => {
    const table = writeTable(cachePath(`bibliography-${nodes}/${file.name}`), file.data);
    if (SCHEMA[table.name]?.ends) edges += file.data.trimEnd().split("\n").length - 1;
    return { ...table, ...SCHEMA[table.name] };
  });
  const graph = { id, title, nodes, edges, tables };
  if (workload === "everyday") return { ...graph, queries: everydayQueries(data) };
  return { ...graph, queries: bibliographyQueries(data), planning: thirtyPatterns(data) };
}
