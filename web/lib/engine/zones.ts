// The rules of time zones, which the engine takes from `Intl` rather than carry a table of its own.

/** A query can compute any number of names, so the formats are not kept for ever. */
const MOST_KEPT_FORMATS = 1000;
/** The seconds that a `Date` can hold, either side of 1970. Beyond them, a zone keeps its offset. */
const FURTHEST_SECOND = 8.6e12;

const formats = new Map<string, Intl.DateTimeFormat>();

/** How many seconds the zone is ahead of UTC at an instant, or nothing if there is no such zone. */
export function zoneOffset(zone: string, epochSeconds: number): number | undefined {
  const instant = 1000 * Math.max(-FURTHEST_SECOND, Math.min(epochSeconds, FURTHEST_SECOND));
  const text = formatFor(zone)?.format(instant);
  if (text === undefined) return undefined;
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT([-+−])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? [];
  const offset = 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);
  return sign === "+" ? offset : -offset;
}

function formatFor(timeZone: string): Intl.DateTimeFormat | undefined {
  let format = formats.get(timeZone);
  if (format) return format;
  try {
    format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  } catch {
    return undefined;
  }
  if (formats.size === MOST_KEPT_FORMATS) formats.clear();
  formats.set(timeZone, format);
  return format;
}
