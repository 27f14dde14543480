import type { ChangeCounts } from "./types/index.ts";

const CHANGE_WORDS: Record<keyof ChangeCounts, [verb: string, one: string, many: string]> = {
  nodesCreated: ["created", "node", "nodes"],
  edgesCreated: ["created", "relationship", "relationships"],
  nodesDeleted: ["deleted", "node", "nodes"],
  edgesDeleted: ["deleted", "relationship", "relationships"],
  propertiesSet: ["set", "property", "properties"],
  labelsAdded: ["added", "label", "labels"],
  labelsRemoved: ["removed", "label", "labels"],
};

/** As in "Created 2 nodes, set 1 property." */
export function describeChanges(changes: ChangeCounts): string {
  const parts = Object.entries(CHANGE_WORDS).flatMap(([key, [verb, one, many]]) => {
    const count = changes[key as keyof ChangeCounts];
    return count === 0 ? [] : [`${verb} ${count.toLocaleString("en")} ${count === 1 ? one : many}`];
  });
  const text = parts.join(", ") || "no node or relationship changed";
  return `${text[0].toUpperCase()}${text.slice(1)}.`;
}
