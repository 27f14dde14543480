const grouped = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const significant = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const compacted = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export function number(value: number): string {
  return grouped.format(value);
}

/** Any number, to as many digits as a legend needs. */
export function amount(value: number): string {
  if (Number.isNaN(value)) return "";
  return Math.abs(value) >= 1000 ? number(value) : significant.format(value);
}

export function count(value: number, noun: string): string {
  return `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
}

/** At most five characters. */
export function compact(value: number): string {
  if (value >= 1e15) return Number.isFinite(value) ? value.toExponential(0).replace("+", "") : "∞";
  return value < 10_000 ? number(value) : compacted.format(value);
}

/** Browsers round their clock to a tenth of a millisecond. */
export function duration(ms: number): string {
  if (ms < 0.05) return "<0.1 ms";
  if (ms < 10) return `${ms.toFixed(1)} ms`;
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}
