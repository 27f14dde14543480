// One chart: a line for each query, with a mark for each engine's median on a logarithmic axis.

import { ENGINE_IDS, ENGINES, type EngineId } from "../engines/index.ts";
import type { DatasetResult, QueryResult } from "../results.ts";
import { figure, times } from "./format.ts";
import { fastestPeer, lead, speedUp } from "./ratios.ts";

const WIDTH = 920;
const PLOT = { left: 310, right: 830, top: 62 };
const ROW = 21;
const CHARACTER_WIDTH = 6.5;
const INK = "#1f2328";
const MUTED = "#59636e";
const LOST = "#b3261e";

/** Shapes as well as colours (Okabe and Ito's) tell the engines apart. */
const MARKER_STYLES: Record<EngineId, { colour: string; outline: string }> = {
  gsparql: { colour: "#0072b2", outline: "m-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0" },
  cypher: { colour: "#56b4e9", outline: "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0" },
  sqlite: { colour: "#009e73", outline: "m-4-4h8v8h-8z" },
  duckdb: { colour: "#e69f00", outline: "m0-5.5 5.5 5.5-5.5 5.5-5.5-5.5z" },
  ladybug: { colour: "#d55e00", outline: "m0-5 5 9h-10z" },
  oxigraph: { colour: "#cc79a7", outline: "m0 5 5-9h-10z" },
};

type Scale = (ms: number) => number;

export function chart(all: DatasetResult[]): string {
  const datasets = all.filter(({ loads }) => fastestPeer(loads));
  const cells = datasets.flatMap(({ queries }) => queries.flatMap((query) => Object.values(query.cells)));
  const exponents = cells.flatMap((cell) => ("ms" in cell ? [Math.log10(cell.ms)] : []));
  const least = Math.floor(Math.min(...exponents));
  const most = Math.ceil(Math.max(...exponents));
  const x: Scale = (ms) =>
    Math.round(PLOT.left + ((Math.log10(ms) - least) / (most - least)) * (PLOT.right - PLOT.left));

  const body: string[] = [];
  let y = PLOT.top;
  for (const dataset of datasets) {
    const mean = lead(dataset)?.mean;
    y += ROW;
    body.push(text(16, y, dataset.title, 'font-weight="600"'));
    if (mean) body.push(text(WIDTH - 16, y, `mean ${times(mean)}`, 'font-weight="600" text-anchor="end"'));
    for (const query of dataset.queries) {
      y += ROW;
      body.push(...queryLine(query, y, x));
    }
    y += ROW / 3;
  }
  const grid = Array.from({ length: most - least + 1 }, (_, i) => 10 ** (least + i)).flatMap((ms) => [
    `<path d="M${x(ms)} ${PLOT.top}V${y}" stroke="#e1e4e8"/>`,
    text(
      x(ms),
      PLOT.top - 10,
      ms < 1000 ? `${figure(ms)} ms` : `${ms / 1000} s`,
      `fill="${MUTED}" text-anchor="middle"`,
    ),
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + 14}" role="img" font-family="system-ui, sans-serif" font-size="12" fill="${INK}">`,
    "<title>Median time of each query in each engine, on a logarithmic axis</title>",
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...legend(),
    ...grid,
    ...body,
    "</svg>\n",
  ].join("\n");
}

function legend(): string[] {
  const parts = [text(16, 22, "Median time; a hollow mark timed out", `fill="${MUTED}"`)];
  let x = PLOT.left - 30;
  for (const id of ENGINE_IDS) {
    const { name } = ENGINES[id];
    parts.push(mark(id, x, 22), text(x + 11, 22, name));
    x += 32 + CHARACTER_WIDTH * name.length;
  }
  return [...parts, text(WIDTH - 16, 22, "speed-up", `fill="${MUTED}" text-anchor="end"`)];
}

function queryLine(query: QueryResult, y: number, x: Scale): string[] {
  const parts = [text(16, y, query.title)];
  const ratio = speedUp(query);
  const peer = fastestPeer(query.cells);
  if (ratio && peer) {
    const colour = ratio < 1 ? LOST : MUTED;
    parts.push(
      `<path d="M${x(peer.ms / ratio)} ${y}H${x(peer.ms)}" stroke="${colour}"/>`,
      text(WIDTH - 16, y, `${ratio < 1 ? "lost " : ""}${times(ratio)}`, `fill="${colour}" text-anchor="end"`),
    );
  }
  for (const id of ENGINE_IDS.toReversed()) {
    const cell = query.cells[id];
    if (cell && "ms" in cell) parts.push(mark(id, x(cell.ms), y, cell.status === "timeout"));
  }
  return parts;
}

function mark(engine: EngineId, x: number, y: number, hollow = false): string {
  const { colour, outline } = MARKER_STYLES[engine];
  return `<path d="M${x} ${y}${outline}" fill="${hollow ? "none" : colour}" stroke="${colour}"/>`;
}

/** `y` is the middle of the line. */
function text(x: number, y: number, content: string, attributes = ""): string {
  const escaped = content.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<text x="${x}" y="${y + 4}" ${attributes}>${escaped}</text>`;
}
