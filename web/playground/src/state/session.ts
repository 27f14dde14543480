// The run on screen, and what is selected in it.

import { batch, computed, signal } from "@preact/signals";
import type { Plan } from "gsparql/worker";
import { draft, tidy } from "./draft.ts";
import { graph, openEngine } from "./graph.ts";
import { type Pace, Run } from "./run.ts";
import { clearPicked, type Overlay, overlay, view, WHOLE_OVERLAY } from "./view.ts";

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

export interface RunOptions {
  /** Only a press of Run or of an algorithm may write: never a link, an example or a reload. */
  mayWrite?: boolean;
  /** Shows the overview, and the result with it in this way. */
  overlay?: Overlay;
}

/** Gives the run once it is on screen, unless another has taken its place. */
export async function runDraft(pace: Pace, options: RunOptions): Promise<Run | undefined> {
  const open = graph.peek();
  if (!open) return undefined;
  stop();
  const next = new Run(open, tidy(draft.peek()));
  starting.value = next;
  if (options.overlay) view.value = "overview";
  await next.start(pace, options.mayWrite ?? false);
  if (starting.peek() !== next) return undefined;
  // Whoever has one result lit inside the overview wants the next one there too.
  const staysInOverview = view.peek() === "overview" && overlay.peek().isLit;
  batch(() => {
    show(next);
    overlay.value = options.overlay ?? WHOLE_OVERLAY;
    if (options.overlay) return;
    if (!staysInOverview) view.value = "result";
    clearPicked();
  });
  return next;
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
