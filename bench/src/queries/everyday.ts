// What an analyst asks of the bibliography's tables: searches in text, sorts, sums and large results.

import type { Bibliography } from "../../../web/samples/bibliography.ts";
import { instantiate, PARAMETER_SETS, type Query, type QueryText } from "./query.ts";

interface Constants {
  /** The start of an author's name. */
  prefix: string;
  /** A word of a title, in lower case. */
  word: string;
  year: number;
}

interface Texts {
  gsparql: string;
  cypher: string;
  sql: QueryText;
  /** Where the common text is not the engine's fastest. */
  sqlite?: QueryText;
}

const QUERIES: [id: string, title: string, write: (constants: Constants) => Texts][] = [
  [
    "prefix",
    "Names that start with some letters",
    ({ prefix }) => ({
      gsparql: `SELECT ?name WHERE { ?a @label "Author"; @name ?name FILTER(STRSTARTS(?name, "${prefix}")) }`,
      cypher: `MATCH (a:Author) WHERE a.name STARTS WITH '${prefix}' RETURN a.name`,
      sql: `SELECT name FROM Author WHERE starts_with(name, '${prefix}')`,
      sqlite: `SELECT name FROM Author WHERE name GLOB '${prefix}*'`,
    }),
  ],
  [
    "first-titles",
    "The first ten titles",
    () => ({
      gsparql: "SELECT ?title WHERE { ?p @title ?title } ORDER BY ?title LIMIT 10",
      cypher: "MATCH (p:Paper) RETURN p.title AS title ORDER BY title LIMIT 10",
      sql: "SELECT title FROM Paper ORDER BY title LIMIT 10",
    }),
  ],
  [
    "contains",
    "Count titles with a word, in any case",
    ({ word }) => ({
      gsparql: `SELECT (COUNT(*) AS ?n) WHERE { ?p @title ?title FILTER(CONTAINS(LCASE(?title), "${word}")) }`,
      cypher: `MATCH (p:Paper) WHERE toLower(p.title) CONTAINS '${word}' RETURN count(*)`,
      sql: `SELECT count(*) FROM Paper WHERE contains(lower(title), '${word}')`,
      sqlite: `SELECT count(*) FROM Paper WHERE title LIKE '%${word}%'`,
    }),
  ],
  [
    "arithmetic",
    "Count edges that pass a sum",
    ({ year }) => ({
      gsparql: `SELECT (COUNT(*) AS ?n) WHERE { ?a ?e(co-author) ?b. ?e @noPapers ?k FILTER(?k * 3 + 2000 > ${year}) }`,
      cypher: `MATCH (:Author)-[e:\`co-author\`]->(:Author) WHERE e.noPapers * 3 + 2000 > ${year} RETURN count(*)`,
      sql: `SELECT count(*) FROM co_author WHERE noPapers * 3 + 2000 > ${year}`,
    }),
  ],
  [
    "colleagues",
    "Count pairs with the same affiliation",
    () => ({
      gsparql: "SELECT (COUNT(*) AS ?n) WHERE { ?a @affiliation ?x. ?b @affiliation ?x FILTER(?a != ?b) }",
      cypher: "MATCH (a:Author), (b:Author) WHERE a.affiliation = b.affiliation AND a <> b RETURN count(*)",
      sql: "SELECT sum(n * (n - 1))::BIGINT FROM (SELECT count(*) AS n FROM Author GROUP BY affiliation)",
      sqlite: "SELECT sum(n * (n - 1)) FROM (SELECT count(*) AS n FROM Author GROUP BY affiliation)",
    }),
  ],
  [
    "directory",
    "All authors, sorted by institute and name",
    () => ({
      gsparql: "SELECT ?x ?name WHERE { ?a @affiliation ?x; @name ?name } ORDER BY ?x ?name",
      cypher: "MATCH (a:Author) RETURN a.affiliation AS x, a.name AS name ORDER BY x, name",
      sql: "SELECT affiliation, name FROM Author ORDER BY affiliation, name",
    }),
  ],
  [
    "export",
    "Every author with each of their titles",
    () => ({
      gsparql: "SELECT ?name ?title WHERE { ?a authorOf ?p; @name ?name. ?p @title ?title }",
      cypher: "MATCH (a:Author)-[:authorOf]->(p:Paper) RETURN a.name, p.title",
      sql: "SELECT a.name, p.title FROM authorOf w JOIN Author a ON a.id = w.src JOIN Paper p ON p.id = w.dst",
    }),
  ],
  [
    "by-year",
    "Papers and keywords by year",
    () => ({
      gsparql: `SELECT ?year (COUNT(*) AS ?papers) (COUNT(DISTINCT ?keyword) AS ?keywords)
        WHERE { ?p partOf ?i; @keyword ?keyword. ?i @year ?year } GROUP BY ?year`,
      cypher: "MATCH (p:Paper)-[:partOf]->(i:Issue) RETURN i.year, count(*), count(DISTINCT p.keyword)",
      sql: `SELECT i.year, count(*), count(DISTINCT p.keyword)
        FROM partOf o JOIN Paper p ON p.id = o.src JOIN Issue i ON i.id = o.dst GROUP BY i.year`,
    }),
  ],
  [
    "productive",
    "The ten institutes with most recent papers",
    ({ year }) => ({
      gsparql: `SELECT ?x (COUNT(DISTINCT ?p) AS ?n) WHERE { ?a @affiliation ?x; authorOf ?p. ?p partOf ?i. ?i @year ?year
        FILTER(?year >= ${year}) } GROUP BY ?x ORDER BY DESC(?n) ?x LIMIT 10`,
      cypher: `MATCH (a:Author)-[:authorOf]->(p:Paper)-[:partOf]->(i:Issue) WHERE i.year >= ${year}
        RETURN a.affiliation AS x, count(DISTINCT p) AS n ORDER BY n DESC, x LIMIT 10`,
      sql: `SELECT a.affiliation AS x, count(DISTINCT w.dst) AS n FROM Issue i JOIN partOf o ON o.dst = i.id
        JOIN authorOf w ON w.dst = o.src JOIN Author a ON a.id = w.src WHERE i.year >= ${year}
        GROUP BY x ORDER BY n DESC, x LIMIT 10`,
    }),
  ],
  [
    "uncited",
    "Papers that nobody cites, by keyword",
    () => ({
      gsparql: `SELECT ?keyword (COUNT(*) AS ?n) WHERE { ?p @keyword ?keyword FILTER NOT EXISTS { ?p citedBy ?q } }
        GROUP BY ?keyword`,
      cypher:
        "MATCH (p:Paper) WHERE NOT EXISTS { MATCH (p)-[:citedBy]->(:Paper) } RETURN p.keyword, count(*)",
      sql: `SELECT keyword, count(*) FROM Paper p WHERE NOT EXISTS (SELECT 1 FROM citedBy c WHERE c.src = p.id)
        GROUP BY keyword`,
    }),
  ],
  [
    "positions",
    "Sums over edges, by a computed key",
    () => ({
      gsparql: `SELECT ?role (SUM(?k) AS ?sum) (MAX(?k) AS ?most) WHERE { ?a ?e(authorOf) ?p. ?e @seqNo ?k
        BIND(IF(?k = 1, "first", "other") AS ?role) } GROUP BY ?role`,
      cypher: `MATCH (:Author)-[e:authorOf]->(:Paper)
        RETURN CASE WHEN e.seqNo = 1 THEN 'first' ELSE 'other' END, sum(e.seqNo), max(e.seqNo)`,
      sql: `SELECT CASE WHEN seqNo = 1 THEN 'first' ELSE 'other' END AS role, CAST(sum(seqNo) AS BIGINT), max(seqNo)
        FROM authorOf GROUP BY role`,
    }),
  ],
];

export function everydayQueries({ authors, papers, issues }: Bibliography): Query[] {
  const lastYear = issues.reduce((last, { year }) => Math.max(last, year), 0);
  const pick = <T>(items: T[], set: number): T =>
    items[Math.floor(((set + 0.5) * items.length) / PARAMETER_SETS)];
  const constants = Array.from({ length: PARAMETER_SETS }, (_, set) => ({
    prefix: pick(authors, set).name.slice(0, -3),
    word: pick(papers, set).title.split(" ")[0].toLowerCase(),
    year: lastYear - 3 - set,
  }));
  return QUERIES.map(([id, title, write]) =>
    instantiate({
      id,
      title,
      constants,
      write(given) {
        const { gsparql, cypher, sql, sqlite = sql } = write(given);
        return { gsparql, cypher, sqlite, duckdb: sql, ladybug: cypher.replace("`co-author`", "co_author") };
      },
    }),
  );
}
