// What Neo4j has beyond openCypher's TCK.

import { Graph } from "gsparql";
import { describe, expect, test } from "vitest";
import { coded } from "../package/support.js";
import { ask, bag, cypher, emptyGraph, filmGraph } from "./support.js";

const films = await filmGraph();
const ANN_TO_DEE = "(a {name: 'Ann'}), (d {name: 'Dee'})";
const NAMES = "[n IN nodes(p) | n.name]";

const READS = [
  // Shortest paths
  [`MATCH ${ANN_TO_DEE}, p = shortestPath((a)-[:KNOWS*]->(d)) RETURN ${NAMES}`, [["Ann", "Cid", "Dee"]]],
  [`MATCH ${ANN_TO_DEE} RETURN length(shortestPath((a)-[*]-(d)))`, [2]],
  [`MATCH ${ANN_TO_DEE} RETURN shortestPath((d)-[*]->(a))`, [null]],
  ["MATCH (a {name: 'Ann'}), p = shortestPath((a)-[*0..]-(a)) RETURN length(p)", [0]],
  [
    `MATCH ${ANN_TO_DEE}, p = shortestPath((a)-[:KNOWS*]->(d))
     WHERE all(r IN relationships(p) WHERE r.since < 2012) RETURN ${NAMES}`,
    [["Ann", "Bob", "Cid", "Dee"]],
  ],
  [
    `MATCH ${ANN_TO_DEE}, p = shortestPath((a)-[*]-(d)) WHERE any(n IN nodes(p) WHERE n:Film) RETURN length(p)`,
    [3],
  ],
  [`MATCH ${ANN_TO_DEE}, p = shortestPath((a)-[:KNOWS*]-(d)) WHERE length(p) > 2 RETURN length(p)`, [3]],
  [`MATCH p = allShortestPaths(({title: 'Up'})-[*]-({name: 'Dee'})) RETURN ${NAMES}`, [[null, "Cid", "Dee"]]],
  ["MATCH p = allShortestPaths(({name: 'Bob'})-[*]-({title: 'Us'})) RETURN count(p)", [1]],
  [
    "MATCH (a {name: 'Ann'}), (b:Person) OPTIONAL MATCH p = shortestPath((b)-[:KNOWS*]->(a)) RETURN count(p)",
    [0],
  ],
  // GQL's paths
  ["MATCH ({name: 'Ann'})-[:KNOWS]->{2,3}(b) RETURN b.name", ["Cid", "Dee", "Dee"]],
  [
    "MATCH ({name: 'Ann'}) ((x)-[r:KNOWS]->(y) WHERE x.born < y.born)+ (b) RETURN [n IN y | n.name]",
    [["Bob"], ["Cid"], ["Bob", "Cid"]],
  ],
  ["MATCH ({name: 'Bob'}) (()-[:ACTED_IN]->()<-[:ACTED_IN]-()){1,2} (b) RETURN b.name", ["Cid"]],
  ["MATCH p = SHORTEST 2 ({name: 'Ann'})-[:KNOWS]->+({name: 'Dee'}) RETURN length(p)", [2, 3]],
  ["MATCH p = ALL SHORTEST ({name: 'Ann'})--+(:Film {title: 'Us'}) RETURN length(p)", [2]],
  ["MATCH p = ANY SHORTEST ({name: 'Ann'})-->+(:Person {name: 'Bob'})-->+(:Film) RETURN length(p)", [2, 3]],
  [
    `MATCH p = ({name: 'Ann'})-[*..4]-({name: 'Bob'})
     WHERE all(n IN nodes(p) WHERE single(m IN nodes(p) WHERE m = n)) RETURN length(p)`,
    [1, 2, 2, 3, 3],
  ],
  [
    "MATCH p = ({name: 'Ann'})-[*]-(b) WHERE all(n IN nodes(p) WHERE n:Person AND n.born IS NOT NULL) RETURN DISTINCT b.name",
    ["Ann", "Bob", "Cid"],
  ],
  [
    "MATCH p = ({name: 'Ann'})-[rs*]->(b) WHERE none(r IN rs WHERE r.since IN [2015, 2010]) RETURN b.name",
    ["Bob", "Cid"],
  ],
  // Labels, and WHERE inside a pattern
  ["MATCH (n:Film|Director) RETURN coalesce(n.title, n.name)", ["Ann", "Up", "Us"]],
  ["MATCH (n:Person&!Director WHERE n.born > 1970) RETURN n.name", ["Cid"]],
  ["MATCH ()-[r:!KNOWS WHERE r.role IS NOT NULL]->(f) RETURN f.title", ["Up"]],
  // Subqueries and comprehensions
  ["MATCH (p:Person) WHERE COUNT { (p)-[:ACTED_IN]->() } > 1 RETURN p.name", ["Cid"]],
  [
    "MATCH (f:Film) RETURN COLLECT { MATCH (f)<--(p) RETURN p.name ORDER BY p.name DESC }",
    [["Cid", "Bob", "Ann"], ["Cid"]],
  ],
  [
    "MATCH (f:Film) CALL { WITH f MATCH (f)<--(p) RETURN p ORDER BY p.born LIMIT 1 } RETURN f.title, p.name",
    [
      ["Up", "Ann"],
      ["Us", "Cid"],
    ],
  ],
  [
    "MATCH (p:Person) CALL (p) { MATCH (p)-->(x) RETURN count(x) AS n } RETURN p.name, n",
    [
      ["Ann", 3],
      ["Bob", 2],
      ["Cid", 3],
      ["Dee", 0],
    ],
  ],
  [
    "CALL { MATCH (n:Film) RETURN n.year AS y UNION MATCH (n:Director) RETURN n.born AS y } RETURN sum(y)",
    [5988],
  ],
  ["MATCH (b {name: 'Bob'}) RETURN [(b)-[:KNOWS]->(c) | size([(c)-[:ACTED_IN]->(f) | f])]", [[2]]],
  [
    "MATCH (p:Person) RETURN p.name, CASE WHEN (p)-[:DIRECTED]->() THEN 1 ELSE 0 END AS d ORDER BY d DESC LIMIT 1",
    [["Ann", 1]],
  ],
  [
    "MATCH (f {title: 'Us'}) RETURN f {.*, age: 2020 - f.year, cast: [(f)<--(p) | p {.name}]}",
    [{ age: 1, cast: [{ name: "Cid" }], title: "Us", year: 2019 }],
  ],
  [
    "MATCH p = ({name: 'Ann'})-[:KNOWS*3]->() RETURN reduce(s = 0, r IN relationships(p) | s + r.since)",
    [6016],
  ],
  // Functions
  ["MATCH (p:Person) WHERE p.name =~ '(?i)[ab].*' /* a comment */ RETURN p.name", ["Ann", "Bob"]],
  ["MATCH (p:Person) RETURN percentileCont(p.born, 0.25), stDev(p.born), avg(p.born)", [[1965, 10, 1970]]],
  [
    "RETURN round(2.345, 2), toStringOrNull([]), left('graph', 2), isNaN(0.0 / 0), sign(-3)",
    [[2.35, null, "gr", true, -1]],
  ],
  ["RETURN datetime({epochMillis: 86400000}), timestamp() > 1.7e12", [["1970-01-02T00:00Z", true]]],
  ["RETURN datetime('2024-07-01T12:00[Europe/Oslo]').offset", ["+02:00"]],
  ["MATCH (a {name: 'Cid'}) MATCH (n)-[:KNOWS]->(m) WHERE id(n) = id(a) RETURN m.name", ["Dee"]],
  [
    "MATCH (a:Film) WITH collect(elementId(a)) + ['none', 1] AS ids MATCH (n) WHERE elementId(n) IN ids RETURN n.title",
    ["Up", "Us"],
  ],
  [
    "WITH range(0, 99, 3) AS thirds UNWIND range(1, 50) AS n WITH n WHERE n * 1.0 IN thirds RETURN count(*)",
    [16],
  ],
  [
    "RETURN trim(LEADING 'x' FROM 'xax'), trim('x' FROM 'xax'), trim(FROM ' a '), trim(TRAILING FROM ' a ')",
    [["ax", "a", "a", " a"]],
  ],
  [
    "WITH ' a' AS from, {from: 'b '} AS m RETURN trim(from), trim(m.from), trim(from + 'c')",
    [["a", "b", "ac"]],
  ],
  // Types
  [
    "UNWIND [1, 1.5, 'a', null] AS x RETURN x IS :: INT, x :: FLOAT | STRING, x IS NOT TYPED ANY NOT NULL",
    [
      [true, false, false],
      [false, true, false],
      [false, true, false],
      [true, true, true],
    ],
  ],
  [
    "RETURN [x IN [[], [1, null], [[1]], 2] WHERE x IS :: LIST<INTEGER> | x], [1, null] :: LIST<INT NOT NULL>",
    [[[[], [1, null]], false]],
  ],
  [
    "MATCH p = (n {name: 'Dee'})<-[r]-() RETURN DISTINCT n :: NODE, r :: NODE, p :: PATH, n :: MAP",
    [[true, false, true, false]],
  ],
  [
    "UNWIND [null, 1, localtime(), [], [1, 'a'], [[1], null]] AS x RETURN valueType(x)",
    [
      "NULL",
      "INTEGER NOT NULL",
      "LOCAL TIME NOT NULL",
      "LIST<NOTHING> NOT NULL",
      "LIST<STRING NOT NULL | INTEGER NOT NULL> NOT NULL",
      "LIST<LIST<INTEGER NOT NULL>> NOT NULL",
    ],
  ],
  // CASE with several values, or with tests
  [
    "UNWIND [1, 2, 3, 9, null, 'ab', 0] AS x RETURN CASE x WHEN 1, 2 THEN 'few' WHEN > 5, = 3 THEN 'many' WHEN IS NULL THEN 'none' WHEN STARTS WITH 'a' THEN x END",
    ["few", "few", "many", "many", "none", "ab", null],
  ],
  ["MATCH (p:Person) RETURN CASE count(p) WHEN < 2 THEN 0 WHEN 3, 4 THEN max(p.born) END", [1980]],
  // Modifiers as clauses
  ["MATCH (p:Person) ORDER BY p.name DESC SKIP 1 LIMIT 2 RETURN collect(p.name)", [["Cid", "Bob"]]],
  ["CALL db.labels()", ["Director", "Film", "Person"]],
  [
    "CALL db.relationshipTypes() YIELD relationshipType AS t WHERE t <> 'KNOWS' RETURN t",
    ["ACTED_IN", "DIRECTED"],
  ],
  ["CALL db.propertyKeys() YIELD propertyKey RETURN count(*)", [7]],
];

