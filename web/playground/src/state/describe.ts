import { type ElementDetails, type Graph, GsparqlError } from "gsparql/worker";

/** Undefined for a node that a statement has deleted, since a result or a drawing may still show it. */
export async function describeNodes(
  engine: Graph,
  ids: string[],
  attributes: string[],
): Promise<(ElementDetails | undefined)[]> {
  try {
    return await engine.describe(ids, { attributes });
  } catch (error) {
    if (!(error instanceof GsparqlError) || error.code !== "input") throw error;
    if (ids.length <= 1) return ids.map(() => undefined);
    // One unknown id fails the whole call, so each half is tried by itself.
    const middle = ids.length >> 1;
    const halves = [ids.slice(0, middle), ids.slice(middle)];
    return (await Promise.all(halves.map((half) => describeNodes(engine, half, attributes)))).flat();
  }
}
