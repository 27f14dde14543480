// The Linked Data Benchmark Council's social network, from the gzipped files of its generator.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { cachePath } from "../paths.ts";
import { socialNetworkQueries } from "../queries/social-network.ts";
import type { Dataset } from "./dataset.ts";
import { type CsvTable, writeTable } from "./table.ts";

type Kind = "Person" | "Place" | "Tag" | "Message";

/** Posts and comments are one table of messages, as the SQL engines would want them. */
const RELATIONS: [label: string, ends: [Kind, Kind], files: string[]][] = [
  ["hasCreator", ["Message", "Person"], ["Post_hasCreator_Person", "Comment_hasCreator_Person"]],
  ["hasTag", ["Message", "Tag"], ["Post_hasTag_Tag", "Comment_hasTag_Tag"]],
  ["replyOf", ["Message", "Message"], ["Comment_replyOf_Post", "Comment_replyOf_Comment"]],
  ["likes", ["Person", "Message"], ["Person_likes_Post", "Person_likes_Comment"]],
  ["knows", ["Person", "Person"], ["Person_knows_Person"]],
  ["hasInterest", ["Person", "Tag"], ["Person_hasInterest_Tag"]],
  ["isLocatedIn", ["Person", "Place"], ["Person_isLocatedIn_Place"]],
  ["isPartOf", ["Place", "Place"], ["Place_isPartOf_Place"]],
];

export function socialNetwork(folder: string): Dataset {
  const read = (name: string): string[][] => {
    const [, ...lines] = gunzipSync(readFileSync(join(folder, `${name}.csv.gz`)))
      .toString()
      .trim()
      .split("\n");
    return lines.map((line) => line.split("|"));
  };
  const write = (name: string, header: string, lines: string[]): CsvTable =>
    writeTable(cachePath(`social-network/${name}.csv`), `${header}\n${lines.join("\n")}\n`);

  // The generator's keys have 64 bits, and each kind has its own. Every engine does better on small ones.
  const ids = new Map<string, number>();
  const nodes = (
    kind: Kind,
    header: string,
    files: string[],
    rest: (row: string[]) => unknown[],
  ): CsvTable => {
    const lines = files.flatMap(read).map((row) => {
      ids.set(`${kind} ${row[0]}`, ids.size);
      return [ids.size - 1, ...rest(row)].join(",");
    });
    return write(kind, header, lines);
  };
  const name = (row: string[]): string[] => [`"${row[1].replaceAll('"', '""')}"`];
  const tables = [
    nodes("Person", "~id,number:int", ["Person"], () => [ids.size]),
    nodes("Place", "~id,name:string", ["Place"], name),
    nodes("Tag", "~id,name:string", ["Tag"], name),
    nodes("Message", "~id", RELATIONS[0][2], () => []),
  ];

  let edges = 0;
  for (const [label, ends, files] of RELATIONS) {
    const lines = files
      .flatMap(read)
      .map((row) => ends.map((kind, at) => ids.get(`${kind} ${row[at]}`)).join(","));
    edges += lines.length;
    tables.push({ ...write(label, "~from,~to", lines), ends, isSymmetric: label === "knows" });
  }
  const title = "Joins and cycles on a social network";
  return { id: "social", title, nodes: ids.size, edges, tables, queries: socialNetworkQueries() };
}
