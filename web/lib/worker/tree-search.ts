// Drives the search for a connecting tree in a worker. As with a query, cancelling is just not asking again.

import { record } from "../arguments.ts";
import { throwIfAborted } from "../error.ts";
import type { ConnectingTree, ConnectingTreeOptions, NodeRef, Watch } from "../types/index.ts";
import { unlessAborted } from "./channel.ts";
import type { Remote } from "./remote.ts";

/** The objects whose graphs are being searched. Were one collected, its graph would be freed. */
const searching = new Set<{ owner: object }>();

export async function searchTree(
  owner: object,
  graph: Remote,
  nodes: readonly NodeRef[],
  options: ConnectingTreeOptions & Watch,
): Promise<ConnectingTree> {
  const { signal, onProgress: _, ...plain } = record(options, "The options");
  const { channel } = graph;
  throwIfAborted(signal);
  const started = channel.call("startTreeSearch", graph.id, [nodes, plain]);
  const hold = { owner };
  searching.add(hold);
  try {
    const search = await unlessAborted(started, signal);
    for (;;) {
      const tree = await unlessAborted(channel.call("advanceTreeSearch", search), signal);
      if (tree) return tree;
    }
  } finally {
    searching.delete(hold);
    // A search that never started, or whose worker is gone, holds nothing.
    started.then((search) => channel.call("release", search)).catch(() => {});
  }
}
