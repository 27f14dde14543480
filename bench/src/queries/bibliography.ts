// The twelve templates of web/samples, which has them in G-SPARQL, in Cypher and in the languages of the peers.

import type { Bibliography } from "../../../web/samples/bibliography.ts";
import { type Constants, drawConstants, RECENT_YEAR } from "../../../web/samples/bibliography-parameters.ts";
import { TEMPLATES, type Template, type TemplateId } from "../../../web/samples/bibliography-queries.ts";
import * as cypher from "./cypher.ts";
import * as ladybug from "./ladybug.ts";
import { range } from "./path-shape.ts";
import { type EngineTexts, instantiate, PARAMETER_SETS, type Query } from "./query.ts";
import * as sparql from "./sparql.ts";
import * as sql from "./sql.ts";

const PEER_TEXTS: Record<TemplateId, (constants: Constants) => EngineTexts> = {
  "co-authors": coAuthors,
  connected,
  paths: (constants) => paths(constants, 4),
  "shortest-paths": shortestPaths,
  "any-label": (constants) => paths(constants, 4, "any label"),
  "short-paths": (constants) => paths(constants, 3),
  "prolific-paths": (constants) => paths(constants, 4, "prolific"),
  chain,
  star,
  citations: (constants) => citations(constants, false),
  "external-citations": (constants) => citations(constants, true),
  "near-both": nearBoth,
};

export function bibliographyQueries(data: Bibliography): Query[] {
  return Object.entries<Template>(TEMPLATES).map(([id, template]) =>
    instantiate({
      id,
      title: template.title,
      comparison: id === "shortest-paths" ? "length" : "rows",
      constants: drawConstants(data, template.rule, PARAMETER_SETS),
      write: (constants) => ({
        gsparql: template.text(constants),
        cypher: template.cypher?.(constants),
        ...PEER_TEXTS[id as TemplateId](constants),
      }),
    }),
  );
}

function coAuthors({ first }: Constants): EngineTexts {
  const join = `SELECT x.name AS name1, y.name AS name2, e.noPapers
    FROM Author x JOIN co_author e ON e.src = x.id JOIN Author y ON y.id = e.dst
    WHERE x.affiliation = '${first}' AND x.prolific AND y.prolific AND e.noPapers >= 2`;
  return {
    sqlite: join,
    duckdb: join,
    ladybug: `MATCH (x:Author {affiliation: '${first}'})-[e:co_author]->(y:Author)
      WHERE x.prolific AND y.prolific AND e.noPapers >= 2 RETURN x.name, y.name, e.noPapers`,
    oxigraph: sparql.bothOrders("?name1 ?name2 ?papers", [
      `?x :affiliation "${first}" .`,
      "?x :prolific true ; :name ?name1 .",
      "?e :co_author-from ?x .",
      "?e :noPapers ?papers FILTER(?papers >= 2)",
      "?e :co_author-to ?y .",
      "?y :prolific true ; :name ?name2 .",
    ]),
  };
}

function sqlEnds({ first, second }: Constants): sql.Between {
  const authors = (institute?: string): string =>
    `SELECT id FROM Author WHERE affiliation = '${institute}' AND prolific`;
  return { sources: authors(first), targets: authors(second), edges: "co_author" };
}

function ladybugEnds({ first, second }: Constants): ladybug.Between {
  const authors = (institute?: string): string => `{affiliation: '${institute}', prolific: true}`;
  return { nodes: "Author", source: authors(first), target: authors(second), edges: ":co_author" };
}

/** `edges` is what stands in the square brackets. */
function cypherPattern({ first, second }: Constants, edges: string): string {
  const authors = (institute?: string): string => `{affiliation: '${institute}', prolific: true}`;
  return `(x ${authors(first)})-[${edges}]->(y ${authors(second)})`;
}

function sparqlEnds({ first, second }: Constants): { source: string; target: string } {
  const authors = (institute?: string): string => `:affiliation "${institute}" ; :prolific true`;
  return { source: authors(first), target: authors(second) };
}

function connected(constants: Constants): EngineTexts {
  const pairs = sql.connectedPairs(sqlEnds(constants));
  const names = (clauses: string): string => `${clauses}
SELECT x.name AS name1, y.name AS name2
FROM pairs CROSS JOIN Author x CROSS JOIN Author y WHERE x.id = origin AND y.id = node`;
  const inLadybug = ladybugEnds(constants);
  const { source, target } = sparqlEnds(constants);
  const ends = [`?x ${source} ; :name ?name1 .`, `?y ${target} ; :name ?name2 .`];
  return {
    sqlite: { "by levels": names(pairs.sqliteSearch), recursive: names(pairs.recursive) },
    duckdb: names(pairs.recursive),
    ladybug: `MATCH (x:Author ${inLadybug.source})-[:co_author* SHORTEST 1..30]->(y:Author ${inLadybug.target})
      RETURN x.name, y.name`,
    oxigraph: {
      "source by source": `SELECT ?name1 ?name2 WHERE { ${sparql.inOrder([ends[0], "?x :co_author+ ?y", ends[1]])} }`,
      "pair by pair": `SELECT ?name1 ?name2 WHERE { ${sparql.inOrder([...ends, "?x :co_author+ ?y"])} }`,
    },
  };
}

