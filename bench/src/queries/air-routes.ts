import { type Airport, AirRouteConstants, LONG_LEG_MILES, SHORT_LEG_MILES } from "./air-routes-parameters.ts";
import * as cypher from "./cypher.ts";
import * as ladybug from "./ladybug.ts";
import { type EngineTexts, Inexpressible, instantiate, type Query } from "./query.ts";
import * as sparql from "./sparql.ts";
import * as sql from "./sql.ts";

export function airRouteQueries(airports: Airport[]): Query[] {
  const draw = new AirRouteConstants(airports);
  return [
    instantiate({
      id: "one-hop",
      title: "One hop with a filter",
      constants: draw.withLongLegs("AUS"),
      write: oneHop,
    }),
    instantiate({
      id: "two-hops",
      title: "Distinct airports two hops away",
      constants: draw.likeInTwoHops("LHR"),
      write: twoHops,
    }),
    instantiate({ id: "triangles", title: "Count triangles", constants: [null], write: triangles }),
    instantiate({ id: "top-ten", title: "Top 10 countries by routes", constants: [null], write: topTen }),
    instantiate({
      id: "reach",
      title: "All that an airport reaches",
      constants: draw.likeInReach("AUS"),
      write: reach,
    }),
    instantiate({
      id: "reach-short-legs",
      title: `The same on legs under ${SHORT_LEG_MILES} miles`,
      constants: draw.likeInReach("AUS", SHORT_LEG_MILES),
      write: reachOnShortLegs,
    }),
    instantiate({
      id: "shortest",
      title: "One shortest path",
      comparison: "length",
      constants: draw.pairs("AUS", "WLG"),
      write: (pair) => shortest("code", pair),
    }),
    instantiate({
      id: "cheapest",
      title: "One cheapest path",
      comparison: "cost",
      constants: draw.pairs("AUS", "WLG"),
      write: cheapest,
    }),
    instantiate({
      id: "shortest-many",
      title: "Shortest paths, about 25 sources to 49 targets",
      comparison: "length",
      constants: draw.countries("NZ", "NO"),
      write: (pair) => shortest("country", pair),
    }),
    instantiate({
      id: "three-legs",
      title: "All paths of up to 3 legs",
      constants: draw.pairs("AUS", "SYD"),
      write: threeLegs,
    }),
  ];
}

function oneHop(code: string): EngineTexts {
  const join = `SELECT b.code, r.dist FROM place a JOIN route r ON r.src = a.id JOIN place b ON b.id = r.dst
    WHERE a.code = '${code}' AND r.dist > ${LONG_LEG_MILES}`;
  const steps = [
    `?a :code "${code}" .`,
    "?e :route-from ?a .",
    `?e :dist ?dist FILTER(?dist > ${LONG_LEG_MILES})`,
    "?e :route-to ?b .",
    "?b :code ?code .",
  ];
  return {
    gsparql: `SELECT ?code ?dist WHERE {
      ?a @code "${code}". ?a ?e(route) ?b. ?e @dist ?dist. ?b @code ?code. FILTER(?dist > ${LONG_LEG_MILES}) }`,
    cypher: `MATCH ({code: '${code}'})-[r:route]->(b) WHERE r.dist > ${LONG_LEG_MILES} RETURN b.code, r.dist`,
    sqlite: join,
    duckdb: join,
    ladybug: `MATCH (:place {code: '${code}'})-[r:route]->(b:place) WHERE r.dist > ${LONG_LEG_MILES}
      RETURN b.code, r.dist`,
    oxigraph: sparql.bothOrders("?code ?dist", steps),
  };
}

function twoHops(code: string): EngineTexts {
  const semiJoin = `SELECT code FROM place WHERE id IN (
    SELECT s.dst FROM place a JOIN route r ON r.src = a.id JOIN route s ON s.src = r.dst WHERE a.code = '${code}')`;
  const join = `SELECT DISTINCT c.code FROM place a JOIN route r ON r.src = a.id JOIN route s ON s.src = r.dst
    JOIN place c ON c.id = s.dst WHERE a.code = '${code}'`;
  const start = `MATCH (:place {code: '${code}'})`;
  return {
    gsparql: `SELECT DISTINCT ?code WHERE { ?a @code "${code}". ?a route ?b. ?b route ?c. ?c @code ?code }`,
    cypher: `MATCH ({code: '${code}'})-[:route]->()-[:route]->(c) RETURN DISTINCT c.code`,
    sqlite: { "semi-join": semiJoin, join },
    duckdb: { join, "semi-join": semiJoin },
    ladybug: {
      joins: `${start}-[:route]->(:place)-[:route]->(c:place) RETURN DISTINCT c.code`,
      "variable length": `${start}-[:route*2..2]->(c:place) RETURN DISTINCT c.code`,
    },
    oxigraph: {
      subquery: `SELECT ?code WHERE {
        { SELECT DISTINCT ?c { ?a :code "${code}" . ?a :route ?b . ?b :route ?c } } LATERAL { ?c :code ?code } }`,
      plain: `SELECT DISTINCT ?code WHERE { ?a :code "${code}" . ?a :route ?b . ?b :route ?c . ?c :code ?code }`,
    },
  };
}

