import { GsparqlError } from "gsparql/worker";
import { CircleAlert } from "lucide-preact";
import { messageOf } from "../state/notices.ts";
import { Message } from "../ui/message.tsx";

const TITLES: Record<string, string> = {
  syntax: "The query could not be read",
  semantic: "The query cannot run as written",
  type: "A value has the wrong type",
  arithmetic: "A calculation failed",
  constraint: "The change would break a constraint",
  limit: "The query went past a limit",
  internal: "The engine stopped unexpectedly",
};
/** How much of a long line is quoted on each side of the fault. */
const CONTEXT = 40;

export function Failure({ error, text }: { error: unknown; text: string }) {
  const known: Partial<GsparqlError> = error instanceof GsparqlError ? error : {};
  const { code = "", reason = messageOf(error), span, line, column, hint } = known;
  return (
    <div class="failure" role="alert">
      <h3>
        <CircleAlert aria-hidden />
        {TITLES[code] ?? "The query failed"}
        {line && <small>{` line ${line}, column ${column}`}</small>}
      </h3>
      <p>
        <Message text={reason} />
      </p>
      {span && text.trim() && <Excerpt text={text} start={span.start} end={span.end} />}
      {hint && (
        <p class="hint">
          <Message text={hint} />
        </p>
      )}
    </div>
  );
}

function Excerpt({ text, start, end }: { text: string; start: number; end: number }) {
  const before = text
    .slice(Math.max(0, start - CONTEXT), start)
    .split("\n")
    .at(-1);
  const [rest] = text.slice(start, Math.min(end, start + 2 * CONTEXT) + CONTEXT).split("\n");
  return (
    <pre>
      {before?.trimStart()}
      <mark>{rest.slice(0, end - start) || " "}</mark>
      {rest.slice(end - start)}
    </pre>
  );
}
