import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { Tag } from "@lezer/highlight";
import type { Language } from "gsparql/worker";
import { TOKEN_KINDS, tokenAt } from "../syntax/tokens.ts";

// Prefixed, since CodeMirror gives some plain token names a meaning of its own.
const tags = Object.fromEntries(TOKEN_KINDS.map((kind) => [`token-${kind}`, Tag.define()]));
const colours = HighlightStyle.define(Object.entries(tags).map(([name, tag]) => ({ tag, class: name })));

const LINE_COMMENTS: Record<Language, string> = { cypher: "//", gsparql: "#", gsql: "--" };

export function languageSupport(language: Language): Extension {
  const definition = StreamLanguage.define({
    tokenTable: tags,
    languageData: { commentTokens: { line: LINE_COMMENTS[language] } },
    // CodeMirror gives us one line at a time, and a block comment may go on past it.
    startState: () => ({ inComment: false }),
    token(stream, state) {
      if (state.inComment) {
        state.inComment = !stream.match(/^.*?\*\//);
        if (state.inComment) stream.skipToEnd();
        return "token-comment";
      }
      const { kind, text } = tokenAt(stream.string, stream.pos, language);
      stream.pos += text.length;
      state.inComment = kind === "comment" && text.startsWith("/*") && !text.slice(2).endsWith("*/");
      return kind === "space" ? null : `token-${kind}`;
    },
  });
  return [definition, syntaxHighlighting(colours)];
}
