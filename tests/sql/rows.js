// Rows as text, so that two answers can be compared.

/** Values that our language holds equal are printed alike, since either may stand for both after a join. */
function print(value) {
  if (typeof value === "bigint" && BigInt(Number(value)) !== value) return `${value}`;
  if (typeof value === "bigint" || typeof value === "number")
    return Number(value).toPrecision(Number.isInteger(Number(value)) ? 21 : 12);
  if (typeof value === "string") return JSON.stringify(value.replace("T00:00:00Z", ""));
  return JSON.stringify(value);
}

export function lines(rows, ordered = false) {
  const printed = rows.map((row) => row.map(print).join(" | "));
  return ordered ? printed : printed.sort();
}

export function resultLines({ columns, rows }, ordered = false, change = (value) => value) {
  return lines(
    rows.map((row) => columns.map((name) => change(row[name]))),
    ordered,
  );
}

/** How many random cases to run. `RANDOM_SCALE=20` looks further. */
export const scaled = (count) => count * Number(process.env.RANDOM_SCALE ?? 1);
export const range = (count) => Array.from({ length: count }, (_, at) => at);
