// Large joins and cycles. The first nine have the shapes of the Labelled Subgraph Query Benchmark's
// (Mhedhbi et al., GRADES-NDA 2021). The files give each friendship once, and the SQL engines store it both ways.

import { instantiate, type Query, type QueryText } from "./query.ts";

interface Texts {
  gsparql: string;
  cypher: string;
  sql: QueryText;
  /** Where the common text is not the engine's fastest. */
  sqlite?: QueryText;
  ladybug?: QueryText;
}

const KNOWS = "knows|^knows";
const count = (pattern: string): string => `SELECT (COUNT(*) AS ?n) WHERE { ${pattern} }`;
const countJoin = (join: string): string => `SELECT count(*) FROM ${join}`;

const TAG_PAIRS = {
  gsparql: "?m hasTag ?t1. ?c replyOf ?m. ?c hasTag ?t2. FILTER(?t1 != ?t2)",
  cypher: "MATCH (t1:Tag)<-[:hasTag]-(m:Message)<-[:replyOf]-(c:Message)-[:hasTag]->(t2:Tag) WHERE t1 <> t2",
  sql: "hasTag t1 JOIN replyOf r ON r.dst = t1.src JOIN hasTag t2 ON t2.src = r.src WHERE t1.dst <> t2.dst",
};

const TWO_HOPS = {
  gsparql: `?a ${KNOWS} ?b. ?b ${KNOWS} ?c. ?c hasInterest ?t. FILTER(?a != ?c)`,
  cypher: "MATCH (a:Person)-[:knows]-(b:Person)-[:knows]-(c:Person)-[:hasInterest]->(t:Tag) WHERE a <> c",
  sql: "knows ab JOIN knows bc ON bc.src = ab.dst JOIN hasInterest i ON i.src = bc.dst WHERE ab.src <> bc.dst",
};

const TRIANGLE = {
  gsparql: `?a ${KNOWS} ?b. ?b ${KNOWS} ?c. ?c ${KNOWS} ?a.`,
  cypher: "MATCH (a:Person)-[:knows]-(b:Person)-[:knows]-(c:Person)-[:knows]-(a)",
  sql: "knows ab JOIN knows bc ON bc.src = ab.dst JOIN knows ca ON ca.src = bc.dst AND ca.dst = ab.src",
};