const EDGE_TABLES = ["co_author", "authorOf", "citedBy", "partOf", "issueOf"];

function paths(constants: Constants, maxLength: number, kind?: "any label" | "prolific"): EngineTexts {
  const inSql: sql.Bounded = { ...sqlEnds(constants), maxLength };
  const inLadybug: ladybug.Bounded = { ...ladybugEnds(constants), maxLength };
  const inSparql: sparql.Bounded = { ...sparqlEnds(constants), edges: ":co_author", maxLength };
  if (kind === "any label") {
    inSql.anyOf = EDGE_TABLES;
    inLadybug.edges = "";
    inSparql.edges = `(${EDGE_TABLES.map((name) => `:${name}`).join("|")})`;
  } else if (kind === "prolific") {
    inSql.through = "EXISTS (SELECT 1 FROM Author WHERE id = ? AND prolific)";
    inLadybug.through = "prolific";
    inSparql.through = ":prolific true";
  }
  const pattern = cypherPattern(constants, `${kind === "any label" ? "" : ":`co-author`"}*..${maxLength}`);
  return {
    cypher: cypher.simplePaths(
      pattern,
      ...(kind === "prolific" ? ["all(n IN nodes(p) WHERE n.prolific)"] : []),
    ),
    sqlite: sql.pathForms(inSql),
    duckdb: sql.pathForms(inSql),
    ladybug: ladybug.pathForms(inLadybug),
    oxigraph: sparql.paths(inSparql),
  };
}

function shortestPaths(constants: Constants): EngineTexts {
  return {
    cypher: cypher.shortest(cypherPattern(constants, ":`co-author`*")),
    sqlite: sql.sqliteShortest(sqlEnds(constants)),
    duckdb: sql.duckdbShortest(sqlEnds(constants)),
    ladybug: ladybug.shortest(ladybugEnds(constants)),
    oxigraph: sparql.NO_SHORTEST_PATHS,
  };
}

function chain({ first }: Constants): EngineTexts {
  const join = `SELECT a.name, p.title, j.name AS journal
    FROM Paper p JOIN authorOf w ON w.dst = p.id JOIN Author a ON a.id = w.src
    JOIN partOf pi ON pi.src = p.id JOIN Issue i ON i.id = pi.dst
    JOIN issueOf ij ON ij.src = i.id JOIN Journal j ON j.id = ij.dst
    WHERE p.keyword = '${first}' AND w.seqNo = 1 AND i.year >= ${RECENT_YEAR}`;
  const match = `MATCH (a:Author)-[w:authorOf]->(p:Paper)-[pi:partOf]->(i:Issue)-[ij:issueOf]->(j:Journal)
    WHERE p.keyword = '${first}' AND w.seqNo = 1 AND i.year >= ${RECENT_YEAR}`;
  const hint = "HINT (((((p JOIN pi) JOIN i) JOIN ij) JOIN j) JOIN w) JOIN a";
  return {
    sqlite: join,
    duckdb: join,
    ladybug: {
      plain: `${match} RETURN a.name, p.title, j.name`,
      hinted: `${match} ${hint} RETURN a.name, p.title, j.name`,
    },
    oxigraph: sparql.bothOrders("?name ?title ?journalName", [
      `?paper :keyword "${first}" .`,
      "?paper :partOf ?issue .",
      `?issue :year ?year FILTER(?year >= ${RECENT_YEAR})`,
      "?e :authorOf-to ?paper .",
      "?e :seqNo 1 ; :authorOf-from ?author .",
      "?author :name ?name .",
      "?paper :title ?title .",
      "?issue :issueOf ?journal .",
      "?journal :name ?journalName .",
    ]),
  };
}

function star({ first }: Constants): EngineTexts {
  const join = `SELECT a.name, i.year, c.title
    FROM Paper p JOIN authorOf w ON w.dst = p.id JOIN Author a ON a.id = w.src
    JOIN partOf pi ON pi.src = p.id JOIN Issue i ON i.id = pi.dst
    JOIN citedBy pc ON pc.src = p.id JOIN Paper c ON c.id = pc.dst
    WHERE p.keyword = '${first}' AND a.prolific AND i.year >= ${RECENT_YEAR}`;
  const match = `MATCH (a:Author)-[w:authorOf]->(p:Paper)-[pi:partOf]->(i:Issue), (p)-[pc:citedBy]->(c:Paper)
    WHERE p.keyword = '${first}' AND a.prolific AND i.year >= ${RECENT_YEAR}`;
  const hint = "HINT (((((p JOIN pi) JOIN i) JOIN w) JOIN a) JOIN pc) JOIN c";
  return {
    sqlite: join,
    duckdb: join,
    ladybug: {
      hinted: `${match} ${hint} RETURN a.name, i.year, c.title`,
      plain: `${match} RETURN a.name, i.year, c.title`,
    },
    oxigraph: sparql.bothOrders("?name ?year ?citingTitle", [
      `?paper :keyword "${first}" .`,
      "?paper :partOf ?issue .",
      `?issue :year ?year FILTER(?year >= ${RECENT_YEAR})`,
      "?paper :citedBy ?citing .",
      "?author :authorOf ?paper .",
      "?author :prolific true ; :name ?name .",
      "?citing :title ?citingTitle .",
    ]),
  };
}