describe.each([true, false])("with optimize: %s", (optimize) => {
  test.each(READS)("%s", (text, rows) => {
    expect(bag(ask(films, text, {}, { optimize }))).toEqual(bag(rows));
  });
});

test.each([
  [
    "MATCH (p:Person) FOREACH (x IN CASE WHEN p.born IS NULL THEN [1] ELSE [] END | SET p.born = 0)",
    "MATCH (p {born: 0}) RETURN p.name",
    ["Dee"],
  ],
  [
    "FOREACH (i IN [1, 2, 2] | MERGE (t:Tag {i: i}) FOREACH (j IN range(1, i) | CREATE (t)-[:HAS]->()))",
    "MATCH (t:Tag)-->() RETURN t.i, count(*)",
    [
      [1, 1],
      [2, 4],
    ],
  ],
  [
    "MATCH (f:Film) CALL { WITH f MATCH (f)<--(p) WITH f, count(p) AS n SET f.people = n } IN TRANSACTIONS OF 5 ROWS",
    "MATCH (f:Film) RETURN f.people",
    [1, 3],
  ],
  [
    "UNWIND ['a', 'b', 'a', 'a'] AS k MERGE (c:Count {k: k}) ON CREATE SET c.n = 1 ON MATCH SET c.n = c.n + 1",
    "MATCH (c:Count) RETURN c.k, c.n",
    [
      ["a", 3],
      ["b", 1],
    ],
  ],
  [
    "MATCH (p:Person)-[:KNOWS]->() SET p.friends = coalesce(p.friends, 0) + 1",
    "MATCH (p {name: 'Ann'}) RETURN p.friends",
    [2],
  ],
  [
    "MATCH (p {name: 'Cid'}) SET p.nicks = p.nicks + 'cc', p.id = 7, p.label = 'x'",
    "MATCH (p {id: 7}) RETURN p.nicks, p.label, labels(p)",
    [[["c", "c", "sid", "cc"], "x", ["Person"]]],
  ],
  [
    "INSERT (t:Tag {a: 1, b: 2}) FOREACH (k IN ['c', 'd'] | SET t[k] = k) REMOVE t['a']",
    "MATCH (t:Tag) RETURN properties(t)",
    [{ b: 2, c: "c", d: "d" }],
  ],
])("%s", async (write, read, rows) => {
  const graph = await filmGraph();
  graph.query(write, cypher);
  expect(bag(ask(graph, read))).toEqual(bag(rows));
});

