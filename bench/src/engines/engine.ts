import type { Algorithm } from "gsparql";
import type { CsvTable } from "../data/table.ts";

/** An engine under test. Importing its adapter must not load it: `start` does, on the clock. */
export interface Engine {
  name: string;
  /** The folder of its package.json, from the repository's root. */
  folder: string;
  /** The WebAssembly module, within that folder. */
  wasm: string;
  /** What starts a comment in its query language. */
  comment: string;
  /** The first query of a fresh process, which ends the start-up. */
  trivialQuery: string;
  /** Turns a CSV file into a format that the engine reads, off the clock. */
  convert?(table: CsvTable, csv: Uint8Array): Uint8Array;
  start(): Promise<Database>;
}

export interface Input extends CsvTable {
  bytes: Uint8Array;
}

export interface Database {
  /** Returns once the engine takes queries. What it builds lazily counts in those. */
  load(inputs: Input[]): void | Promise<void>;
  /** From text to JavaScript rows, in whichever shape the engine gives most cheaply. */
  query(text: string): unknown[];
  /** Off the clock: the values of one of those rows in order, a path as an array of node ids. */
  values(row: unknown): unknown[];
  /** Plans a query and does not run it. */
  plan?(text: string): void;
  /** Gives the number of nodes that got a value. */
  analyze?(algorithm: Algorithm): number;
  snapshot?(): Uint8Array;
  memoryBytes?(): number;
}
