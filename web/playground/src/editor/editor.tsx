import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { Compartment, type Extension, StateEffect } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  keymap,
  lineNumbers,
  placeholder,
  tooltips,
  type ViewUpdate,
} from "@codemirror/view";
import { computed, effect } from "@preact/signals";
import { useLayoutEffect, useRef } from "preact/hooks";
import { draft, editDraft, language } from "../state/draft.ts";
import { graph } from "../state/graph.ts";
import { planMatchesDraft, selectAt, selectedOperator, selection, shownPlan } from "../state/session.ts";
import { complete } from "./completion/index.ts";
import { diagnostics } from "./diagnostics.ts";
import { languageSupport } from "./language.ts";

const params = computed(() => draft.value.params);
const languageSlot = new Compartment();
const highlightSlot = new Compartment();
/** Something other than the text has changed what the checks would say. */
const recheck = StateEffect.define<null>();

export function Editor() {
  const host = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const view = new EditorView({ parent: host.current ?? undefined, extensions: extensions() });
    const disposers = [followText, followContext, followSelection].map((follow) =>
      effect(() => follow(view)),
    );
    return () => {
      for (const dispose of disposers) dispose();
      view.destroy();
    };
  }, []);
  return <div class="editor" ref={host} />;
}

function extensions(): Extension {
  return [
    lineNumbers(),
    history(),
    bracketMatching(),
    closeBrackets(),
    EditorView.lineWrapping,
    placeholder("Write a query, or pick an example."),
    tooltips({ position: "fixed" }),
    EditorView.contentAttributes.of({ "aria-label": "Query", tabindex: "0" }),
    languageSlot.of([]),
    highlightSlot.of([]),
    autocompletion({
      icons: false,
      override: [(context) => graph.value && complete(context, language.value, graph.value)],
    }),
    diagnostics(({ transactions }) =>
      transactions.some(({ effects }) => effects.some((each) => each.is(recheck))),
    ),
    keymap.of([
      // The page runs the query on this key, wherever the focus is. Here it must not also add a line.
      { key: "Mod-Enter", run: () => true },
      { key: "Tab", run: acceptCompletion },
      ...closeBracketsKeymap,
      ...defaultKeymap,
      ...historyKeymap,
      ...lintKeymap,
    ]),
    EditorView.updateListener.of(publish),
  ];
}

function publish({ state, docChanged, transactions }: ViewUpdate): void {
  if (docChanged) {
    const text = state.doc.toString();
    if (text !== draft.peek().text) editDraft({ text });
  } else if (planMatchesDraft.peek() && transactions.some((each) => each.isUserEvent("select"))) {
    const ranges = shownPlan.peek()?.operators.map(({ id, span }) => ({ operator: id, ...span }));
    selectAt(state.selection.main.head, ranges ?? [], "editor");
  }
}

function followText(view: EditorView): void {
  const { text } = draft.value;
  if (text === view.state.doc.toString()) return;
  view.dispatch({
    changes: { from: 0, to: view.state.doc.length, insert: text },
    selection: { anchor: 0 },
    annotations: isolateHistory.of("full"),
    scrollIntoView: true,
  });
}

function followContext(view: EditorView): void {
  graph.value;
  params.value;
  view.dispatch({ effects: [languageSlot.reconfigure(languageSupport(language.value)), recheck.of(null)] });
}

function followSelection(view: EditorView): void {
  const operator = planMatchesDraft.value ? selectedOperator.value : undefined;
  const { start = 0, end = 0 } = operator?.span ?? {};
  const lit = operator && start < end && end <= view.state.doc.length;
  const decorations = lit ? [Decoration.mark({ class: `lit ${operator.engine}` }).range(start, end)] : [];
  const effects: StateEffect<unknown>[] = [
    highlightSlot.reconfigure(EditorView.decorations.of(Decoration.set(decorations))),
  ];
  if (lit && selection.peek()?.from !== "editor") effects.push(EditorView.scrollIntoView(start));
  view.dispatch({ effects });
}
