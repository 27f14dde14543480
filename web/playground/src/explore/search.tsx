// biome-ignore-all lint/a11y: a combobox keeps the focus in its input, so its options take neither focus nor keys
import type { GraphNode, Row } from "gsparql/worker";
import { Search as Magnifier } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { captionOf } from "../state/captions.ts";
import { ask, type OpenGraph } from "../state/graph.ts";
import { picked } from "../state/view.ts";
import { shorten } from "../ui/format.ts";
import { pickFound } from "./actions.ts";
import { searchQuery } from "./queries.ts";

interface Match {
  node: GraphNode;
  /** The one that holds what was typed. */
  text: string;
}

const MOST_SHOWN = 8;
const TYPING_PAUSE_MS = 80;

/** Finds a node by any of its text. */
export function Search({ open }: { open: OpenGraph }) {
  const [typed, setTyped] = useState("");
  const [answer, setAnswer] = useState<{ sought: string; matches: Match[] }>();
  const [active, setActive] = useState(0);
  const [hasFocus, setHasFocus] = useState(false);
  /** Enter was pressed before the matches had come. */
  const [isWaiting, setWaiting] = useState(false);
  const sought = typed.trim();
  useEffect(() => {
    if (!sought) return undefined;
    const controller = new AbortController();
    const { signal } = controller;
    const search = async () => {
      const result = await ask(open, (engine) =>
        engine.query(searchQuery(open.schema, sought), { signal }).catch((error) => {
          if (!signal.aborted) throw error;
        }),
      );
      if (!result || signal.aborted) return;
      setAnswer({ sought, matches: matchesOf(result.rows) });
      setActive(0);
    };
    const timer = setTimeout(search, TYPING_PAUSE_MS);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [open, sought]);

  const isCurrent = answer?.sought === sought;
  const matches = sought ? (answer?.matches ?? []) : [];
  const choose = (match: Match | undefined) => {
    setWaiting(false);
    if (!match || !answer) return;
    pickFound(open, match.node.id, searchQuery(open.schema, answer.sought));
    setTyped("");
    setAnswer(undefined);
  };
  useEffect(() => {
    if (isWaiting && isCurrent) choose(matches[0]);
  });
  const press = (event: KeyboardEvent) => {
    if (event.key === "ArrowDown") setActive(Math.min(active + 1, matches.length - 1));
    else if (event.key === "ArrowUp") setActive(Math.max(active - 1, 0));
    else if (event.key === "Escape") setTyped("");
    else if (event.key !== "Enter" || event.ctrlKey || event.metaKey) return;
    else if (isCurrent) choose(matches[active]);
    else setWaiting(sought !== "");
    event.preventDefault();
  };

  const isOpen = hasFocus && matches.length > 0;
  return (
    <div class="search">
      <Magnifier aria-hidden />
      <input
        type="text"
        role="combobox"
        aria-label="Find a node"
        aria-autocomplete="list"
        aria-expanded={isOpen}
        aria-controls="search-matches"
        aria-activedescendant={isOpen ? `search-match-${active}` : undefined}
        placeholder={
          picked.value.nodes.length > 0 ? "Find another, to connect" : "Find a node by any of its text"
        }
        spellcheck={false}
        autocomplete="off"
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
        onKeyDown={press}
        onFocus={() => setHasFocus(true)}
        onBlur={() => setHasFocus(false)}
      />
      <ul
        id="search-matches"
        class="search-matches"
        role="listbox"
        aria-label="Matches"
        aria-busy={!isCurrent}
        hidden={!isOpen}
      >
        {matches.map((match, at) => (
          <li
            key={match.node.id}
            id={`search-match-${at}`}
            role="option"
            aria-selected={at === active}
            onMouseDown={(event) => event.preventDefault()}
            onClick={() => choose(match)}
          >
            <span>{shorten(captionOf(match.node.id), 40)}</span> <small>{contextOf(match)}</small>
          </li>
        ))}
      </ul>
      {hasFocus && isCurrent && matches.length === 0 && (
        <p class="search-matches" role="alert">
          No node has that text.
        </p>
      )}
    </div>
  );
}

/** Each node once, with its first text. */
function matchesOf(rows: Row[]): Match[] {
  const matches = rows.map(({ node, text }) => ({ node: node as GraphNode, text: String(text) }));
  const firsts = matches.filter(
    (match, at) => matches.findIndex(({ node }) => node.id === match.node.id) === at,
  );
  return firsts.slice(0, MOST_SHOWN);
}

/** What the caption does not say already. */
function contextOf({ node, text }: Match): string {
  const parts = new Set([node.label === node.id ? "" : node.label, shorten(text, 50)]);
  return [...parts].filter((part) => part && part !== captionOf(node.id)).join(" · ");
}
