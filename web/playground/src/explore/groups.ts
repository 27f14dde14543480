// A graph that is too large to draw, as its communities. Each can be opened.

import { degreesOf, induced, type Network, type Size, sizeOf } from "../drawing/network.ts";
import { count, number } from "../ui/format.ts";
import type { WholeGraph } from "./whole-graph.ts";

export interface Excerpt {
  network: Network;
  /** What is left out. */
  cut: string;
}

const MOST_GROUPS = 60;
/** More would join every group to every other. */
const LINKS_PER_GROUP = 3;

/** A node for each of the largest communities, joined to those that it has most edges to. */
export function grouped(whole: WholeGraph): Excerpt {
  const { ids, edges, communities } = whole;
  const degrees = degreesOf(whole);
  const memberCounts: number[] = [];
  const hubs: number[] = [];
  let leftOut = 0;
  communities.forEach((group, node) => {
    if (group >= MOST_GROUPS) {
      leftOut++;
      return;
    }
    memberCounts[group] = (memberCounts[group] ?? 0) + 1;
    if (hubs[group] === undefined || degrees[node] > degrees[hubs[group]]) hubs[group] = node;
  });

  const crossings = hubs.map(() => hubs.map(() => 0));
  for (let edge = 0; edge < edges.sources.length; edge++) {
    const from = communities[edges.sources[edge]];
    const to = communities[edges.targets[edge]];
    if (from === to || from >= MOST_GROUPS || to >= MOST_GROUPS) continue;
    crossings[from][to]++;
    crossings[to][from]++;
  }
  const strongest = crossings.map((row) =>
    [...row.keys()]
      .filter((other) => row[other] > 0)
      .sort((a, b) => row[b] - row[a])
      .slice(0, LINKS_PER_GROUP),
  );
  const links = strongest.flatMap((others, group) =>
    others
      .filter((other) => group < other || !strongest[other].includes(group))
      .map((other) => [group, other]),
  );

  const network: Network = {
    ids: hubs.map((hub) => ids[hub]),
    memberCounts,
    communities: new Int32Array(hubs.length),
    edges: {
      sources: Int32Array.from(links, ([group]) => group),
      targets: Int32Array.from(links, ([, other]) => other),
      labels: new Int32Array(links.length),
      labelNames: [""],
      undirected: new Int32Array(links.length).fill(1),
    },
  };
  const smaller = leftOut > 0 ? ` Smaller ones, with ${count(leftOut, "node")}, are left out.` : "";
  return { network, cut: `Each dot is a group, with its strongest ties.${smaller}` };
}

/** The community of a node. Where there is no room for all of it: that node, and the best connected. */
export function groupAround(whole: WholeGraph, node: number, room: Size): Excerpt {
  const { communities } = whole;
  const degrees = degreesOf(whole);
  const isFellow = (other: number) => communities[other] === communities[node] && other !== node;
  const others = [...communities.keys()].filter(isFellow);
  const members = [node, ...others.sort((a, b) => degrees[b] - degrees[a])];
  const network = induced(whole, members.slice(0, room.nodes), room.edges);
  const { nodes, edges } = sizeOf(network);
  const isCut = nodes < members.length || edges === room.edges;
  const size = `One group of ${count(members.length, "node")}`;
  return {
    network,
    cut: isCut ? `${size}, cut at ${number(nodes)} nodes and ${number(edges)} edges.` : `${size}.`,
  };
}
