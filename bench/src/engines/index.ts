import { duckdb } from "./duckdb.ts";
import type { Engine } from "./engine.ts";
import { cypher, gsparql } from "./gsparql.ts";
import { ladybug } from "./ladybug.ts";
import { oxigraph } from "./oxigraph.ts";
import { sqlite } from "./sqlite.ts";

export const ENGINES = { gsparql, cypher, sqlite, duckdb, ladybug, oxigraph } satisfies Record<
  string,
  Engine
>;

export type EngineId = keyof typeof ENGINES;

export const ENGINE_IDS = Object.keys(ENGINES) as EngineId[];
export const PEER_IDS: EngineId[] = ENGINE_IDS.filter((id) => id !== "gsparql" && id !== "cypher");
