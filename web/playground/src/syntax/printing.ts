// How a graph's names and values are written in a query.

import type { AttributeValue, Kind } from "gsparql/worker";
import { GSQL_KEYWORDS, KEYWORDS } from "./words.ts";

const RESERVED = new Set([...KEYWORDS, "FILTERPATH", "TRUE", "FALSE", "A"]);

export function printLabel(name: string): string {
  return isPlain(name) && !RESERVED.has(name.toUpperCase()) ? name : JSON.stringify(name);
}

export function printAttribute(name: string): string {
  return `@${isPlain(name) ? name : JSON.stringify(name)}`;
}

/** Dates reach us as text, so the attribute's kinds tell them apart. */
export function printValue(value: AttributeValue, kinds: Kind[] = []): string {
  if (typeof value !== "string") return String(value);
  const text = JSON.stringify(value);
  if (kinds.includes("date") && /^\d{4}-\d\d-\d\d$/.test(value)) return `${text}^^xsd:date`;
  if (kinds.includes("date-time") && /^\d{4}-\d\d-\d\dT/.test(value)) return `${text}^^xsd:dateTime`;
  return text;
}

export function printSqlName(name: string): string {
  const plain = /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) && !GSQL_KEYWORDS.includes(name.toUpperCase());
  return plain ? name : `"${name.replaceAll('"', '""')}"`;
}

function isPlain(name: string): boolean {
  return /^[\p{L}_][\p{L}\p{N}_]*(?:-[\p{L}\p{N}_]+)*$/u.test(name);
}
