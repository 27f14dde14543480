import { checkOutput, checkResultSize } from "./arguments.ts";
import type { Cursor } from "./engine/cursor.ts";
import type { GraphCore } from "./engine/graph-core.ts";
import { STEP_BUDGET, STEPS_PER_CALL } from "./engine/job.ts";
import type { Limits, QueryResult } from "./types/index.ts";

export function collectRows(cursor: Cursor, limits: Limits | undefined): QueryResult {
  try {
    checkOutput(cursor.output, "rows");
    while (!cursor.done) {
      checkResultSize(cursor.resultBytes, limits);
      cursor.advance(STEPS_PER_CALL, STEP_BUDGET);
    }
  } finally {
    cursor.close();
  }
  const { columns, rows, truncated, warnings } = cursor;
  return { columns, rows, truncated, warnings };
}

export function collectGraph(cursor: Cursor): GraphCore {
  try {
    checkOutput(cursor.output, "graph");
    while (!cursor.done) cursor.advance(STEPS_PER_CALL, STEP_BUDGET);
    return cursor.takeGraph();
  } finally {
    cursor.close();
  }
}