function triangles(): EngineTexts {
  const join = `SELECT count(*) FROM route r JOIN route s ON s.src = r.dst
    JOIN route t ON t.src = s.dst AND t.dst = r.src`;
  const cycle = "MATCH (a:place)-[r:route]->(b:place)-[s:route]->(c:place), (c)-[t:route]->(a)";
  return {
    gsparql: "SELECT (COUNT(*) AS ?n) WHERE { ?a route ?b. ?b route ?c. ?c route ?a }",
    cypher: "MATCH (a)-[:route]->()-[:route]->()-[:route]->(a) RETURN count(*)",
    sqlite: join,
    duckdb: join,
    ladybug: {
      "multiway join": `${cycle} HINT (((a JOIN r) JOIN b) MULTI_JOIN s MULTI_JOIN t) JOIN c RETURN count(*)`,
      plain: `${cycle} RETURN count(*)`,
    },
    oxigraph: "SELECT (COUNT(*) AS ?n) WHERE { ?a :route ?b . ?b :route ?c . ?c :route ?a }",
  };
}

function topTen(): EngineTexts {
  const top = "GROUP BY country ORDER BY n DESC, country LIMIT 10";
  const join = `SELECT country, count(*) AS n FROM place JOIN route ON src = id ${top}`;
  const countFirst = `SELECT country, CAST(sum(routes) AS INTEGER) AS n
    FROM (SELECT src, count(*) AS routes FROM route GROUP BY src) JOIN place ON id = src ${top}`;
  const sparqlTop = "GROUP BY ?country ORDER BY DESC(?n) ?country LIMIT 10";
  return {
    gsparql: `SELECT ?country (COUNT(*) AS ?n) WHERE { ?a route ?b. ?a @country ?country } ${sparqlTop}`,
    cypher:
      "MATCH (a)-[:route]->() RETURN a.country AS country, count(*) AS n ORDER BY n DESC, country LIMIT 10",
    sqlite: { "count first": countFirst, join },
    duckdb: { "count first": countFirst, join },
    ladybug: `MATCH (a:place)-[:route]->(:place) RETURN a.country AS country, count(*) AS n
      ORDER BY n DESC, country LIMIT 10`,
    oxigraph: {
      "count first": `SELECT ?country (SUM(?routes) AS ?n) WHERE {
        { SELECT ?a (COUNT(*) AS ?routes) { ?a :route ?b } GROUP BY ?a } LATERAL { ?a :country ?country } } ${sparqlTop}`,
      plain: `SELECT ?country (COUNT(*) AS ?n) WHERE { ?a :route ?b . ?a :country ?country } ${sparqlTop}`,
    },
  };
}

function reachInSql(code: string, filter: string): string {
  return `WITH RECURSIVE reached(id) AS (
    SELECT dst FROM place JOIN route ON src = id ${filter} WHERE code = '${code}'
    UNION SELECT dst FROM reached JOIN route ON src = id ${filter})
  SELECT code FROM reached JOIN place USING (id) WHERE code <> '${code}'`;
}

/** SHORTEST never comes back to its start, so every engine is asked for the other airports only. */
function reachInLadybug(code: string, test?: string): string {
  const filter = test ? ` (r, n | WHERE ${test})` : "";
  return `MATCH (:place {code: '${code}'})-[:route* SHORTEST 1..30${filter}]->(b:place) RETURN b.code`;
}