const QUERIES: [id: string, title: string, texts: Texts][] = [
  [
    "long-chain",
    "A chain from country to tag",
    {
      gsparql: count(`?city isPartOf ?country. ?p isLocatedIn ?city. ?m hasCreator ?p.
        ?c replyOf ?m. ?c hasTag ?t`),
      cypher: `MATCH (:Place)<-[:isPartOf]-(:Place)<-[:isLocatedIn]-(:Person)<-[:hasCreator]-(:Message)
        <-[:replyOf]-(:Message)-[:hasTag]->(:Tag) RETURN count(*)`,
      sql: countJoin(`isPartOf o JOIN isLocatedIn l ON l.dst = o.src JOIN hasCreator w ON w.dst = l.src
        JOIN replyOf r ON r.dst = w.src JOIN hasTag t ON t.src = r.src`),
    },
  ],
  [
    "friends-reply",
    "Replies between friends",
    {
      gsparql: count(`?a ${KNOWS} ?b. ?c hasCreator ?a. ?c replyOf ?m. ?m hasCreator ?b`),
      cypher: `MATCH (a:Person)-[:knows]-(b:Person),
        (a)<-[:hasCreator]-(:Message)-[:replyOf]->(:Message)-[:hasCreator]->(b) RETURN count(*)`,
      sql: countJoin(`replyOf r JOIN hasCreator a ON a.src = r.src JOIN hasCreator b ON b.src = r.dst
        JOIN knows k ON k.src = a.dst AND k.dst = b.dst`),
    },
  ],
  [
    "local-triangles",
    "Triangles within one country",
    {
      gsparql: count(`${TRIANGLE.gsparql} ?a isLocatedIn/isPartOf ?country.
        ?b isLocatedIn/isPartOf ?country. ?c isLocatedIn/isPartOf ?country`),
      cypher: `${["a", "b", "c"]
        .map((person) => `MATCH (${person}:Person)-[:isLocatedIn]->(:Place)-[:isPartOf]->(country:Place)`)
        .join(" ")} ${TRIANGLE.cypher} RETURN count(*)`,
      sql: `WITH home AS MATERIALIZED (SELECT l.src AS person, o.dst AS country FROM isLocatedIn l JOIN isPartOf o ON o.src = l.dst),
        near AS MATERIALIZED (SELECT k.src, k.dst FROM knows k JOIN home a ON a.person = k.src
          JOIN home b ON b.person = k.dst AND b.country = a.country)
        ${countJoin(TRIANGLE.sql.replaceAll("knows", "near"))}`,
    },
  ],
  [
    "message-star",
    "A star of tags, creator, likes and replies",
    {
      gsparql: count("?m hasTag ?t. ?m hasCreator ?p. ?fan likes ?m. ?c replyOf ?m"),
      cypher: `MATCH (:Tag)<-[:hasTag]-(m:Message)-[:hasCreator]->(:Person),
        (m)<-[:likes]-(:Person), (m)<-[:replyOf]-(:Message) RETURN count(*)`,
      sql: countJoin(`hasTag t JOIN hasCreator w ON w.src = t.src JOIN likes l ON l.dst = t.src
        JOIN replyOf r ON r.dst = t.src`),
    },
  ],
  [
    "tag-pairs",
    "Replies with another tag",
    {
      gsparql: count(TAG_PAIRS.gsparql),
      cypher: `${TAG_PAIRS.cypher} RETURN count(*)`,
      sql: countJoin(TAG_PAIRS.sql),
    },
  ],
  [
    "interests",
    "Interests two friends away",
    {
      gsparql: count(TWO_HOPS.gsparql),
      cypher: `${TWO_HOPS.cypher} RETURN count(*)`,
      sql: countJoin(TWO_HOPS.sql),
    },
  ],
  [
    "optional-star",
    "The star, with optional likes and replies",
    {
      gsparql: count("?m hasTag ?t. ?m hasCreator ?p OPTIONAL { ?fan likes ?m } OPTIONAL { ?c replyOf ?m }"),
      cypher: `MATCH (:Tag)<-[:hasTag]-(m:Message)-[:hasCreator]->(:Person)
        OPTIONAL MATCH (m)<-[:likes]-(:Person) OPTIONAL MATCH (m)<-[:replyOf]-(:Message) RETURN count(*)`,
      sql: countJoin(`hasTag t JOIN hasCreator w ON w.src = t.src LEFT JOIN likes l ON l.dst = t.src
        LEFT JOIN replyOf r ON r.dst = t.src`),
    },
  ],
  [
    "dropped-tags",
    "Replies that drop a tag",
    {
      gsparql: count(`${TAG_PAIRS.gsparql} FILTER NOT EXISTS { ?c hasTag ?t1 }`),
      cypher: `${TAG_PAIRS.cypher} AND NOT (c)-[:hasTag]->(t1) RETURN count(*)`,
      sql: countJoin(
        `${TAG_PAIRS.sql} AND NOT EXISTS (SELECT 1 FROM hasTag x WHERE x.src = r.src AND x.dst = t1.dst)`,
      ),
    },
  ],
  [
    "strangers",
    "Interests of strangers two friends away",
    {
      gsparql: count(`${TWO_HOPS.gsparql} FILTER NOT EXISTS { ?a ${KNOWS} ?c }`),
      cypher: `${TWO_HOPS.cypher} AND NOT (a)-[:knows]-(c) RETURN count(*)`,
      sql: countJoin(
        `${TWO_HOPS.sql} AND NOT EXISTS (SELECT 1 FROM knows x WHERE x.src = ab.src AND x.dst = bc.dst)`,
      ),
    },
  ],
  [
    "four-cycles",
    "Count cycles of four friends",
    {
      gsparql: count(
        `?a ${KNOWS} ?b. ?b ${KNOWS} ?c. ?c ${KNOWS} ?d. ?d ${KNOWS} ?a. FILTER(?a != ?c && ?b != ?d)`,
      ),
      cypher: `MATCH (a:Person)-[:knows]-(b:Person)-[:knows]-(c:Person)-[:knows]-(d:Person)-[:knows]-(a)
        WHERE a <> c AND b <> d RETURN count(*)`,
      sql: countJoin(`knows ab JOIN knows bc ON bc.src = ab.dst JOIN knows cd ON cd.src = bc.dst
        JOIN knows da ON da.src = cd.dst AND da.dst = ab.src WHERE ab.src <> bc.dst AND ab.dst <> cd.dst`),
    },
  ],
  [
    "alike",
    "The 20 pairs with most interests in common",
    {
      gsparql: `SELECT ?x ?y (COUNT(*) AS ?n) WHERE { ?a hasInterest ?t. ?b hasInterest ?t.
        ?a @number ?x. ?b @number ?y. FILTER(?x < ?y) } GROUP BY ?x ?y ORDER BY DESC(?n) ?x ?y LIMIT 20`,
      cypher: `MATCH (a:Person)-[:hasInterest]->(:Tag)<-[:hasInterest]-(b:Person) WHERE a.number < b.number
        RETURN a.number AS x, b.number AS y, count(*) AS n ORDER BY n DESC, x, y LIMIT 20`,
      sql: `SELECT a.number AS x, b.number AS y, count(*) AS n FROM hasInterest i JOIN hasInterest j ON j.dst = i.dst
        JOIN Person a ON a.id = i.src JOIN Person b ON b.id = j.src WHERE a.number < b.number
        GROUP BY x, y ORDER BY n DESC, x, y LIMIT 20`,
    },
  ],
  [
    "tailed-triangles",
    "Triangles with two chains attached",
    {
      gsparql: count(
        `${TRIANGLE.gsparql} ?a likes ?m. ?m hasTag ?t. ?b isLocatedIn ?city. ?city isPartOf ?country`,
      ),
      cypher: `${TRIANGLE.cypher}, (a)-[:likes]->(:Message)-[:hasTag]->(:Tag),
        (b)-[:isLocatedIn]->(:Place)-[:isPartOf]->(:Place) RETURN count(*)`,
      sql: countJoin(`${TRIANGLE.sql} JOIN likes l ON l.src = ab.src JOIN hasTag t ON t.src = l.dst
        JOIN isLocatedIn i ON i.src = ab.dst JOIN isPartOf o ON o.src = i.dst`),
    },
  ],
  [
    "liked-tags",
    "Distinct liked tags, by country",
    {
      gsparql: `SELECT ?name (COUNT(DISTINCT ?t) AS ?n) WHERE { ?p isLocatedIn/isPartOf ?country. ?country @name ?name.
        ?p likes ?m. ?m hasTag ?t } GROUP BY ?name`,
      cypher: `MATCH (country:Place)<-[:isPartOf]-(:Place)<-[:isLocatedIn]-(:Person)-[:likes]->(:Message)-[:hasTag]->(t:Tag)
        RETURN country.name, count(DISTINCT t)`,
      sql: `SELECT c.name, count(DISTINCT t.dst) FROM Place c JOIN isPartOf o ON o.dst = c.id
        JOIN isLocatedIn i ON i.dst = o.src JOIN likes l ON l.src = i.src JOIN hasTag t ON t.src = l.dst GROUP BY c.name`,
    },
  ],
  [
    "threads",
    "Who drew the most replies, at any depth",
    {
      gsparql: `SELECT ?x (COUNT(*) AS ?n) WHERE { ?c replyOf+ ?m. ?m hasCreator ?p. ?p @number ?x }
        GROUP BY ?x ORDER BY DESC(?n) ?x LIMIT 10`,
      cypher: `MATCH (:Message)-[:replyOf*1..30]->(:Message)-[:hasCreator]->(p:Person)
        RETURN p.number AS x, count(*) AS n ORDER BY n DESC, x LIMIT 10`,
      sql: `WITH RECURSIVE above(message) AS (SELECT dst FROM replyOf
          UNION ALL SELECT r.dst FROM above JOIN replyOf r ON r.src = message)
        SELECT p.number AS x, count(*) AS n FROM above JOIN hasCreator w ON w.src = message JOIN Person p ON p.id = w.dst
        GROUP BY x ORDER BY n DESC, x LIMIT 10`,
    },
  ],
];

export function socialNetworkQueries(): Query[] {
  return QUERIES.map(([id, title, { gsparql, cypher, sql, sqlite = sql, ladybug = cypher }]) =>
    instantiate({
      id,
      title,
      constants: [null],
      write: () => ({ gsparql, cypher, sqlite, duckdb: sql, ladybug }),
    }),
  );
}
