import { GitFork, Network, X } from "lucide-preact";
import { Fragment } from "preact";
import { captionOf } from "../state/captions.ts";
import { ask, type OpenGraph } from "../state/graph.ts";
import { Button, IconButton } from "../ui/buttons.tsx";
import { count, shorten } from "../ui/format.ts";
import { useAnswer } from "../ui/hooks.ts";
import type { Board } from "./board.ts";

/** The attributes of what is selected in the drawing, and what can be done with it. */
export function Details({ board, graph }: { board: Board; graph: OpenGraph }) {
  const { nodes, edge } = board.picked.value;
  const single = nodes.length === 1 ? nodes[0] : edge;
  const answer = useAnswer(
    () =>
      single === undefined ? undefined : ask(graph, (engine) => engine.describe([single], { lists: true })),
    [graph, single],
  );
  if (nodes.length === 0 && !edge) return null;
  const [details] = answer ?? [];
  const entries = details && [
    ["id", edge?.id ?? nodes[0]],
    ["label", details.labels.join(", ")],
    ...Object.entries(details.attributes),
  ];
  return (
    <div class="details">
      <div class="details-head">
        <h3>{edge ? edge.label : nodes.length === 1 ? captionOf(nodes[0]) : count(nodes.length, "node")}</h3>
        <IconButton icon={X} label="Clear the selection" onClick={() => board.clearSelection()} />
      </div>
      <div class="details-body" tabIndex={0}>
        {nodes.length > 1 ? (
          <p>{nodes.map(captionOf).join(", ")}</p>
        ) : (
          <dl>
            {entries?.map(([name, value], at) => (
              <Fragment key={at}>
                <dt>{name}</dt>
                <dd>{shorten(Array.isArray(value) ? `[${value.join(", ")}]` : String(value), 200)}</dd>
              </Fragment>
            ))}
          </dl>
        )}
      </div>
      {nodes.length === 1 && (
        <Button icon={Network} onClick={() => board.expand(nodes[0])}>
          Add neighbours
        </Button>
      )}
      {nodes.length > 1 && (
        <Button icon={GitFork} onClick={() => board.connect(nodes)}>
          Join with a tree
        </Button>
      )}
    </div>
  );
}
