// The run on screen, and what is selected in it.

import { batch, computed, signal } from "@preact/signals";
import type { Plan } from "gsparql/worker";
import { draft, tidy } from "./draft.ts";
import { graph, openEngine } from "./graph.ts";
import { type Pace, Run } from "./run.ts";

export interface Selection {
  operator: number;
  from: "editor" | "plan" | "sql";
}

export const run = signal<Run | null>(null);
/** The next run, while it is being planned. The last one stays on screen meanwhile, so that nothing flashes. */
export const starting = signal<Run | null>(null);
export const selection = signal<Selection | null>(null);
export const selectedRow = signal<number | null>(null);
/** Which of the plan's steps is shown. Null is the plan that runs. */
export const rewriteStep = signal<number | null>(null);

export const shownPlan = computed((): Plan | null => {
  const plan = run.value?.execution?.plan;
  if (!plan) return null;
  return rewriteStep.value === null ? plan : (plan.steps?.[rewriteStep.value]?.plan ?? plan);
});

export const selectedOperator = computed(() =>
  shownPlan.value?.operators.find(({ id }) => id === selection.value?.operator),
);

/** Whether the plan's positions still hold in the editor. */
export const planMatchesDraft = computed(() => run.value?.draft.text === draft.value.text);

export const busy = computed(
  () =>
    starting.value !== null || run.value?.status.value === "running" || run.value?.status.value === "paused",
);

/** Only a press of Run may write: never a link, an example or a reload. */
export async function runDraft(pace: Pace, { mayWrite }: { mayWrite: boolean }): Promise<void> {
  const open = graph.peek();
  if (!open) return;
  stop();
  const next = new Run(open, tidy(draft.peek()));
  starting.value = next;
  await next.start(pace, mayWrite);
  if (starting.peek() === next) show(next);
}

export function stop(): void {
  starting.peek()?.close();
  starting.value = null;
  run.peek()?.stop();
}

// A run belongs to its graph, and goes with it.
openEngine.subscribe(() => {
  stop();
  show(null);
});

/** Selects the operator with the narrowest of these ranges around a position. */
export function selectAt(
  position: number,
  ranges: { operator: number; start: number; end: number }[],
  from: Selection["from"],
): void {
  const around = ranges.filter(({ start, end }) => start <= position && position <= end && start < end);
  const [narrowest] = around.sort((a, b) => a.end - a.start - (b.end - b.start));
  selection.value = narrowest ? { operator: narrowest.operator, from } : null;
}

function show(next: Run | null): void {
  run.peek()?.close();
  batch(() => {
    run.value = next;
    starting.value = null;
    selection.value = null;
    selectedRow.value = null;
    rewriteStep.value = null;
  });
}
