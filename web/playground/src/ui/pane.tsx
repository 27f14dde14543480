import { signal } from "@preact/signals";
import { Maximize2, Minimize2 } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { IconButton } from "./buttons.tsx";

const enlarged = signal<string | null>(null);

interface PaneProps {
  title: string;
  /** The region's accessible name, when it is not the title. */
  name?: string;
  /** In place of the title, which then only screen readers get. */
  tabs?: ComponentChildren;
  /** Beside the title. */
  summary?: ComponentChildren;
  actions?: ComponentChildren;
  busy?: boolean;
  children: ComponentChildren;
}

export function Pane({ title, name = title, tabs, summary, actions, busy, children }: PaneProps) {
  const large = enlarged.value === name;
  return (
    <section
      class={`pane ${name.toLowerCase()}-pane`}
      aria-label={name}
      aria-busy={busy}
      data-enlarged={large}
    >
      <header>
        <h2 class={tabs ? "unseen" : undefined}>{title}</h2>
        {tabs}
        <div class="pane-summary">{summary}</div>
        <div class="pane-actions">
          {actions}
          <span class="wide-only">
            <IconButton
              icon={large ? Minimize2 : Maximize2}
              label={large ? "Show all panes" : "Enlarge this pane"}
              onClick={() => {
                enlarged.value = large ? null : name;
              }}
            />
          </span>
        </div>
      </header>
      {children}
    </section>
  );
}

/** What a pane says when it has nothing to show. */
export function Blank({ title, children }: { title: string; children?: ComponentChildren }) {
  return (
    <div class="blank">
      <strong>{title}</strong>
      {children && <div>{children}</div>}
    </div>
  );
}
