// Questions that are asked by clicking. Each writes its query in the editor, and runs it from there.

import { signal } from "@preact/signals";
import type { Algorithm, Graph } from "gsparql/worker";
import { ALGORITHMS } from "../state/algorithms.ts";
import { captionOf } from "../state/captions.ts";
import { draftOf } from "../state/draft.ts";
import { graph, type OpenGraph } from "../state/graph.ts";
import { draftFrom } from "../state/language.ts";
import { offer } from "../state/navigation.ts";
import type { Run } from "../state/run.ts";
import { changeLook, groupAttributes, NO_OVERLAY, picked, view, WHOLE_OVERLAY } from "../state/view.ts";
import { type AnalysisChoices, analysisQuery, connectQuery } from "./queries.ts";

/** The node that a search has last found. */
export const found = signal<{ id: string; engine: Graph } | null>(null);

/** The attributes that algorithms have written, which they may write again. */
const written = new WeakMap<Graph, Set<string>>();

/** Adds a node that a search has found to those that are picked. */
export function pickFound(open: OpenGraph, id: string, query: string): void {
  const { nodes } = picked.peek();
  picked.value = { nodes: nodes.includes(id) ? nodes : [...nodes, id] };
  found.value = { id, engine: open.engine };
  offer(draftOf(query), { overlay: NO_OVERLAY });
}

export function connect(ids: string[], followsDirection: boolean): void {
  const texts = connectQuery(
    ids.map((id) => ({ id, caption: captionOf(id) })),
    followsDirection,
  );
  offer(draftFrom({ texts }), view.peek() === "overview" ? { overlay: WHOLE_OVERLAY } : {});
  picked.value = { nodes: [] };
}

/** Runs an algorithm, keeps its values as an attribute, and then shows that in the drawing. */
export async function analyse(
  open: OpenGraph,
  algorithm: Algorithm,
  choices: Omit<AnalysisChoices, "write">,
): Promise<void> {
  const { group } = ALGORITHMS[algorithm];
  const write = attributeFor(open, group ?? algorithm);
  const query = draftOf(analysisQuery(algorithm, { ...choices, write }));
  const run = await offer(query, { mayWrite: true, overlay: { isLit: false, isListed: true } });
  if (!run || !(await succeeds(run)) || graph.peek()?.engine !== open.engine) return;

  written.set(open.engine, new Set(written.get(open.engine)).add(write));
  if (group) groupAttributes.add(write);
  changeLook({ [group ? "colour" : "size"]: `attribute:${write}` });
}

/** An attribute of the user's own is never overwritten. */
function attributeFor({ engine, schema }: OpenGraph, wanted: string): string {
  const isTaken = (name: string) =>
    !written.get(engine)?.has(name) && schema.nodeAttributes.some((attribute) => attribute.name === name);
  let name = wanted;
  for (let copy = 2; isTaken(name); copy++) name = `${wanted}${copy}`;
  return name;
}

function succeeds(run: Run): Promise<boolean> {
  return new Promise((resolve) => run.status.subscribe((status) => run.live || resolve(status === "done")));
}
