export const ALGORITHMS = [
  "degree",
  "pageRank",
  "betweenness",
  "closeness",
  "clustering",
  "components",
  "strongComponents",
  "communities",
  "coreNumber",
];

/** A result's values, by node id. */
export const byId = ({ rows }) => Object.fromEntries(rows.map(({ node, value }) => [node.id, value]));

/** Node i leads to the next node and to two far ones, so all are a few edges apart. */
export function tangle(size) {
  const nodes = Array.from({ length: size }, (_, id) => ({ id, label: "N" }));
  const edges = nodes.flatMap(({ id }) =>
    [id + 1, id * 7, Math.floor(id / 3)].map((far) => ({
      source: id,
      target: far % size,
      attributes: { w: 1 + (far % 4) },
    })),
  );
  return { nodes, edges };
}
