// `analyze()` is a call of one of the engine's procedures, written for the caller.

import { amount, choice, optionalNames, record } from "./arguments.ts";
import type { RequestOptions } from "./engine/request.ts";
import { GsparqlError, invalid } from "./error.ts";
import type { Algorithm, AnalyzeOptions, Diagnostic, QueryResult } from "./types/index.ts";

export const ALGORITHMS: readonly Algorithm[] = [
  "degree",
  "pageRank",
  "betweenness",
  "closeness",
  "clustering",
  "components",
  "strongComponents",
  "communities",
  "coreNumber",
];

/** What says how the work is run, and not what it works out. */
const RUN_OPTIONS = ["timeoutMs", "limits", "signal", "onProgress"];

/** The statement and its options. */
export function analysisCall(algorithm: Algorithm, options: AnalyzeOptions): [string, RequestOptions] {
  choice(algorithm ?? null, "The algorithm", ALGORITHMS);
  const { labels, nodeLabels, undirected, weight, write, seed, samples, ...rest } = record(
    options,
    "The options",
  );
  if (seed !== undefined && !Number.isFinite(seed)) throw invalid("seed", "a number", seed);
  const settings = {
    labels: optionalNames(labels, "labels"),
    nodeLabels: optionalNames(nodeLabels, "nodeLabels"),
    undirected,
    weight,
    write,
    seed,
    samples: samples === undefined ? undefined : Math.min(amount(samples, "samples"), 2 ** 32),
  };
  for (const name of Object.keys(rest))
    choice(name, "An option's name", [...Object.keys(settings), ...RUN_OPTIONS]);

  const given = Object.entries(settings).filter(([, value]) => value !== undefined && value !== null);
  const map = given.map(([name]) => `${name}: $${name}`).join(", ");
  const params = Object.fromEntries(given) as RequestOptions["params"];
  return [`CALL ${algorithm}({${map}})`, { ...rest, language: "cypher", params, hidesProperties: true }];
}

export function analysisResult<T extends Pick<QueryResult, "warnings">>(result: T): T {
  return { ...result, warnings: result.warnings.map(withoutPlace) };
}

/** What is wrong with the statement is wrong with the caller's options. */
export function rethrowAsAnalysis(error: unknown): never {
  if (!(error instanceof GsparqlError && error.span)) throw error;
  const diagnostic = withoutPlace(error);
  throw new GsparqlError(error.code === "semantic" ? "input" : error.code, diagnostic.message, diagnostic);
}

/** The place is in a text that the caller never saw. */
function withoutPlace({ reason, hint }: Diagnostic): Diagnostic {
  return hint ? { message: `${reason} ${hint}`, reason, hint } : { message: reason, reason };
}
