// A database's rows, packed for the module.

import { RequestEncoder } from "../engine/request-encoder.ts";
import { errorWithHint } from "../error.ts";

export function pack(rows: readonly (readonly unknown[])[], into = new RequestEncoder()): RequestEncoder {
  for (const row of rows) {
    for (const cell of row) {
      if (cell === null || cell === undefined || Number.isNaN(cell)) into.null();
      else if (!into.scalar(cell)) {
        const reason = `The database gave a value of type ${typeof cell} that cannot be read.`;
        const hint = "execute() must give strings, numbers, 64-bit bigints, booleans and nulls.";
        throw errorWithHint("engine", reason, hint);
      }
    }
  }
  return into;
}
