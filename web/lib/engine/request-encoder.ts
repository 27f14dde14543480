// Packs arguments into bytes for the module, which reads them in crate/src/wasm/request_decoder.rs.

import type { GraphEdge, GraphNode } from "../types/index.ts";

// The tags of values.
const FALSE = 0;
const TRUE = 1;
const NUMBER = 2;
const BIGINT = 3;
const TEXT = 4;
const TIME = 5;
const NODE = 6;
const EDGE = 7;
const NULL = 8;
const LIST = 9;
const MAP = 10;
const FLOAT = 11;

/** The years 0 to 9999. */
const FIRST_TIME = -62_167_219_200_000;
const LAST_TIME = 253_402_300_799_999;
/** Up to here, copying by hand is faster than calling the encoder. */
const SHORT_TEXT = 32;
/** A buffer larger than this is not kept for the next request. */
const MOST_KEPT_BYTES = 1 << 20;

/** What `scalar` takes, as errors say it. */
export const SCALAR = "a string, a number, a boolean, a 64-bit bigint or a Date in the years 0 to 9999";

const utf8 = new TextEncoder();
let spare: RequestEncoder | undefined;

export class RequestEncoder {
  length = 0;
  private bytes = new Uint8Array(4096);
  private view = new DataView(this.bytes.buffer);

  /** An empty encoder, reused if one was given back: a new buffer costs as much as a small query. */
  static borrow(): RequestEncoder {
    const encoder = spare ?? new RequestEncoder();
    spare = undefined;
    return encoder;
  }

  /** As `take`, for an encoder from `borrow`. The next borrower overwrites the bytes. */
  giveBack(): Uint8Array {
    if (this.bytes.length <= MOST_KEPT_BYTES) spare = this;
    return this.take();
  }

  /** What was written so far. Writing again overwrites it. */
  take(): Uint8Array {
    const { length } = this;
    this.length = 0;
    return new Uint8Array(this.view.buffer, 0, length);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  flag(value: boolean): void {
    this.byte(value ? 1 : 0);
  }

  integer(value: number): void {
    this.reserve(4);
    this.view.setUint32(this.length, value, true);
    this.length += 4;
  }

  float(value: number): void {
    this.reserve(8);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  text(text: string): void {
    // A UTF-16 unit takes at most three bytes.
    this.reserve(4 + 3 * text.length);
    const start = this.length + 4;
    const size =
      text.length <= SHORT_TEXT && this.copyAscii(text, start)
        ? text.length
        : utf8.encodeInto(text, new Uint8Array(this.view.buffer, start)).written;
    this.view.setUint32(this.length, size, true);
    this.length = start + size;
  }

  /** An id or a label. Gives false, and writes nothing, for what is neither a string nor a number. */
  name(name: unknown): boolean {
    if (typeof name === "string") this.text(name);
    else if (Number.isFinite(name) || typeof name === "bigint") this.text(`${name}`);
    else return false;
    return true;
  }

  optionalName(name: unknown): boolean {
    const given = name !== undefined && name !== null;
    this.flag(given);
    return !given || this.name(name);
  }

  /** Gives false for what is no scalar, so that the caller need not build a description each time. */
  scalar(value: unknown): boolean {
    if (typeof value === "string") {
      this.byte(TEXT);
      this.text(value);
    } else if (typeof value === "number" && !Number.isNaN(value)) {
      this.byte(NUMBER);
      this.float(value);
    } else if (typeof value === "boolean") {
      this.byte(value ? TRUE : FALSE);
    } else if (typeof value === "bigint" && BigInt.asIntN(64, value) === value) {
      this.byte(BIGINT);
      this.reserve(8);
      this.view.setBigInt64(this.length, value, true);
      this.length += 8;
    } else if (value instanceof Date && value.getTime() >= FIRST_TIME && value.getTime() <= LAST_TIME) {
      this.byte(TIME);
      this.float(value.getTime());
    } else {
      return false;
    }
    return true;
  }

  /** Unlike in `scalar`, a whole number stays a float, and NaN is one. */
  floatValue(value: number): void {
    this.byte(FLOAT);
    this.float(value);
  }

  null(): void {
    this.byte(NULL);
  }

  /** The next `length` values are its members. */
  list(length: number): void {
    this.byte(LIST);
    this.integer(length);
  }

  /** A key as text, and then a value, follow for each entry. */
  map(size: number): void {
    this.byte(MAP);
    this.integer(size);
  }

  /** A node or an edge, as results give them. */
  element(value: unknown): boolean {
    const element = value as GraphNode | GraphEdge | null | undefined;
    if (element?.kind === "node") {
      this.byte(NODE);
      return this.name(element.id);
    }
    if (element?.kind !== "edge") return false;
    this.byte(EDGE);
    return [element.id, element.label, element.source, element.target].every((name) => this.name(name));
  }

  private copyAscii(text: string, start: number): boolean {
    const { bytes } = this;
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      if (unit > 127) return false;
      bytes[start + at] = unit;
    }
    return true;
  }

  private reserve(size: number): void {
    if (this.length + size <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(2 * this.bytes.length, this.length + size));
    larger.set(this.bytes);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
