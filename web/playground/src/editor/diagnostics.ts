import { linter, type Diagnostic as Mark } from "@codemirror/lint";
import type { ViewUpdate } from "@codemirror/view";
import type { Diagnostic, GsparqlError } from "gsparql/worker";
import { h, render } from "preact";
import { draft, language, optionsOf } from "../state/draft.ts";
import { ask, graph } from "../state/graph.ts";
import { Message, withoutPlace } from "../ui/message.tsx";

/** Text whose check crashed the engine. Checking it again after the restart would never end. */
let fatal = "";

/** Underlines what the engine's own checks find. */
export function diagnostics(needsRefresh: (update: ViewUpdate) => boolean) {
  return linter(
    async ({ state }) => {
      const open = graph.peek();
      const text = state.doc.toString();
      if (!open || !text.trim() || text === fatal) return [];
      const checked = await ask(open, (engine) =>
        engine.check(text, optionsOf(draft.peek(), language.peek())).catch((error: GsparqlError) => {
          if (error.code === "internal") fatal = text;
          throw error;
        }),
      );
      if (!checked) return [];
      const warnings = checked.warnings.map((warning) => mark(warning, "warning", text));
      return checked.error ? [mark(checked.error, "error", text), ...warnings] : warnings;
    },
    { delay: 300, needsRefresh },
  );
}

function mark(diagnostic: Diagnostic, severity: Mark["severity"], text: string): Mark {
  const { start = 0, end = text.length } = diagnostic.span ?? {};
  const message = withoutPlace(diagnostic);
  const renderMessage = () => {
    const element = document.createElement("span");
    render(h(Message, { text: message }), element);
    return element;
  };
  return {
    from: Math.min(start, text.length),
    to: Math.min(end, text.length),
    severity,
    message,
    renderMessage,
  };
}
