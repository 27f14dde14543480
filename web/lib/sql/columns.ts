// What a user's table holds, and the SQL that reads each column as our kinds of value.

import { GsparqlError } from "../error.ts";
import type { Dialect, Kind } from "../types/index.ts";
import type { Session } from "./session.ts";

/** Stands for the table's alias, as in crate/src/sql/schema.rs. */
export const ALIAS = "\0";
/** Distinct values are counted among this many rows. */
const SAMPLE_ROWS = 10_000;
/** Numbers may grow by this many bits before the statistics are read again. */
const HEADROOM_BITS = 4;
/** One more than the largest finite float has before its point. */
const INFINITE_BITS = 1025;

export interface SourceTable {
  name: string;
  sql: string;
  columns: Column[];
}

export interface Column {
  name: string;
  /** The column as it is. */
  sql: string;
  /** For each kind that it holds, SQL that is NULL for any other. A float's also gives the integers. */
  projections: [Kind, string][];
  rows: number;
  values: number;
  bits: number;
}

export async function describeTable(session: Session, name: string): Promise<SourceTable> {
  const { dialect } = session;
  const sql = name.split(".").map(quoted).join(".");
  const declared = await declaredColumns(session, name, sql);
  if (declared.length === 0) {
    throw new GsparqlError("input", `The mapping names the table ${name}, which the database lacks.`);
  }
  const typed = declared.map(([name, type]) => ({
    name: String(name),
    sql: `${ALIAS}.${quoted(String(name))}`,
    type: String(type).toLowerCase(),
  }));
  const readable = typed.filter(({ type }) => !/^(blob|bytea)$/.test(type));

  // Three figures for each column come from the whole table, and two more from a sample of it.
  const wholeSql = readable.flatMap((column) => statisticsSql(dialect, column.sql, column.type));
  const whole = await selectOneRow(session, sql, wholeSql);
  const sampleSql = readable.flatMap(({ sql }) => [`COUNT(${sql})`, `COUNT(DISTINCT CAST(${sql} AS TEXT))`]);
  const sample = await selectOneRow(session, `(SELECT * FROM ${sql} LIMIT ${SAMPLE_ROWS})`, sampleSql);

  const columns = readable.map(({ name, sql, type }, at): Column => {
    const [count, largest, storageClasses] = whole.slice(3 * at);
    const rows = Number(count);
    const magnitude = Number(largest ?? 0);
    const projections =
      dialect === "sqlite"
        ? dynamicProjections(sql, type, String(storageClasses))
        : [typedProjection(dialect, sql, type, magnitude)];

    // Where the sample's values seldom repeat, the rest of the table is taken to go on that way.
    const sampled = Number(sample[2 * at]);
    const distinct = Number(sample[2 * at + 1]);
    const values = distinct > sampled / 2 ? Math.round((distinct * rows) / sampled) : distinct;
    const bits = Number.isFinite(magnitude)
      ? Math.ceil(Math.log2(magnitude + 1)) + HEADROOM_BITS
      : INFINITE_BITS;
    return { name, sql, projections, rows, values, bits };
  });
  return { name, sql, columns };
}

async function selectOneRow(session: Session, from: string, aggregates: string[]): Promise<unknown[]> {
  // The constant keeps the statement valid when there are no aggregates.
  const list = ["1", ...aggregates].map(named).join(", ");
  const [row] = await session.execute(aliased(`SELECT ${list} FROM ${from} AS t`));
  return row.slice(1);
}

/** For a statement of our own, which calls the table `t`. */
export function aliased(sql: string): string {
  return sql.replaceAll(ALIAS, "t");
}

/** Some drivers key a row by its columns' names. */
export function named(sql: string, position: number): string {
  return `${sql} AS c${position}`;
}

function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

