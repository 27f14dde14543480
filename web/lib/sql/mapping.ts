// Reads a user's own tables as a graph: their keys now, and where to find their columns later.

import { list, record } from "../arguments.ts";
import { errorWithHint, GsparqlError, invalid } from "../error.ts";
import { ALIAS, aliased, type Column, describeTable, named, type SourceTable } from "./columns.ts";
import type { Session } from "./session.ts";
import type { Sink } from "./sink.ts";
import type { DatabaseMapping } from "./types.ts";

interface Key {
  kind: "integer" | "string";
  sql: string;
}

interface NodeTable extends SourceTable {
  key: Key;
}

/** One end of some edges: a column of their table, read as a key of a node table. */
interface End {
  space: number;
  nodes: NodeTable;
  own: Column;
  key: Key;
}

type EdgeMapping = DatabaseMapping["edges"][number];

/**
 * Joins two keys of under 31 bits into one. It is no power of two, since PostgreSQL hashes a BIGINT by the
 * XOR of its halves, and pairs of similar keys would collide in every hash table.
 */
const PAIR_FACTOR = 2_654_435_761;

export async function readMapping(session: Session, mapping: DatabaseMapping, sink: Sink): Promise<void> {
  const reader = new MappingReader(session, sink);
  const { nodes, edges = [] } = record(mapping, "mapping");
  for (const [at, one] of list(nodes, "mapping.nodes").entries()) {
    const what = `mapping.nodes[${at}]`;
    const table = text(record(one, what).table, `${what}.table`);
    await reader.nodes(table, text(one.key, `${what}.key`), text(one.label ?? table, `${what}.label`));
  }
  for (const [at, one] of list(edges, "mapping.edges").entries()) {
    const what = `mapping.edges[${at}]`;
    for (const field of ["label", "table"] as const) text(record(one, what)[field], `${what}.${field}`);
    for (const end of ["source", "target"] as const)
      text(record(one[end], `${what}.${end}`).column, `${what}.${end}.column`);
    await reader.edges(one);
  }
}

class MappingReader {
  readonly #session: Session;
  readonly #sink: Sink;
  /** In the order of their key spaces. */
  readonly #nodeTables: NodeTable[] = [];

  constructor(session: Session, sink: Sink) {
    this.#session = session;
    this.#sink = sink;
  }

