// A user's own tables, read as a graph where they are.

import { Graph } from "gsparql";
import { connect } from "gsparql/sql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { chosen, openers } from "./databases.js";
import { range, resultLines } from "./rows.js";

const TABLES = {
  customers: {
    columns: { code: "VARCHAR(8)", name: "TEXT", country: "TEXT", vip: "BOOLEAN" },
    rows: [
      ["ANA", "ana's", "Japan", true],
      ["BOB", "Bob", "Germany", false],
      ["CY", "Cy", null, true],
    ],
  },
  staff: {
    columns: { no: "INTEGER", name: "TEXT", boss: "INTEGER" },
    rows: [
      [1, "Di", null],
      [2, "ed", 1],
      [3, "Flo", 2],
      [10, "Gus", 2],
    ],
  },
  order: {
    columns: {
      no: "BIGINT",
      customer: "VARCHAR(8)",
      seller: "INTEGER",
      "Placed On": "DATE",
      paid: "TIMESTAMP",
    },
    rows: [
      [1, "ANA", 3, "2020-01-31", "2020-02-01 10:30:00"],
      [2, "BOB", 3, "2021-06-01", null],
      [9007199254740993n, "BOB", 10, "2021-06-02", "2021-06-02 00:00:01.500"],
    ],
  },
  products: {
    columns: { no: "INTEGER", name: "TEXT", price: "NUMERIC(6, 2)" },
    rows: [
      [1, "tea", 2.5],
      [2, "Rye", 4.25],
    ],
  },
  lines: {
    columns: { order_no: "BIGINT", product_no: "INTEGER", quantity: "INTEGER" },
    rows: [
      [1, 1, 2000000000],
      [1, 2, 1],
      [2, 1, 5],
      [9007199254740993n, 2, 7],
    ],
  },
};
const end = (table, column) => ({ table, column });
const MAPPING = {
  nodes: [
    { table: "customers", key: "code", label: "Customer" },
    ...["staff", "order", "products"].map((table) => ({ table, key: "no" })),
  ],
  edges: [
    { label: "customer", table: "order", source: end("order", "no"), target: end("customers", "customer") },
    { label: "seller", table: "order", source: end("order", "no"), target: end("staff", "seller") },
    { label: "boss", table: "staff", source: end("staff", "no"), target: end("staff", "boss") },
    {
      label: "line",
      table: "lines",
      source: end("order", "order_no"),
      target: end("products", "product_no"),
    },
  ],
};

const literal = (value) => (typeof value === "string" ? `'${value.replaceAll("'", "''")}'` : `${value}`);
const SCRIPT = Object.entries(TABLES)
  .map(([name, { columns, rows }]) => {
    const definitions = Object.entries(columns).map(([column, type]) => `"${column}" ${type}`);
    return `CREATE TABLE "${name}" (${definitions}); INSERT INTO "${name}" VALUES ${rows.map((row) => `(${row.map(literal)})`)};`;
  })
  .join("\n");
const FILES = Object.entries(TABLES).map(([name, { columns, rows }]) => ({
  name: `${name}.csv`,
  data: [Object.keys(columns), ...rows].map((row) => row.join(",")).join("\n"),
}));

const QUERIES = [
  "SELECT ?n ?l ?id { ?n @label ?l; @id ?id }",
  "SELECT ?name { ?n @name ?name } ORDER BY ?name",
  'SELECT ?name ?day ?paid { ?o customer ?c; @"Placed On" ?day. ?c @name ?name OPTIONAL { ?o @paid ?paid } }',
  'SELECT ?o ?no { ?o @"Placed On" ?day; @no ?no FILTER(?day > "2021-06-01T12:00:00Z"^^xsd:dateTime) }',
  "SELECT ?o { ?o @no 9007199254740993 }",
  "SELECT ?c { ?c @label Customer; @vip true FILTER NOT EXISTS { ?o customer ?c } }",
  "SELECT ?name (SUM(?q * ?price) AS ?total) (SUM(?q * 2) AS ?twice) { ?o ?e(line) ?p. ?e @quantity ?q. ?p @name ?name; @price ?price } GROUP BY ?name",
  "SELECT ?a ?kind ?b { ?a ?e ?b. ?e @label ?kind }",
  "SELECT ?a ?b { ?a !line ?b. ?b @name ?name }",
  "SELECT DISTINCT ?x { { ?o customer ?x } UNION { ?o seller ?x } }",
  'SELECT ?name { ?c @country "Germany". ?c ^customer/seller/boss+ ?b. ?b @name ?name }',
  'SELECT ?b (Length(?*p) AS ?n) { ?c @code "ANA". ?c ?*p(^customer|line|^line) ?b FILTERPATH(AtMostEdge(?*p, 0, @quantity > 100)) }',
  "SELECT ?b (Cost(?*p) AS ?n) { ?o @no 2. ?o ?*p(line|^line, @quantity) ?b }",
];

