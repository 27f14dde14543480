import { RemoteHandle } from "#bindings";
import { GraphCore } from "../engine/graph-core.ts";
import { call, liveInstance, release } from "../engine/instance.ts";
import type { Diagnostic } from "../types/index.ts";
import { readExport } from "./export.ts";
import { readMapping } from "./mapping.ts";
import { pack } from "./rows.ts";
import type { Session } from "./session.ts";
import { RECORDS, type Sink } from "./sink.ts";
import type { DatabaseMapping } from "./types.ts";

const ROWS_PER_CALL = 10_000;

/** What a connection holds in memory. */
export interface Topology {
  core: GraphCore;
  remote: RemoteHandle;
  warnings: Diagnostic[];
}

export async function readTopology(
  session: Session,
  mapping: DatabaseMapping | undefined,
): Promise<Topology> {
  const instance = await session.wait(liveInstance());
  const remote = call(instance, () => new RemoteHandle(session.dialect, mapping !== undefined));
  const warnings: Diagnostic[] = [];
  const sink: Sink = {
    add(record, rows) {
      for (let start = 0; start < rows.length; start += ROWS_PER_CALL) {
        const bytes = pack(rows.slice(start, start + ROWS_PER_CALL)).take();
        call(instance, () => remote.add(RECORDS.indexOf(record), rows[0].length, bytes));
      }
    },
    warn: (message) => warnings.push({ message, reason: message }),
  };
  try {
    await (mapping ? readMapping(session, mapping, sink) : readExport(session, sink));
    return { core: call(instance, () => new GraphCore(instance, remote.finish())), remote, warnings };
  } catch (error) {
    release(instance, remote);
    throw error;
  }
}

export function freeTopology({ core, remote }: Topology): void {
  release(core.instance, remote);
  core.free();
}
