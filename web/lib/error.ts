import type { Diagnostic, ErrorCode, Span } from "./types/index.ts";

/** An error as plain data, as it leaves the engine or a worker. */
export type ErrorData = Diagnostic & { code: ErrorCode };

/** Every error that this package throws. */
export class GsparqlError extends Error implements Diagnostic {
  override readonly name = "GsparqlError";
  readonly code: ErrorCode;
  /** The message without its place and its hint. */
  readonly reason: string;
  declare readonly hint?: string;
  declare readonly span?: Span;
  declare readonly file?: string;
  /** Counted from 1, in the query or in `file`. */
  declare readonly line?: number;
  declare readonly column?: number;

  constructor(code: ErrorCode, message: string, details: Partial<Diagnostic> & { cause?: unknown } = {}) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.reason = details.reason ?? message;
    for (const key of ["hint", "span", "file", "line", "column"] as const) {
      if (details[key] !== undefined) Object.assign(this, { [key]: details[key] });
    }
  }

  toJSON(): ErrorData {
    return { ...this, message: this.message };
  }
}

export function errorFromData(data: ErrorData): GsparqlError {
  return new GsparqlError(data.code, data.message, data);
}

export function errorWithHint(code: ErrorCode, reason: string, hint: string, cause?: unknown): GsparqlError {
  const details = cause === undefined ? { reason, hint } : { reason, hint, cause };
  return new GsparqlError(code, `${reason} ${hint}`, details);
}

/** For an argument that is not what it should be. `what` names it, as in `nodes[3].id`. */
export function invalid(what: string, expected: string, found: unknown): GsparqlError {
  return new GsparqlError("input", `${what} must be ${expected}, but is ${describe(found)}.`);
}

export function freed(what: string): GsparqlError {
  return new GsparqlError("input", `This ${what} can no longer be used: free() was called on it.`);
}

export function cancelled(signal: AbortSignal): GsparqlError {
  return new GsparqlError("cancelled", "The work was cancelled.", { cause: signal.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw cancelled(signal);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function describe(value: unknown): string {
  if (value === undefined) return "missing";
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "an invalid Date" : value.toISOString();
  return Array.isArray(value) ? "an array" : "an object";
}
