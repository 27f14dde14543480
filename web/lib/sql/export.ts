// Reads the catalogue and the topology from the tables of exportSql().

import { errorWithHint, GsparqlError } from "../error.ts";
import type { Session } from "./session.ts";
import type { Sink } from "./sink.ts";

const PAGE_ROWS = 100_000;
const CATALOG = `SELECT Holds, Name, TableName, Kinds, RowCount, IDCount, ValueCount, Bits, FractionBits, Escaped, Labels
FROM GraphCatalog`;
const FURTHER_LABELS = `SELECT l.ID, l.Value
FROM NodeLabel AS l JOIN Node AS n ON n.ID = l.ID
WHERE l.Value != n.Label`;

export async function readExport(session: Session, sink: Sink): Promise<void> {
  sink.add("catalog", await session.execute(CATALOG, [], 11).catch(explainMissingCatalog));
  await readPages(session, "Node", ["ID", "Value", "Label", "Key"], (rows) => sink.add("node", rows));
  sink.add("nodeLabel", await session.execute(FURTHER_LABELS, [], 2));
  const edgeColumns = ["ID", "Value", "Label", "sID", "dID", "Undirected"];
  await readPages(session, "Edge", edgeColumns, (rows) => sink.add("edge", rows));
}

async function readPages(
  session: Session,
  table: string,
  columns: string[],
  take: (rows: unknown[][]) => void,
): Promise<void> {
  for (let last = -1; ; ) {
    const sql = `SELECT ${columns.join(", ")} FROM ${table} WHERE ID > ${last} ORDER BY ID LIMIT ${PAGE_ROWS}`;
    const rows = await session.execute(sql, [], columns.length);
    take(rows);
    if (rows.length < PAGE_ROWS) return;
    last = Number(rows[PAGE_ROWS - 1][0]);
  }
}

function explainMissingCatalog(error: unknown): never {
  if (!(error instanceof GsparqlError) || !/graphcatalog/i.test(error.message)) throw error;
  const hint = "Run the script from exportSql() in it, or give a mapping of your own tables.";
  throw errorWithHint("engine", `${error.message.split("\n")[0]}.`, hint, error.cause);
}