  async nodes(name: string, keyColumn: string, label: string): Promise<void> {
    if (this.#nodeTables.some((table) => table.name === name)) {
      throw new GsparqlError("input", `The mapping lists ${name} twice among its nodes.`);
    }
    const table = await describeTable(this.#session, name);
    const key = keyOf(column(table, keyColumn));
    this.#nodeTables.push({ ...table, key });
    this.#sink.add("nodeTable", [[name, table.sql, label, key.kind, key.sql]]);
    this.#attributes(table, table.columns, ["id", "label"]);
    await this.#keys([key], `${table.sql} AS t ORDER BY ${key.sql}`);
  }

  async edges({ label, table: name, source, target, key: keyColumn }: EdgeMapping): Promise<void> {
    const nodeTable = this.#nodeTables.find((table) => table.name === name);
    const table = nodeTable ?? (await describeTable(this.#session, name));
    const ends = [source, target].map((end): End => {
      const space = this.#nodeTables.findIndex((table) => table.name === end.table);
      if (space < 0)
        throw new GsparqlError(
          "input",
          `The ${label} edges end in ${end.table}, which is not among the mapping's nodes.`,
        );
      const nodes = this.#nodeTables[space];
      const own = column(table, end.column);
      return { space, nodes, own, key: keyOf(own, nodes.key.kind) };
    });

    // An edge is known by its declared key, or its row's as a node, or else one made of its ends.
    const conditions = await this.#hasBothEnds(table, label, ends);
    const rows = `${table.sql} AS t WHERE ${conditions.join(" AND ") || "TRUE"}`;
    const declared = keyColumn === undefined ? nodeTable?.key : keyOf(column(table, keyColumn));
    const key = declared ?? (await this.#linkKey(table, rows, ends));

    const description = ends.flatMap((end) => [end.space, end.key.sql]);
    this.#sink.add("edgeTable", [[name, table.sql, label, key.kind, key.sql, ...description, ...conditions]]);
    if (!nodeTable) {
      const others = table.columns.filter((one) => ends.every((end) => end.own !== one));
      this.#attributes(table, others, ["label"]);
    }
    await this.#keys([key, ends[0].key, ends[1].key], `${rows} ORDER BY ${key.sql}`);
  }

  #attributes(table: SourceTable, columns: Column[], builtIn: string[]): void {
    for (const { name, projections, rows, values, bits } of columns.filter(
      (one) => one.projections.length > 0,
    )) {
      // A column with a built-in attribute's name gains underscores until its name is free.
      let free = name;
      while (builtIn.includes(free) || (free !== name && columns.some((other) => other.name === free)))
        free += "_";
      if (free !== name)
        this.#sink.warn(`@${name} is built in, so ${table.name}.${name} is read as @${free}.`);
      this.#sink.add("column", [[free, rows, values, bits, ...projections.flat()]]);
    }
  }

  /** As text, since drivers round large integers. */
  async #keys(keys: Key[], from: string): Promise<void> {
    const columns = keys.map((key, at) => named(`CAST(${key.sql} AS TEXT)`, at));
    this.#sink.add(
      "keys",
      await this.#session.execute(aliased(`SELECT ${columns.join(", ")} FROM ${from}`), [], keys.length),
    );
  }

  /** The costlier test, that an end exists, is made in queries only where some row fails it. */
  async #hasBothEnds(table: SourceTable, label: string, ends: End[]): Promise<string[]> {
    const conditions = [];
    for (const { nodes, key } of ends) {
      if (nodes.name === table.name && nodes.key.sql === key.sql) continue;
      const given = `${key.sql} IS NOT NULL`;
      const theirs = nodes.key.sql.replaceAll(ALIAS, "node");
      const lacks = `NOT EXISTS (SELECT 1 FROM ${nodes.sql} AS node WHERE ${theirs} = ${key.sql})`;
      const [[count]] = await this.#session.execute(
        aliased(`SELECT COUNT(*) FROM ${table.sql} AS t WHERE ${given} AND ${lacks}`),
      );
      const dangles = Number(count) > 0;
      if (dangles)
        this.#sink.warn(
          `Rows of ${table.name} whose key is not in ${nodes.name} give no ${label} edge (${count}).`,
        );
      conditions.push(dangles ? `${key.sql} IN (SELECT ${theirs} FROM ${nodes.sql} AS node)` : given);
    }
    return conditions;
  }

  async #linkKey(table: SourceTable, rows: string, ends: End[]): Promise<Key> {
    const [source, target] = ends.map((end) => end.key.sql);
    // One integer takes far less memory than text.
    const pair: Key = ends.every((end) => end.key.kind === "integer" && end.own.bits < 31)
      ? { kind: "integer", sql: `(CAST(${source} AS BIGINT) * ${PAIR_FACTOR} + ${target})` }
      : { kind: "string", sql: `(CAST(${source} AS TEXT) || ':' || CAST(${target} AS TEXT))` };
    const repeats = await this.#session.execute(
      aliased(`SELECT 1 FROM ${rows} GROUP BY ${pair.sql} HAVING COUNT(*) > 1 LIMIT 1`),
    );
    if (repeats.length === 0) return pair;
    this.#sink.warn(
      `Rows of ${table.name} share both ends, so they are told apart by where they are stored. ` +
        "Give its edges a key, or refresh after every change to it.",
    );
    const isPostgres = this.#session.dialect === "postgres";
    return isPostgres
      ? { kind: "string", sql: `CAST(${ALIAS}.ctid AS TEXT)` }
      : { kind: "integer", sql: `${ALIAS}.rowid` };
  }
}

/** The column itself wherever that will do, so that its index serves. */
function keyOf({ sql, projections }: Column, wanted?: Key["kind"]): Key {
  const [kind, projection] = projections.length === 1 ? projections[0] : [];
  if (kind === "integer" && wanted !== "string") return { kind, sql };
  if (wanted === "integer") return { kind: wanted, sql: `CAST(${sql} AS BIGINT)` };
  return {
    kind: "string",
    sql: kind === "string" && projection?.startsWith(sql) ? projection : `CAST(${sql} AS TEXT)`,
  };
}

function column(table: SourceTable, name: string): Column {
  const found =
    table.columns.find((one) => one.name === name) ??
    table.columns.find((one) => one.name.toLowerCase() === String(name).toLowerCase());
  if (found) return found;
  const names = table.columns.map((one) => one.name).join(", ");
  throw errorWithHint("input", `The table ${table.name} has no column ${name}.`, `It has: ${names}.`);
}

function text(value: unknown, what: string): string {
  if (typeof value !== "string" || value === "") throw invalid(what, "a name", value);
  return value;
}