function citations({ first }: Constants, externalOnly: boolean): EngineTexts {
  const test = externalOnly ? "AND source = 'External'" : "";
  const recursive = `WITH RECURSIVE citing(id, depth) AS (
      SELECT id, 0 FROM Paper WHERE title = '${first}'
      UNION SELECT dst, depth + 1 FROM citing JOIN citedBy ON src = id ${test} WHERE depth < 4)
    SELECT title FROM Paper WHERE id IN (SELECT id FROM citing WHERE depth > 0)`;
  const levels = range(1, 4).map(
    (k) => `level${k} AS (SELECT dst AS id FROM citedBy WHERE src IN (SELECT id FROM level${k - 1}) ${test})`,
  );
  const unrolled = `WITH level0 AS (SELECT id FROM Paper WHERE title = '${first}'), ${levels.join(", ")}
    SELECT title FROM Paper WHERE id IN (${range(1, 4)
      .map((k) => `SELECT id FROM level${k}`)
      .join(" UNION ALL ")})`;
  const filter = externalOnly ? " (r, n | WHERE r.source = 'External')" : "";
  const match = (kind: string): string =>
    `MATCH (:Paper {title: '${first}'})-[:citedBy* ${kind} 1..4${filter}]->(c:Paper)`;

  // SPARQL has no bounded repetition, so the steps are written out, each optional after the first.
  const step = (from: string, to: string): string[] =>
    externalOnly
      ? [`${to}e :citedBy-from ${from} .`, `${to}e :source "External" ; :citedBy-to ${to} .`]
      : [`${from} :citedBy ${to} .`];
  const walks = range(1, 4).map((length) => {
    const steps = range(1, length).flatMap((i) => step(`?n${i - 1}`, i === length ? "?citing" : `?n${i}`));
    return `{ ${sparql.inOrder([`?n0 :title "${first}" .`, ...steps])} }`;
  });
  const titles = (pattern: string): string =>
    `SELECT ?title WHERE { { SELECT DISTINCT ?citing { ${pattern} } } LATERAL { ?citing :title ?title } }`;
  const union = titles(walks.join(" UNION "));
  const propertyPath = titles(
    `?paper :title "${first}" LATERAL { ?paper :citedBy/:citedBy?/:citedBy?/:citedBy? ?citing }`,
  );
  return {
    sqlite: { recursive, unrolled },
    duckdb: { unrolled, recursive },
    ladybug: {
      shortest: `${match("SHORTEST")} RETURN c.title`,
      distinct: `${match("")} RETURN DISTINCT c.title`,
    },
    oxigraph: externalOnly ? union : { union, "property path": propertyPath },
  };
}

function nearBoth({ first, second }: Constants): EngineTexts {
  const near = (name?: string): string => {
    const oneHop = `FROM Author a JOIN co_author e ON e.src = a.id`;
    return `SELECT e.dst ${oneHop} WHERE a.name = '${name}'
      UNION ALL SELECT f.dst ${oneHop} JOIN co_author f ON f.src = e.dst WHERE a.name = '${name}'`;
  };
  const intersection = `SELECT name FROM Author WHERE id IN (SELECT * FROM (${near(first)}) INTERSECT SELECT * FROM (${near(second)}))`;
  const semiJoins = `SELECT name FROM Author WHERE id IN (${near(first)}) AND +id IN (${near(second)})`;
  const within = (name?: string): string => `MATCH (:Author {name: '${name}'})-[:co_author*1..2]->(z:Author)`;
  const nearInSparql = (name?: string): string =>
    `{ SELECT DISTINCT ?z { ?a :name "${name}" LATERAL { ?a :co_author/:co_author? ?z } } }`;
  return {
    sqlite: { "semi-joins": semiJoins, intersection },
    duckdb: { "semi-joins": semiJoins, intersection },
    ladybug: {
      "one pattern": `${within(first)}<-[:co_author*1..2]-(:Author {name: '${second}'}) RETURN DISTINCT z.name`,
      collected: `${within(first)} WITH collect(DISTINCT z.id) AS near ${within(second)} WHERE z.id IN near RETURN DISTINCT z.name`,
    },
    oxigraph: `SELECT ?name WHERE { ${nearInSparql(first)} ${nearInSparql(second)} LATERAL { ?z :name ?name } }`,
  };
}