describe("a loaded file", () => {
  const load = (files) => Graph.load(Object.entries(files).map(([name, data]) => ({ name, data })));

  test("keeps its keys, its columns' names and its lists", async () => {
    const graph = await load({
      "city.csv": "id:ID,label,tags:STRING[],:LABEL\n1,big,port,City\n2,small,a;b;a,City\n",
    });
    expect(ask(graph, "MATCH (c:City) RETURN c.id, c.label, c.tags, elementId(c) ORDER BY c.id")).toEqual([
      [1, "big", ["port"], "1"],
      [2, "small", ["a", "b", "a"], "2"],
    ]);
  });

  test("has nodes with no labels, and edges that match either arrow", async () => {
    const graph = await Graph.from({ nodes: [], edges: [{ source: "a", target: "b", undirected: true }] });
    expect(ask(graph, "MATCH (n:a) RETURN n")).toEqual([]);
    expect(ask(graph, "MATCH (x {id: 'b'})-->(y) RETURN labels(x), y.id")).toEqual([[[], "a"]]);
    expect(ask(graph, "MATCH ()-[r]-() RETURN count(r)")).toEqual([2]);
  });
});

describe("constraints", () => {
  test.each([
    "CREATE CONSTRAINT ON (p:Person) ASSERT p.name IS UNIQUE",
    "CREATE CONSTRAINT names IF NOT EXISTS FOR (p:Person) REQUIRE (p.name) IS NODE KEY",
  ])("%s holds, also after a snapshot", async (statement) => {
    const first = await filmGraph();
    first.query(statement, cypher);
    first.query("CREATE INDEX born IF NOT EXISTS FOR (p:Person) ON (p.born)", cypher);
    for (const graph of [first, await Graph.load([{ name: "saved", data: first.save() }])]) {
      expect(() => ask(graph, "CREATE (:Person {name: 'Ann'})")).toThrow(coded("constraint", /Ann/));
      expect(() => ask(graph, "MATCH (f:Film) SET f:Person, f.name = 'Twin'")).toThrow(coded("constraint"));
      const nodes = [{ id: "x", label: "Person", attributes: { name: "Bob" } }];
      expect(() => graph.apply({ add: { nodes } })).toThrow(/Bob/);
      expect(ask(graph, "CREATE (f:Film {name: 'Ann'}) RETURN f.name")).toEqual(["Ann"]);
    }
  });

  test("cannot be added to a graph that breaks them, and can be dropped", async () => {
    const graph = await emptyGraph();
    const add = "CREATE CONSTRAINT k FOR (n:N) REQUIRE n.k IS UNIQUE";
    for (const text of [add, "DROP CONSTRAINT k", "CREATE (:N {k: 1}), (:N {k: 1.0})"]) ask(graph, text);
    expect(() => ask(graph, add)).toThrow(coded("constraint"));
  });
});

