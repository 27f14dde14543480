import { signal } from "@preact/signals";
import { ChartNoAxesColumnDecreasing } from "lucide-preact";
import { useState } from "preact/hooks";
import { ALGORITHM_NAMES, ALGORITHMS } from "../state/algorithms.ts";
import type { OpenGraph } from "../state/graph.ts";
import { Button } from "../ui/buttons.tsx";
import { Select, Switch } from "../ui/fields.tsx";
import { MenuItem, Popover } from "../ui/overlays.tsx";
import { analyse } from "./actions.ts";

const ignoresDirection = signal(false);

/** One click runs an algorithm. */
export function AnalyzeMenu({ open }: { open: OpenGraph }) {
  const [chosenWeight, setWeight] = useState("");
  const isNumeric = (kind: string) => kind === "integer" || kind === "float";
  const weights = open.schema.edgeAttributes
    .filter(({ kinds }) => kinds.every(isNumeric))
    .map(({ name }) => name);
  const weight = weights.includes(chosenWeight) ? chosenWeight : "";
  const items = (givesGroups: boolean, close: () => void) =>
    ALGORITHM_NAMES.filter((name) => !!ALGORITHMS[name].group === givesGroups).map((name) => (
      <MenuItem
        key={name}
        title={ALGORITHMS[name].title}
        note={ALGORITHMS[name].note}
        onClick={() => {
          close();
          analyse(open, name, { undirected: ignoresDirection.value, weight });
        }}
      />
    ));
  return (
    <Popover
      trigger={(props) => (
        <Button icon={ChartNoAxesColumnDecreasing} {...props}>
          Analyze
        </Button>
      )}
    >
      {(close) => (
        <>
          <p class="menu-title">Which nodes matter?</p>
          {items(false, close)}
          <p class="menu-title">Which belong together?</p>
          {items(true, close)}
          <div class="menu-note menu-row">
            <Switch label="Ignore direction" value={ignoresDirection} />
            {weights.length > 0 && (
              <span class="quiet-select">
                <Select
                  label="Weight"
                  choices={[["", "No weight"], ...weights.map((name) => [name, `By @${name}`] as const)]}
                  value={weight}
                  onChange={setWeight}
                />
              </span>
            )}
          </div>
        </>
      )}
    </Popover>
  );
}
