import { signal } from "@preact/signals";
import { graph } from "../state/graph.ts";
import { lazy } from "../ui/lazy.tsx";
import { Examples } from "./examples.tsx";
import { History } from "./history.tsx";
import { SchemaPanel } from "./schema.tsx";

const Guide = lazy(async () => (await import("./guide.tsx")).Guide);
const TABS = ["Examples", "Schema", "History", "Guide"] as const;

const tab = signal<(typeof TABS)[number]>("Examples");
/** On a narrow screen only the tabs show, until one is chosen. */
const unfolded = signal(false);

export function Sidebar() {
  const open = graph.value;
  const walk = (event: KeyboardEvent) => {
    const step = { ArrowRight: 1, ArrowLeft: TABS.length - 1 }[event.key];
    if (!step) return;
    tab.value = TABS[(TABS.indexOf(tab.value) + step) % TABS.length];
    unfolded.value = true;
    document.getElementById(`tab-${tab.value}`)?.focus();
  };
  const foldOnChoice = ({ target }: Event) => {
    if ((target as Element).closest("[data-opens-query]")) unfolded.value = false;
  };
  return (
    <aside class="sidebar" aria-label="Library" data-unfolded={unfolded.value}>
      <h2 class="unseen">Library</h2>
      <div role="tablist" onKeyDown={walk}>
        {TABS.map((name) => (
          <button
            key={name}
            id={`tab-${name}`}
            type="button"
            role="tab"
            aria-selected={name === tab.value}
            tabIndex={name === tab.value ? 0 : -1}
            onClick={() => {
              unfolded.value = name !== tab.value || !unfolded.value;
              tab.value = name;
            }}
          >
            {name}
          </button>
        ))}
      </div>
      <div
        role="tabpanel"
        key={tab.value}
        aria-labelledby={`tab-${tab.value}`}
        tabIndex={0}
        onClickCapture={foldOnChoice}
      >
        {tab.value === "Examples" && open && <Examples graph={open} />}
        {tab.value === "Schema" && open && <SchemaPanel graph={open} />}
        {tab.value === "History" && <History />}
        {tab.value === "Guide" && <Guide />}
      </div>
    </aside>
  );
}