test("times and durations outlast a snapshot and an export", async () => {
  const graph = await emptyGraph();
  const values = ["12:30", "2024-01-01T10:00+01:00[Europe/Oslo]", "P1M2DT3S", "2024-02-29"];
  const make = "CREATE ({t: localtime($v[0]), z: datetime($v[1]), d: duration($v[2]), day: date($v[3])})";
  ask(graph, make, { v: values });
  const read = "MATCH (n) RETURN n.t, n.z, n.d, n.day";
  const saved = await Graph.load([{ name: "saved", data: graph.save() }]);
  expect(ask(saved, `${read}, n.day + n.d`)).toEqual([[...values, "2024-03-31"]]);
  for (const format of ["json", "graphml", "csv"]) {
    const { files } = graph.export(format);
    expect(ask(await Graph.load(files.filter(({ name }) => !/edges/.test(name))), read), format).toEqual([
      values,
    ]);
  }
});

test.each([
  ["RETURN apoc.coll.sum([1])", "semantic", /apoc.coll.sum.*APOC/],
  ["CALL gds.pageRank.stream('g')", "semantic", /gds.pageRank.stream/],
  ["RETURN point({x: 1, y: 2})", "semantic", /point.*spatial/],
  ["RETURN toUper('a')", "semantic", /Did you mean `toUpper`/],
  ["RETURN $missing", "semantic", /missing/],
  ["MATCH (p:Person) RETURN p.name - 1", "type", /line 1, column 25/],
  ["MATCH (p:Person) RETURN p.born / 0", "arithmetic", /zero/],
  ["MATCH (p {name: 'Ann'}) DELETE p", "constraint", /DETACH/],
  ["LOAD CSV FROM 'https://example.org/a.csv' AS row RETURN row", "input", /never fetches/],
])("%s is an error", (text, code, message) => {
  expect(() => ask(films, text)).toThrow(coded(code, message));
});

test("an unknown name draws a warning", () => {
  const { warnings } = films.query("MATCH (p:Persn)-[:KNOW]->() RETURN p.nam", cypher);
  expect(warnings.map(({ reason }) => /Did you mean `(\w+)`/.exec(reason)?.[1]).sort()).toEqual([
    "KNOWS",
    "Person",
    "name",
  ]);
});
