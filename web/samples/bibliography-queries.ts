// Twelve query templates after those of the G-SPARQL paper's evaluation. The ones that list paths
// have a length bound, since two authors of a large network are joined by too many paths to list.

import type { Bibliography } from "./bibliography.ts";
import {
  type Constants,
  citedPaper,
  drawConstants,
  institute,
  keyword,
  RECENT_YEAR,
  type Rule,
  twoAuthors,
  twoInstitutes,
} from "./bibliography-parameters.ts";

export interface Template {
  title: string;
  rule: Rule;
  /** In G-SPARQL. */
  text(constants: Constants): string;
  /** Where Cypher, whose paths may repeat a node, can ask the same in as few words. */
  cypher?(constants: Constants): string;
}

/** A query over `?x` and `?y`, the prolific authors of two institutes. */
function betweenInstitutes(title: string, select: string, ...patterns: string[]): Template {
  return {
    title,
    rule: twoInstitutes,
    text: ({ first, second }) => `SELECT ${select}
WHERE {
  ?x @affiliation "${first}". ?x @prolific true.
  ?y @affiliation "${second}". ?y @prolific true.
  ${patterns.join("\n  ")}
}`,
  };
}

/** The prolific authors of two institutes, as `x` and `y`. */
function matchInstitutes({ first, second }: Constants): string {
  return `MATCH (x {affiliation: '${first}', prolific: true}),
      (y {affiliation: '${second}', prolific: true})`;
}

function citations(title: string, source?: string): Template {
  const filters = source ? [`FILTERPATH(AllEdges(??p, @source "${source}"))`] : [];
  return {
    title,
    rule: citedPaper,
    cypher: ({ first }) => `MATCH (paper {title: '${first}'})
MATCH (paper)-[:citedBy*..4${source ? ` {source: '${source}'}` : ""}]->(citing)
WITH DISTINCT citing
RETURN citing.title AS title`,
    text: ({ first }) => `SELECT ?title
WHERE {
  ?paper @title "${first}".
  ?paper ??p(citedBy) ?citing.
  ?citing @title ?title.
  ${["FILTERPATH(Length(??p, <= 4))", ...filters].join("\n  ")}
}`,
  };
}

