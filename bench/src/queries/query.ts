import type { EngineId } from "../engines/index.ts";

/** How many sets of constants are drawn for a template. */
export const PARAMETER_SETS = 5;

/** Of several shortest paths an engine may give any, so those compare by their ends and length or cost. */
export type Comparison = "rows" | "length" | "cost";

/** One way to write a query for one engine, with a text for each set of constants. */
export interface Form {
  name: string;
  texts: string[];
}

export interface Query {
  id: string;
  title: string;
  comparison: Comparison;
  /** For each engine its forms, the fastest first, or the reason why it cannot express the query. */
  forms: Partial<Record<EngineId, Form[] | string>>;
}

/** One text, or several by name with the fastest first, or the reason why there is none. */
export type QueryText = string | Record<string, string> | Inexpressible;
export type EngineTexts = Partial<Record<EngineId, QueryText>>;

export class Inexpressible {
  constructor(readonly reason: string) {}
}

export interface Template<Constants> {
  id: string;
  title: string;
  comparison?: Comparison;
  constants: Constants[];
  write(constants: Constants): EngineTexts;
}

export function instantiate<Constants>(template: Template<Constants>): Query {
  const { id, title, comparison = "rows", constants, write } = template;
  const instances = constants.map(write);
  if (instances.length === 0) throw new Error(`The data has no constants that give "${id}" an answer`);
  const forms: Query["forms"] = {};
  for (const [engine, text] of Object.entries(instances[0]) as [EngineId, QueryText][]) {
    forms[engine] =
      text instanceof Inexpressible
        ? text.reason
        : Object.keys(named(text)).map((name) => ({
            name,
            texts: instances.map((instance) => named(instance[engine])[name]),
          }));
  }
  return { id, title, comparison, forms };
}

function named(text: QueryText | undefined): Record<string, string> {
  return typeof text === "string" ? { plain: text } : (text as Record<string, string>);
}
