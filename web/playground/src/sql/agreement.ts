import { isGraphValue, type Row, type Value } from "gsparql/worker";

/** Sums of floats depend on the order of adding, so their last digits are not compared. */
const FLOAT_DIGITS = 12;

/** Whether two answers hold the same rows, as often, in any order. */
export function sameRows(columns: string[], ours: Row[], theirs: Row[]): boolean {
  if (ours.length !== theirs.length) return false;
  const keyOf = (row: Row) => JSON.stringify(columns.map((name) => identityOf(row[name])));
  const counts = new Map<string, number>();
  for (const key of ours.map(keyOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
  return theirs.map(keyOf).every((key) => {
    const left = counts.get(key) ?? 0;
    counts.set(key, left - 1);
    return left > 0;
  });
}

function identityOf(value: Value): unknown {
  if (typeof value === "bigint") return ["integer", String(value)];
  if (typeof value === "number" && !Number.isInteger(value)) return Number(value.toPrecision(FLOAT_DIGITS));
  if (value === null || typeof value !== "object") return value;
  if (!isGraphValue(value)) return Object.entries(value).map(([key, member]) => [key, identityOf(member)]);
  return value.kind === "path"
    ? [...value.nodes, ...value.edges].map(({ id }) => id)
    : [value.kind, value.id];
}
