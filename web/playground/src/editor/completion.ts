import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import type { AttributeSummary, LabelSummary, Schema } from "gsparql/worker";
import type { Language } from "../state/formats.ts";
import { printAttribute, printLabel, printSqlName, printValue } from "../syntax/printing.ts";
import { type Token, tokenize } from "../syntax/tokens.ts";
import { FUNCTIONS, GSQL_KEYWORDS, KEYWORDS, PATH_WORDS } from "../syntax/words.ts";
import { compact } from "../ui/format.ts";

export function complete(
  context: CompletionContext,
  language: Language,
  schema: Schema,
): CompletionResult | null {
  const { pos } = context;
  const tokens = tokenize(context.state.doc.toString(), language).filter(({ kind }) => kind !== "space");
  const word = tokens.find(
    ({ kind, start, text }) => kind !== "punctuation" && start < pos && pos <= start + text.length,
  );
  if (word?.kind === "comment") return null;
  const from = word?.start ?? pos;
  const before = tokens.filter(({ start }) => start < from);

  if (language === "gsql") {
    const afterDot = before.at(-1)?.text === ".";
    if (word?.kind === "string" || !(word || afterDot || context.explicit)) return null;
    // An edge's label is typed inside what is already one token.
    const inEdge = context.matchBefore(/-\[[\p{L}\p{N}_]*/u);
    if (inEdge) return { from: inEdge.from + 2, options: labels(schema.edgeLabels, "edge", printSqlName) };
    return { from, options: afterDot ? attributes(schema, printSqlName) : gsqlWords(schema) };
  }

  if (word?.kind === "attribute") {
    return { from, options: [...attributes(schema, printAttribute), { label: "@label" }, { label: "@id" }] };
  }
  if (word && /^[?$]/.test(word.text)) return { from, options: variables(tokens, word) };
  if (!word && !context.explicit) return null;

  const subject = before.findLast(({ text }) => !/^[=!<>]$/.test(text));
  const options = subject?.kind === "attribute" ? values(schema, subject.text) : words(schema, word);
  // The closing quote that the editor typed is replaced too, since each option brings its own.
  const closes = word?.kind === "string" && word.start + word.text.length === pos + 1;
  return { from, options: closes ? options.map(replacingQuote) : options };
}

function variables(tokens: Token[], typed: Token): Completion[] {
  const others = tokens.filter((token) => token !== typed && /^(\?[?*]?|\$)[^?*]/.test(token.text));
  return [...new Set(others.map(({ text }) => text))].map((label) => ({ label }));
}

function attributes(schema: Schema, print: (name: string) => string): Completion[] {
  const describe = (owner: string) => (attribute: AttributeSummary) => ({
    label: print(attribute.name),
    detail: `${attribute.kinds.join(", ")} · ${compact(attribute.count)} ${owner}`,
    boost: 1,
  });
  return [...schema.nodeAttributes.map(describe("nodes")), ...schema.edgeAttributes.map(describe("edges"))];
}

function values(schema: Schema, attribute: string): Completion[] {
  if (attribute === "@label") return labels([...schema.nodeLabels, ...schema.edgeLabels], "", printValue);
  return [...schema.nodeAttributes, ...schema.edgeAttributes]
    .filter(({ name }) => printAttribute(name) === attribute)
    .flatMap(({ frequentValues, kinds }) =>
      frequentValues.map(({ value, count }, rank) => ({
        label: printValue(value, kinds),
        detail: compact(count),
        boost: -rank,
      })),
    );
}

function words(schema: Schema, typed?: Token): Completion[] {
  const quoted = typed?.kind === "string";
  const print = quoted ? printValue : printLabel;
  const names = [...labels(schema.edgeLabels, "edge", print), ...labels(schema.nodeLabels, "node", print)];
  return quoted ? names : [...names, ...keywords([...KEYWORDS, ...PATH_WORDS]), ...keywords(FUNCTIONS, -1)];
}

function gsqlWords(schema: Schema): Completion[] {
  return [...labels(schema.nodeLabels, "node", printSqlName), ...keywords(GSQL_KEYWORDS)];
}

function labels(list: LabelSummary[], owner: string, print: (name: string) => string): Completion[] {
  return list.map(({ name, count }) => ({
    label: print(name),
    detail: `${owner} label · ${compact(count)}`.trim(),
    boost: owner === "edge" ? 2 : 1,
  }));
}

function keywords(list: string[], boost = 0): Completion[] {
  return list.map((label) => ({ label, boost }));
}

function replacingQuote(option: Completion): Completion {
  return {
    ...option,
    apply: (view, { label }, from, to) =>
      view.dispatch({
        changes: { from, to: to + 1, insert: label },
        selection: { anchor: from + label.length },
      }),
  };
}