function reach(code: string): EngineTexts {
  return {
    gsparql: `SELECT ?code WHERE { ?a @code "${code}". ?a route+ ?b. ?b @code ?code. FILTER(?b != ?a) }`,
    cypher: `MATCH (a {code: '${code}'})-[:route*]->(b) WHERE b <> a RETURN DISTINCT b.code`,
    sqlite: reachInSql(code, ""),
    duckdb: reachInSql(code, ""),
    ladybug: reachInLadybug(code),
    oxigraph: sparql.bothOrders("?code", [
      `?a :code "${code}" .`,
      "?a :route+ ?b FILTER(!sameTerm(?a, ?b))",
      "?b :code ?code .",
    ]),
  };
}

function reachOnShortLegs(code: string): EngineTexts {
  return {
    gsparql: `SELECT ?code WHERE { ?a @code "${code}". ?a ??p(route) ?b. ?b @code ?code. FILTER(?b != ?a)
      FILTERPATH(AllEdges(??p, @dist < ${SHORT_LEG_MILES})) }`,
    cypher: `MATCH (a {code: '${code}'})-[legs:route*]->(b)
      WHERE b <> a AND all(leg IN legs WHERE leg.dist < ${SHORT_LEG_MILES}) RETURN DISTINCT b.code`,
    sqlite: reachInSql(code, `AND dist < ${SHORT_LEG_MILES}`),
    duckdb: reachInSql(code, `AND dist < ${SHORT_LEG_MILES}`),
    ladybug: reachInLadybug(code, `r.dist < ${SHORT_LEG_MILES}`),
    oxigraph: new Inexpressible("SPARQL's property paths cannot test the attributes of an edge"),
  };
}

type Pair = [string, string];

function sqlEnds(attribute: string, [from, to]: Pair): sql.Between {
  const places = (value: string): string => `SELECT id FROM place WHERE ${attribute} = '${value}'`;
  return { sources: places(from), targets: places(to), edges: "route" };
}

function ladybugEnds(attribute: string, [from, to]: Pair): ladybug.Between {
  return {
    nodes: "place",
    source: `{${attribute}: '${from}'}`,
    target: `{${attribute}: '${to}'}`,
    edges: ":route",
  };
}

function shortest(attribute: string, pair: Pair): EngineTexts {
  return {
    gsparql: `SELECT ?*p WHERE { ?a @${attribute} "${pair[0]}". ?b @${attribute} "${pair[1]}". ?a ?*p(route) ?b }`,
    cypher: cypher.shortest(`({${attribute}: '${pair[0]}'})-[:route*]->({${attribute}: '${pair[1]}'})`),
    sqlite: sql.sqliteShortest(sqlEnds(attribute, pair)),
    duckdb: sql.duckdbShortest(sqlEnds(attribute, pair)),
    ladybug: ladybug.shortest(ladybugEnds(attribute, pair)),
    oxigraph: sparql.NO_SHORTEST_PATHS,
  };
}

function cheapest(pair: Pair): EngineTexts {
  return {
    gsparql: `SELECT ?*p (Cost(?*p) AS ?miles) WHERE {
      ?a @code "${pair[0]}". ?b @code "${pair[1]}". ?a ?*p(route, @dist) ?b }`,
    cypher: new Inexpressible("Cypher has no cheapest path, short of listing them all"),
    sqlite: sql.sqliteCheapest(sqlEnds("code", pair), "dist"),
    duckdb: sql.duckdbCheapest(sqlEnds("code", pair), "dist"),
    ladybug: ladybug.cheapest(ladybugEnds("code", pair), "dist"),
    oxigraph: sparql.NO_SHORTEST_PATHS,
  };
}

function threeLegs(pair: Pair): EngineTexts {
  const maxLength = 3;
  const { joins, ...fromBothEnds } = sql.pathForms({ ...sqlEnds("code", pair), maxLength });
  return {
    gsparql: `SELECT ??p WHERE { ?a @code "${pair[0]}". ?b @code "${pair[1]}". ?a ??p(route) ?b.
      FILTERPATH(Length(??p, <= ${maxLength})) }`,
    cypher: cypher.simplePaths(`({code: '${pair[0]}'})-[:route*..${maxLength}]->({code: '${pair[1]}'})`),
    sqlite: { joins, ...fromBothEnds },
    duckdb: { ...fromBothEnds, joins },
    ladybug: ladybug.pathForms({ ...ladybugEnds("code", pair), maxLength }),
    oxigraph: sparql.paths({
      source: `:code "${pair[0]}"`,
      target: `:code "${pair[1]}"`,
      edges: ":route",
      maxLength,
    }),
  };
}