describe.each(chosen)("in %s", (name) => {
  let db;
  beforeAll(async () => {
    db = await openers[name]();
  });
  afterAll(() => db.close());

  async function open(more = "", mapping = MAPPING) {
    await db.fill(SCRIPT + more);
    return connect(db, { mapping });
  }

  test("the answers are those of the same tables loaded as files", async () => {
    const connection = await open();
    const graph = await Graph.load(FILES, { mapping: MAPPING });
    expect([connection.nodeCount, connection.edgeCount, connection.warnings]).toEqual([12, 13, []]);
    const gsql =
      'SELECT name, country, COUNT(*) AS n FROM Customer c, "order" o MATCH o-[customer]->c GROUP BY name, country';
    for (const [text, language] of [...QUERIES.map((text) => [text]), [gsql, "gsql"]]) {
      const ordered = text.includes("ORDER BY");
      const expected = graph.query(text, { language });
      expect(expected.rows, text).not.toEqual([]);
      for (const costs of [{}, { memory: Infinity, statement: 0 }, { database: Infinity, statement: 0 }]) {
        const result = await connection.query(text, { language, costs });
        expect(resultLines(result, ordered), `${text}\n${result.plan.text}`).toEqual(
          resultLines(expected, ordered),
        );
      }
    }
  });

  test("patterns on one row read its table once", async () => {
    const { plan } = await (await open()).query(
      'SELECT ?name { ?c @country "Japan"; @name ?name; @vip true; @label Customer }',
    );
    expect(plan.fragments).toMatchObject([
      { tables: ["customers"], sql: expect.not.stringContaining("JOIN") },
    ]);
  });

  test("values are read live, and new rows after a refresh", async () => {
    const connection = await open();
    const above = async () =>
      (await connection.query("SELECT ?name { ?a @boss 10. ?a boss+ ?b. ?b @name ?name } ORDER BY ?name"))
        .rows;
    await db.run("UPDATE staff SET name = 'Eve' WHERE no = 2");
    expect((await connection.query("SELECT ?a { ?a @name Eve }")).rows).toMatchObject([
      { a: { id: "staff:2" } },
    ]);
    await db.run("INSERT INTO staff VALUES (11, 'Hal', 10)");
    await expect(above()).rejects.toMatchObject({
      code: "engine",
      hint: expect.stringContaining("refresh()"),
    });
    await connection.refresh();
    expect(await above()).toEqual([{ name: "Di" }, { name: "Eve" }, { name: "Gus" }]);
  });

  test("link rows that repeat are all edges, and those that lead nowhere are reported", async () => {
    const connection = await open("INSERT INTO lines VALUES (2, 1, 6), (2, 99, 8), (2, NULL, 9);");
    expect(connection.warnings.map(({ message }) => message)).toEqual([
      expect.stringContaining("not in products"),
      expect.stringContaining("share both ends"),
    ]);
    for (const costs of [{ memory: Infinity }, { database: Infinity, statement: 0 }]) {
      const { rows } = await connection.query(
        "SELECT ?e ?q { ?o @no 2. ?o ?e(line) ?p. ?e @quantity ?q } ORDER BY ?q",
        { costs },
      );
      expect([rows.map(({ q }) => q), new Set(rows.map(({ e }) => e.id)).size]).toEqual([[5, 6], 2]);
    }
  });

  test("a link table with small keys, some of them negative", async () => {
    const more =
      "CREATE TABLE sells (who INTEGER, what INTEGER, n INTEGER); INSERT INTO products VALUES (-1, 'x', 1);";
    const sells = {
      label: "sells",
      table: "sells",
      source: end("staff", "who"),
      target: end("products", "what"),
    };
    const rows = "INSERT INTO sells VALUES (2, -1, 5), (1, 2, 6), (2, 1, 7), (10, 2, 8);";
    const connection = await open(more + rows, { ...MAPPING, edges: [sells] });
    const found = await connection.query(
      "SELECT ?a ?b { ?a ??p ?b FILTERPATH(AllEdges(??p, @n < 7)) } ORDER BY ?a",
    );
    expect(found.rows.map(({ a, b }) => `${a.id} ${b.id}`)).toEqual([
      "staff:1 products:2",
      "staff:2 products:-1",
    ]);
  });

  test.runIf(["pglite", "postgres"].includes(name))("links between like keys hash apart", async () => {
    await db.fill(
      `CREATE TABLE t AS SELECT generate_series(1, 500) AS k; CREATE TABLE link AS SELECT k AS a, k AS b FROM t`,
    );
    const sent = [];
    const execute = (sql, params) => sent.push(sql) && db.execute(sql, params);
    const edges = [{ label: "link", table: "link", source: end("t", "a"), target: end("t", "b") }];
    await connect(
      { dialect: "postgres", execute },
      { mapping: { nodes: [{ table: "t", key: "k" }], edges } },
    );
    const [, key] = /GROUP BY (.+) HAVING/.exec(sent.join("\n"));
    const [[hashes]] = await db.execute(`SELECT COUNT(DISTINCT hashint8(${key})) FROM link AS t`, []);
    expect(Number(hashes)).toBe(500);
  });

  test("columns of other types, and of built-in names", async () => {
    const types =
      db.dialect === "sqlite" ? ["TEXT COLLATE NOCASE", "DATETIME", "REAL"] : ["UUID", "TIMESTAMPTZ", "REAL"];
    const id = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11";
    const more = `CREATE TABLE t (id ${types[0]}, at_time ${types[1]}, ratio ${types[2]}); INSERT INTO t VALUES ('${id}', '2020-01-31 10:30:00+02:00', 0.1);`;
    const connection = await open(more.replace("at_time", '"at"'), {
      nodes: [{ table: "t", key: "id" }],
      edges: [],
    });
    expect(
      (await connection.query("SELECT ?id ?at ?ratio { ?n @id_ ?id; @id ?id; @at ?at; @ratio ?ratio }")).rows,
    ).toEqual([{ id, at: "2020-01-31T08:30:00Z", ratio: 0.1 }]);
    expect(
      (await connection.query("SELECT ?n { ?n @id_ $id }", { params: { id: id.toUpperCase() } })).rows,
    ).toEqual([]);
  });

  test.runIf(name === "sqlite")("a column that holds several kinds", async () => {
    const values = [45, 2.5, "n/a", "", null];
    const more = `CREATE TABLE t (k INTEGER, v INTEGER); INSERT INTO t VALUES ${range(5).map((k) => `(${k}, ${literal(values[k])})`)};`;
    const connection = await open(more, { nodes: [{ table: "t", key: "k" }], edges: [] });
    const passing = async (test) =>
      (await connection.query(`SELECT ?v { ?n @v ?v FILTER(${test}) } ORDER BY ?v`)).rows.map(({ v }) => v);
    expect([await passing("true"), await passing("?v > 2"), await passing('?v < "5"')]).toEqual([
      [2.5, 45, "", "n/a"],
      [2.5, 45],
      [""],
    ]);
  });

  test.each([
    [{ nodes: [{ table: "absent", key: "no" }] }, "absent, which the database lacks"],
    [{ nodes: [{ table: "staff", key: "number" }] }, "no column number. It has: no, name, boss"],
    [{ nodes: [{ table: "staff" }] }, "mapping.nodes[0].key"],
    [{ nodes: [{ table: "lines", key: "product_no" }] }, "lines has the key 1 twice"],
    [{ nodes: [{ table: "customers", key: "country" }] }, "a row with no key"],
    [{ ...MAPPING, nodes: MAPPING.nodes.slice(1) }, "customers, which is not among"],
  ])("a mistaken mapping is explained: %j", async (mapping, message) => {
    await expect(open("", mapping)).rejects.toMatchObject({
      code: "input",
      message: expect.stringContaining(message),
    });
  });
});
