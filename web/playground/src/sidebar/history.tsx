import { Trash2 } from "lucide-preact";
import type { KeptQuery } from "../state/formats.ts";
import { graph, nameOf } from "../state/graph.ts";
import { clearHistory, removeSaved } from "../state/library.ts";
import { offer, visit } from "../state/navigation.ts";
import { workspace } from "../state/storage.ts";
import { Button, IconButton } from "../ui/buttons.tsx";
import { shorten } from "../ui/format.ts";

const when = new Intl.DateTimeFormat(undefined, {
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
});

export function History() {
  const { saved, history } = workspace.value;
  return (
    <>
      <h3>Saved</h3>
      {saved.length === 0 && <p class="side-note">The bookmark above the editor saves a query here.</p>}
      <ul class="list" aria-label="Saved">
        {saved.map((query) => (
          <li key={query.name}>
            <Entry query={query} name={query.name} />
            <IconButton
              icon={Trash2}
              label={`Delete ${query.name}`}
              onClick={() => removeSaved(query.name)}
            />
          </li>
        ))}
      </ul>
      <h3>Recent</h3>
      {history.length === 0 && <p class="side-note">The queries that you run are listed here.</p>}
      <ul class="list" aria-label="Recent">
        {history.map((query) => (
          <li key={query.time + query.draft.text}>
            <Entry query={query} />
          </li>
        ))}
      </ul>
      {history.length > 0 && (
        <Button look="quiet" onClick={clearHistory}>
          Clear the list
        </Button>
      )}
    </>
  );
}

function Entry({ query, name }: { query: KeptQuery; name?: string }) {
  const { graph: ref, draft, time } = query;
  const removed = ref.kind === "stored" && !workspace.value.graphs.some(({ id }) => id === ref.id);
  const preview = draft.text
    .replace(/^\s*(#|--|\/\/).*/gm, "")
    .replace(/\s+/g, " ")
    .trim();
  // A query outlives its graph: the same files may have been opened again since.
  const open = () => (removed && graph.value ? offer(draft) : visit(ref, draft));
  return (
    <button type="button" class="stacked" data-opens-query onClick={open}>
      {name ? <span>{name}</span> : <code>{shorten(preview, 120)}</code>}{" "}
      <small>{`${nameOf(ref)} · ${when.format(time)}`}</small>
    </button>
  );
}
