// A social network with the tables of LDBC's, as CSV files and as plain JavaScript for the tests to reckon with.
//
// It is generated, unless the variable SNB names a folder of LDBC's gzipped files.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { Random } from "../../web/samples/random.ts";
import { range } from "../sql/rows.js";

const NODE_TABLES = ["Person", "Place", "Tag"];
const EDGE_TABLES = [
  "Person_knows_Person",
  "Person_hasInterest_Tag",
  "Person_isLocatedIn_Place",
  "Place_isPartOf_Place",
  "Person_likes_Post",
  "Post_hasCreator_Person",
  "Post_hasTag_Tag",
  "Comment_hasCreator_Person",
  "Comment_replyOf_Post",
  "Comment_replyOf_Comment",
];

/** Each table by name, as the lines of its file. */
export function networkTables() {
  const read = (name) => gunzipSync(readFileSync(join(process.env.SNB, `${name}.csv.gz`))).toString();
  const tables = process.env.SNB
    ? Object.fromEntries(
        [...NODE_TABLES, ...EDGE_TABLES].map((name) => [name, read(name).trim().split("\n")]),
      )
    : generate();
  // Messages have no attributes here, and so no files of their own.
  for (const kind of ["Post", "Comment"]) {
    const keys = tables[`${kind}_hasCreator_Person`].slice(1).map((line) => line.split("|")[0]);
    tables[kind] = [`id:ID(${kind})|:LABEL`, ...keys.map((key) => `${key}|${kind};Message`)];
  }
  return tables;
}

/** Keys are numbers, and dates, which are too long for numbers, are bigints. */
export function records(lines) {
  const value = (cell) => (/^\d{16,}$/.test(cell) ? BigInt(cell) : /^\d+$/.test(cell) ? Number(cell) : cell);
  return lines.slice(1).map((line) => line.split("|").map(value));
}

function generate() {
  const [PEOPLE, TAGS, COUNTRIES, CITIES, POSTS, COMMENTS] = [200, 30, 5, 20, 1500, 2500];
  const random = new Random(7);
  const date = () => 20100101000000000n + BigInt(random.below(1e9));
  const table = (header, rows) => [header, ...rows.map((row) => row.join("|"))];
  const links = (count, source, target) => {
    const pairs = new Set(range(count).map((at) => `${source(at)}|${target(at)}`));
    return [...pairs].map((pair) => pair.split("|").map(Number));
  };
  const edges = (from, to, pairs) => table(`:START_ID(${from})|:END_ID(${to})`, pairs);
  const dated = (from, to, pairs) =>
    table(
      `:START_ID(${from})|:END_ID(${to})|creationDate:LONG`,
      pairs.map((pair) => [...pair, date()]),
    );
  const each = (at) => at;
  const comment = (at) => POSTS + at;
  const person = () => random.skewed(PEOPLE);
  const tag = () => random.skewed(TAGS);
  const post = () => random.below(POSTS);
  const name = () => random.pick(["Ada", "Bo", "Chen", "Dara", "Eli", "Femi"]);
  const birthday = () => 19800000 + 100 * (1 + random.below(12)) + 1 + random.below(28);
  const half = COMMENTS / 2;
  return {
    Person: table(
      "id:ID(Person)|firstName:STRING|lastName:STRING|gender:STRING|birthday:LONG",
      range(PEOPLE).map((id) => [id, name(), `${name()}son`, random.pick(["male", "female"]), birthday()]),
    ),
    Place: table(
      "id:ID(Place)|name:STRING|:LABEL",
      range(COUNTRIES + CITIES).map((id) => [id, `Place ${id}`, id < COUNTRIES ? "Country" : "City"]),
    ),
    Tag: table(
      "id:ID(Tag)|name:STRING",
      range(TAGS).map((id) => [id, `Tag ${id}`]),
    ),
    Person_knows_Person: dated(
      "Person",
      "Person",
      links(1200, person, person).filter(([a, b]) => a < b),
    ),
    Person_hasInterest_Tag: edges("Person", "Tag", links(800, person, tag)),
    Person_isLocatedIn_Place: edges(
      "Person",
      "Place",
      links(PEOPLE, each, () => COUNTRIES + random.below(CITIES)),
    ),
    Place_isPartOf_Place: edges(
      "Place",
      "Place",
      links(
        CITIES,
        (at) => COUNTRIES + at,
        (at) => at % COUNTRIES,
      ),
    ),
    Person_likes_Post: dated("Person", "Post", links(2000, person, post)),
    Post_hasCreator_Person: edges("Post", "Person", links(POSTS, each, person)),
    Post_hasTag_Tag: edges("Post", "Tag", links(3000, post, tag)),
    Comment_hasCreator_Person: edges("Comment", "Person", links(COMMENTS, comment, person)),
    Comment_replyOf_Post: edges("Comment", "Post", links(half, comment, post)),
    Comment_replyOf_Comment: edges(
      "Comment",
      "Comment",
      links(
        half,
        (at) => comment(half + at),
        (at) => comment(random.below(half + at)),
      ),
    ),
  };
}
