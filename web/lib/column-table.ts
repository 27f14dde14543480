// Collects a result by column.

import type { ColumnResult, Value } from "./types/index.ts";

const FIRST_CAPACITY = 256;

/** A column is a typed array for as long as it has seen only numbers. */
class Column {
  private numbers = new Float64Array(FIRST_CAPACITY);
  private length = 0;
  private values: Value[] | undefined;

  push(value: Value): void {
    if (this.values) {
      this.values.push(value);
    } else if (typeof value === "number") {
      if (this.length === this.numbers.length) this.grow();
      this.numbers[this.length++] = value;
    } else {
      this.values = [...this.numbers.subarray(0, this.length), value];
    }
  }

  finish(): ArrayLike<Value> {
    return this.values ?? this.numbers.slice(0, this.length);
  }

  private grow(): void {
    const larger = new Float64Array(2 * this.numbers.length);
    larger.set(this.numbers);
    this.numbers = larger;
  }
}

export class ColumnTable {
  private readonly names: readonly string[];
  private readonly columns: Column[];
  private rowCount = 0;

  constructor(names: readonly string[]) {
    this.names = names;
    this.columns = names.map(() => new Column());
  }

  /** Adds `count` rows, whose values `cells` gives row by row. */
  append(count: number, cells: { cell(): unknown }): void {
    for (let left = count; left > 0; left--) {
      for (const column of this.columns) column.push(cells.cell() as Value);
    }
    this.rowCount += count;
  }

  appendRow(row: Record<string, Value>): void {
    for (const [at, name] of this.names.entries()) this.columns[at].push(row[name]);
    this.rowCount++;
  }

  finish(truncated: boolean): ColumnResult {
    const columns = Object.fromEntries(this.names.map((name, at) => [name, this.columns[at].finish()]));
    return { rowCount: this.rowCount, columns, truncated };
  }
}