export const TEMPLATES = {
  "co-authors": {
    title: "Co-author pairs by attributes",
    rule: institute,
    cypher: ({ first }) => `MATCH (x {affiliation: '${first}', prolific: true})
      -[e:\`co-author\`]->(y {prolific: true})
WHERE e.noPapers >= 2
RETURN x.name AS name1, y.name AS name2, e.noPapers AS papers`,
    text: ({ first }) => `SELECT ?name1 ?name2 ?papers
WHERE {
  ?x @affiliation "${first}". ?x @prolific true. ?x @name ?name1.
  ?x ?e(co-author) ?y. ?e @noPapers ?papers.
  ?y @prolific true. ?y @name ?name2.
  FILTER(?papers >= 2)
}`,
  },
  connected: {
    ...betweenInstitutes(
      "Reachability between two sets of authors",
      "?name1 ?name2",
      "?x co-author+ ?y.",
      "?x @name ?name1. ?y @name ?name2.",
    ),
    cypher: (constants) => `${matchInstitutes(constants)}
MATCH (x)-[:\`co-author\`*]->(y)
WITH DISTINCT x, y
RETURN x.name AS name1, y.name AS name2`,
  },
  paths: betweenInstitutes(
    "Paths of up to 4 between two sets",
    "??p",
    "?x ??p(co-author) ?y.",
    "FILTERPATH(Length(??p, <= 4))",
  ),
  "shortest-paths": {
    ...betweenInstitutes("Shortest paths between two sets", "?*p", "?x ?*p(co-author) ?y."),
    cypher: (constants) => `${matchInstitutes(constants)}
MATCH p = shortestPath((x)-[:\`co-author\`*]->(y))
RETURN p`,
  },
  "any-label": betweenInstitutes(
    "Paths of up to 4 over any label",
    "??p",
    "?x ??p ?y.",
    "FILTERPATH(Length(??p, <= 4))",
  ),
  "short-paths": betweenInstitutes(
    "Paths of up to 3 between two sets",
    "??p",
    "?x ??p(co-author) ?y.",
    "FILTERPATH(Length(??p, <= 3))",
  ),
  "prolific-paths": betweenInstitutes(
    "Paths of up to 4 through prolific authors",
    "??p",
    "?x ??p(co-author) ?y.",
    "FILTERPATH(Length(??p, <= 4))",
    "FILTERPATH(AllNodes(??p, @prolific true))",
  ),
  chain: {
    title: "A chain of author, paper, issue, journal",
    rule: keyword,
    cypher: ({ first }) => `MATCH (author:Author)-[e:authorOf]->(paper:Paper)
      -[:partOf]->(issue:Issue)-[:issueOf]->(journal:Journal)
WHERE paper.keyword = '${first}' AND e.seqNo = 1 AND issue.year >= ${RECENT_YEAR}
RETURN author.name AS name, paper.title AS title, journal.name AS journalName`,
    text: ({ first }) => `SELECT ?name ?title ?journalName
WHERE {
  ?author ?e(authorOf) ?paper. ?paper partOf ?issue. ?issue issueOf ?journal.
  ?author @name ?name. ?e @seqNo 1.
  ?paper @keyword "${first}". ?paper @title ?title.
  ?issue @year ?year. ?journal @name ?journalName.
  FILTER(?year >= ${RECENT_YEAR})
}`,
  },
  star: {
    title: "A star of author, issue and citation",
    rule: keyword,
    cypher: ({ first }) => `MATCH (author:Author)-[:authorOf]->(paper:Paper),
      (paper)-[:partOf]->(issue:Issue), (paper)-[:citedBy]->(citing:Paper)
WHERE paper.keyword = '${first}' AND author.prolific AND issue.year >= ${RECENT_YEAR}
RETURN author.name AS name, issue.year AS year, citing.title AS citingTitle`,
    text: ({ first }) => `SELECT ?name ?year ?citingTitle
WHERE {
  ?paper @keyword "${first}".
  ?author authorOf ?paper. ?author @prolific true. ?author @name ?name.
  ?paper partOf ?issue. ?issue @year ?year.
  ?paper citedBy ?citing. ?citing @title ?citingTitle.
  FILTER(?year >= ${RECENT_YEAR})
}`,
  },
  citations: citations("Citations within 4"),
  "external-citations": citations("External citations within 4", "External"),
  "near-both": {
    title: "Authors within 2 of two others",
    rule: twoAuthors,
    cypher: ({ first, second }) => `MATCH ({name: '${first}'})-[:\`co-author\`*..2]->(z)
MATCH ({name: '${second}'})-[:\`co-author\`*..2]->(z)
WITH DISTINCT z
RETURN z.name AS name`,
    text: ({ first, second }) => `SELECT ?name
WHERE {
  ?x @name "${first}". ?x ??p(co-author) ?z.
  ?y @name "${second}". ?y ??q(co-author) ?z.
  ?z @name ?name.
  FILTERPATH(Length(??p, <= 2))
  FILTERPATH(Length(??q, <= 2))
}`,
  },
} satisfies Record<string, Template>;

export type TemplateId = keyof typeof TEMPLATES;

export interface SampleQuery {
  id: string;
  title: string;
  text: string;
  cypher?: string;
}

/** The templates, each with constants that give it an answer in this bibliography. */
export function bibliographyQueries(data: Bibliography): SampleQuery[] {
  return Object.entries<Template>(TEMPLATES).flatMap(([id, { title, rule, text, cypher }]) =>
    drawConstants(data, rule, 1).map((constants) => ({
      id,
      title,
      text: text(constants),
      cypher: cypher?.(constants),
    })),
  );
}
