// A few queries of each kind, to show that the largest graph answers. Only gsparql runs them.

import { instantiate, PARAMETER_SETS, type Query } from "./query.ts";

/** `edges` are the ends of some edges labelled tie0, twice as many as there are parameter sets. */
export function rmatQueries(edges: string[][]): Query[] {
  const constants = edges.slice(0, PARAMETER_SETS).map(([source], i) => ({
    source,
    target: edges[PARAMETER_SETS + i][1],
    number: 100 * (i + 1),
  }));
  const query = (id: string, title: string, text: (given: (typeof constants)[0]) => string): Query =>
    instantiate({ id, title, constants, write: (given) => ({ gsparql: text(given) }) });
  return [
    query(
      "lookup",
      "Nodes by two attributes",
      ({ number }) =>
        `SELECT ?a ?word WHERE { ?a @n0 ?n. ?a @n1 ?word. FILTER(?n >= ${number} && ?n < ${number + 10}) }`,
    ),
    query(
      "edge-join",
      "Edges by their attribute and their target's",
      ({ number }) =>
        `SELECT ?a ?b ?n WHERE { ?a ?e ?b. ?e @e2 ?v. ?b @n2 ?n. FILTER(?v >= ${number} && ?v < ${number + 20}) }`,
    ),
    query(
      "two-labels",
      "Count a chain of two labels",
      () => "SELECT (COUNT(*) AS ?n) WHERE { ?a tie0 ?b. ?b tie1 ?c }",
    ),
    query(
      "reach-count",
      "Count what a node reaches over any label",
      ({ source }) => `SELECT (COUNT(*) AS ?n) WHERE { ?a @id "${source}". ?a ??p ?b }`,
    ),
    query(
      "shortest-any",
      "One shortest path over any label",
      ({ source, target }) => `SELECT ?*p WHERE { ?a @id "${source}". ?b @id "${target}". ?a ?*p ?b }`,
    ),
  ];
}
