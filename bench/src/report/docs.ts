import { readFileSync, writeFileSync } from "node:fs";
import { ENGINE_IDS } from "../engines/index.ts";
import { FULL_SETTINGS } from "../options.ts";
import { projectPath } from "../paths.ts";
import type { Results } from "../results.ts";
import { chart } from "./chart.ts";
import { report } from "./tables.ts";

const START = "<!-- results: written by `npm run bench -- --docs` -->";
const END = "<!-- end of results -->";

/** Replaces what stands between the markers of docs/performance.md, and the chart beside it. */
export function writeDocs(results: Results): void {
  const unfit = whyUnfit(results);
  if (unfit) throw new Error(`--docs publishes only a whole run, and this one ${unfit}`);
  const path = projectPath("docs/performance.md");
  const page = readFileSync(path, "utf8");
  const start = page.indexOf(START);
  const end = page.indexOf(END);
  if (start < 0 || end < start) throw new Error(`${path} needs the lines ${START} and ${END}`);
  const image =
    "![Median time of each query in each engine. The tables below hold the same figures.](performance.svg)";
  writeFileSync(projectPath("docs/performance.svg"), chart(results.datasets));
  writeFileSync(path, [page.slice(0, start) + START, image, report(results), page.slice(end)].join("\n\n"));
  console.error("Wrote docs/performance.md and docs/performance.svg");
}

function whyUnfit({ borrowed, engines, datasets, settings }: Results): string | undefined {
  if (borrowed) return "was compared with another";
  if (!ENGINE_IDS.every((id) => engines[id])) return "leaves out an engine";
  if (datasets.some(({ partial }) => partial)) return "leaves out queries";
  if (datasets.every(({ id }) => id.startsWith("rmat"))) return "has no data set that the peers run";
  return settings.budgetMs < FULL_SETTINGS.budgetMs ? "was a quick one" : undefined;
}