function declaredColumns(session: Session, name: string, sql: string): Promise<unknown[][]> {
  const [table, schema] = name.split(".").reverse();
  switch (session.dialect) {
    case "sqlite":
      return session.execute("SELECT name, type FROM pragma_table_xinfo(?, ?) WHERE hidden != 1", [
        table,
        schema ?? "main",
      ]);
    case "postgres":
      return session.execute(
        `SELECT attname::TEXT, format_type(atttypid, NULL) FROM pg_attribute
WHERE attrelid = to_regclass($1::TEXT) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
        [sql],
      );
    case "duckdb":
      return session.execute(
        `SELECT column_name, data_type FROM information_schema.columns
WHERE table_catalog = current_database() AND lower(table_name) = lower($1::TEXT)
  AND lower(table_schema) = lower(COALESCE(NULLIF($2::TEXT, ''), current_schema()))
ORDER BY ordinal_position`,
        [table, schema ?? ""],
      );
  }
}

const INTEGER = /^(u?(tiny|small)int|u?integer|bigint)$/;
const NUMBER =
  /^(u?(tiny|small|big|huge)int|u?integer|real|float|double( precision)?|(numeric|decimal)(\(.*\))?)$/;

/** The count of values, the largest magnitude, and in SQLite what they are stored as. */
function statisticsSql(dialect: Dialect, sql: string, type: string): string[] {
  const isNumber = dialect === "sqlite" || NUMBER.test(type);
  const isTime = `typeof(${sql}) = 'text' AND ${sql} LIKE '____-__-__%' AND datetime(${sql}) IS NOT NULL`;
  const time = `CASE WHEN ${sql} IS date(${sql}) THEN 'date' ELSE 'time' END`;
  const stored = /date|timestamp/.test(type)
    ? `CASE WHEN ${isTime} THEN ${time} ELSE typeof(${sql}) END`
    : `typeof(${sql})`;
  return [
    `COUNT(${sql})`,
    isNumber ? `MAX(ABS(CAST(${sql} AS FLOAT8)))` : "0",
    dialect === "sqlite" ? `GROUP_CONCAT(DISTINCT ${stored})` : "0",
  ];
}

function typedProjection(dialect: Dialect, sql: string, type: string, magnitude: number): [Kind, string] {
  const text = `CAST(${sql} AS TEXT)`;
  if (INTEGER.test(type))
    return ["integer", dialect === "duckdb" && type !== "bigint" ? `CAST(${sql} AS BIGINT)` : sql];
  if (NUMBER.test(type)) {
    // Through text, so that a 32-bit 0.1 stays 0.1.
    const float = type.startsWith("double") ? sql : `CAST(${text} AS FLOAT8)`;
    return ["float", Number.isNaN(magnitude) ? `NULLIF(${float}, 'NaN'::FLOAT8)` : float];
  }
  if (type === "boolean" || type === "date") return [type, sql];
  if (type === "timestamp with time zone") {
    return [
      "date-time",
      dialect === "postgres" ? `(${sql} AT TIME ZONE 'UTC')` : `make_timestamp(epoch_us(${sql}))`,
    ];
  }
  if (/^timestamp( without time zone)?$/.test(type)) return ["date-time", sql];
  if (/^timestamp_[nm]?s$/.test(type)) return ["date-time", `CAST(${sql} AS TIMESTAMP)`];
  return ["string", /^(text|varchar|character varying)$/.test(type) ? sql : text];
}

/** An SQLite column holds whatever was put in it. Its declared type only tells booleans and times. */
function dynamicProjections(sql: string, type: string, stored: string): [Kind, string][] {
  const found = new Set(stored.split(",").filter((name) => name !== "null"));
  const only = (...names: string[]): boolean =>
    found.size > 0 && [...found].every((name) => names.includes(name));

  // A column of one kind needs no test on each row.
  if (only("date")) return [["date", `CAST(${sql} AS TEXT)`]];
  if (only("date", "time"))
    return [["date-time", `replace(strftime('%Y-%m-%dT%H:%M:%f', ${sql}), '.000', '')`]];
  if (only("integer") && type.startsWith("bool")) return [["boolean", `(${sql} != 0)`]];
  if (only("text") && /char|clob|text/.test(type)) return [["string", `${sql} COLLATE BINARY`]];

  // Any other is split by what each value is stored as.
  const where = (...names: string[]): string =>
    only(...names) && names[0] !== "text"
      ? sql
      : `CASE WHEN typeof(${sql}) IN ('${names.join("', '")}') THEN ${sql} END`;
  const projections: [Kind, string][] = [];
  if (found.has("integer")) projections.push(["integer", where("integer")]);
  if (found.has("real")) projections.push(["float", where("integer", "real")]);
  if (["text", "date", "time"].some((name) => found.has(name))) projections.push(["string", where("text")]);
  return projections;
}
