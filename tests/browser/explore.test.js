// The first questions that anyone asks of a graph, answered with no query written.

import { describe, expect, vi } from "vitest";
import { degrees, distances, GRAPHS, leagues, openGraph, ports, shop, tally } from "./graphs.js";
import { test } from "./harness.js";

const inWords = (number) => number.toLocaleString("en");
const sizeOf = ({ names, edges }) => `${inWords(names.length)} nodes and ${inWords(edges.length)} edges`;
const namesIn = (cell, { names }) => cell.match(/[A-Z][a-z]+ \w+/g).filter((name) => names.includes(name));

function overlapping(captions) {
  const touch = (a, b) =>
    a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  return captions.filter((a) => captions.some((b) => a !== b && touch(a, b)));
}

/** The rows must be the nodes of the highest degrees, in order. Ties may fall either way. */
function expectRankedByDegree(rows, graph) {
  const expected = degrees(graph);
  expect(rows.length).toBeGreaterThanOrEqual(5);
  expect(rows.map(([, degree]) => Number(degree))).toEqual([...expected.values()].slice(0, rows.length));
  for (const [name, degree] of rows) expect(expected.get(name), name).toBe(Number(degree));
}

describe.for(Object.keys(GRAPHS))("on the %s", (name) => {
  const graph = GRAPHS[name]();

  test("the four questions are answered by clicking", async ({ app }) => {
    // What does it look like?
    await openGraph(app, graph);
    await expect.poll(() => app.drawn()).toBe(sizeOf(graph));
    const whole = await app.picture();
    expect(whole.dots).toHaveLength(graph.names.length);
    expect(whole.captions.length).toBeGreaterThan(5);
    expect(overlapping(whole.captions)).toEqual([]);
    expect(new Set(whole.dots.map(({ fill }) => fill)).size).toBeGreaterThanOrEqual(4);
    if (graph.isUndirected) expect(whole.arrowheads).toBe(0);

    // Which nodes matter?
    await app.analyze("Degree");
    expect(await app.text()).toContain("CALL degree(");
    await expect.poll(async () => (await app.rows())[0][0]).toMatch(/^[A-Z][a-z]+ /);
    expectRankedByDegree(await app.rows(), graph);
    await expect.poll(() => app.legend()).toContainEqual(expect.stringMatching(/^degree, \d+ to \d+$/));

    // How are these two connected?
    const [from, to] = graph.ends;
    const length = distances(graph, from, { eitherWay: true }).get(to);
    await app.find(from);
    await app.find(to);
    await app.button("Connect").click();
    await expect
      .poll(async () => (await app.rows())[0]?.[0])
      .toMatch(new RegExp(`^${from}.*${to} ${length} edges$`));
    expect(await app.text()).toContain("allShortestPaths");
    const isEdge = (a, b) => graph.edges.some((ends) => ends.includes(a) && ends.includes(b));
    for (const [cell] of await app.rows()) {
      const path = namesIn(cell, graph);
      expect(path).toHaveLength(length + 1);
      expect(path.slice(1).every((node, at) => isEdge(path[at], node))).toBe(true);
    }

    // Can I put it on a slide?
    await app.drawn();
    const lit = await app.picture();
    expect(lit.texts).toEqual(expect.arrayContaining([from, to, ...(await app.legend())]));
    expect(lit.dots.some(({ isDimmed }) => isDimmed)).toBe(true);
    expect(overlapping(lit.captions)).toEqual([]);
    expect(String((await app.savePicture("PNG")).subarray(1, 4))).toBe("PNG");
  });

  test.for(["cypher", "gsparql"])(
    "each example in %s agrees with a count of our own",
    async (language, { app }) => {
      await app.page.getByLabel("Language").selectOption(language);
      await openGraph(app, graph);
      const expectTally = (rows, counts) =>
        expect(new Map(rows.map(([value, count]) => [value, Number(count.replace(",", ""))]))).toEqual(
          counts,
        );
      const checks = {
        "Some edges": async (rows) => {
          expect(await app.summary()).toMatch(/^25 rows/);
          const isEdge = ([from, , to]) =>
            graph.edges.some(
              ([a, b]) => (a === from && b === to) || (graph.isUndirected && a === to && b === from),
            );
          expect(rows.filter((row) => !isEdge(row))).toEqual([]);
        },
        "The best connected nodes": (rows) => expectRankedByDegree(rows, graph),
        "Shortest paths from one node": async (rows) => {
          const [start] = namesIn(rows[0][0], graph);
          const reached = distances(graph, start, { eitherWay: false });
          expect(await app.summary()).toMatch(new RegExp(`^${Math.min(40, reached.size - 1)} rows`));
          for (const [cell] of rows)
            expect(cell).toContain(` ${reached.get(namesIn(cell, graph).at(-1))} edge`);
        },
        "Nodes by label": (rows) =>
          expectTally(rows, new Map(Object.entries(graph.labels ?? { ports: graph.names.length }))),
        "Nodes by country": (rows) => expectTally(rows, tally(graph.categories)),
        "Nodes by sea": (rows) => expectTally(rows, tally(graph.categories)),
        "A join in G-SQL": async (rows) => {
          const kindOf = (pair) => pair.map((name) => name.split(" ")[0]).join();
          const joined = graph.edges.filter((edge) => kindOf(edge) === kindOf(rows[0]));
          expect(await app.summary()).toMatch(new RegExp(`^${Math.min(100, joined.length)} rows`));
          expect(joined).toEqual(expect.arrayContaining(rows));
        },
      };
      const titles = await app.examples().allInnerTexts();
      expect(titles.length).toBeGreaterThanOrEqual(3);
      for (const [at, title] of titles.entries()) {
        await app.examples().nth(at).click();
        await app.settled();
        await app.show("Result");
        // Captions arrive a moment after their rows.
        await vi.waitFor(async () => checks[title.trim()](await app.rows()), { timeout: 60_000 });
      }

      await app.examples().first().click();
      await expect.poll(() => app.language()).not.toContain("G-SQL");
    },
  );
});

test("leagues stand apart, each in a colour of its own", async ({ app }) => {
  await openGraph(app, leagues());
  await app.drawn();
  const { dots } = await app.picture();
  expect([...tally(dots.map(({ fill }) => fill)).values()]).toEqual(Array(8).fill(12));
  const distance = (a, b) => (a === b ? Infinity : Math.hypot(a.x - b.x, a.y - b.y));
  const nearest = (dot) => dots.toSorted((a, b) => distance(dot, a) - distance(dot, b))[0];
  expect(dots.filter((dot) => nearest(dot).fill !== dot.fill).length).toBeLessThan(3);
});

test("a path that only direction forbids is offered", async ({ app }) => {
  const graph = shop();
  const [from, to] = graph.ends;
  const length = distances(graph, from, { eitherWay: true }).get(to);
  await openGraph(app, graph);
  for (const query of [
    `SELECT ?*p WHERE { ?a @name "${from}". ?b @name "${to}". ?a ?*p ?b }`,
    `MATCH p = shortestPath((a {name: '${from}'})-[*]->(b {name: '${to}'})) RETURN p`,
  ]) {
    await app.run(query);
    await app.button("Ignore direction").click();
    await expect.poll(async () => (await app.rows())[0]?.[0]).toMatch(new RegExp(`${to} ${length} edges$`));
  }
  await app.run(`SELECT ?*p WHERE { ?a @name "${from}". ?b @name "Order 107". ?a ?*p ?b }`);
  await app.results.getByText("There are paths in the other direction.").waitFor();
});

test("the schema diagram counts each kind, and a click on one writes its query", async ({ app }) => {
  const graph = shop();
  await openGraph(app, graph);
  await app.show("Schema");
  const parts = app.results.getByRole("group", { name: "Schema diagram" }).getByRole("button");
  const lines = graph.edges.length - 300;
  await expect
    .poll(async () => (await parts.allTextContents()).sort())
    .toEqual(
      [
        ...Object.entries(graph.labels).map(([label, count]) => `${label} ${count} nodes`),
        "customer 150",
        "clerk 150",
        `lines ${lines}`,
      ].sort(),
    );
  await parts.filter({ hasText: "clerk 150" }).click();
  await expect.poll(() => app.text()).toContain("(from:orders)-[edge:clerk]->(to:clerks)");
  await expect.poll(() => app.summary()).toMatch(/^50 rows/);
});

test("a label keeps its colour from one result to the next, and an attribute can take its place", async ({
  app,
}) => {
  await openGraph(app, shop());
  const fills = async (query, size) => {
    await app.run(query);
    await app.show("Result");
    await expect.poll(() => app.drawn()).toBe(size);
    return tally((await app.picture()).dots.map(({ fill }) => fill));
  };
  const [order] = (
    await fills("MATCH p = ()-->(:customers {name: 'Customer 100'}) RETURN p", "5 nodes and 4 edges")
  ).keys();
  const all = await fills("MATCH p = ()-[:clerk|customer]->() RETURN p", "193 nodes and 300 edges");
  expect(all.get(order)).toBe(150);
  await app.style("Colour", "@country");
  await expect
    .poll(async () => (await app.legend()).sort())
    .toEqual(["Chad", "Laos", "Peru", "country", "other"]);
});

test("an algorithm's values stay as an attribute, also after a reload", async ({ app }) => {
  await openGraph(app, leagues());
  await app.analyze("Communities");
  await expect.poll(() => app.legend()).toContain("community");
  const sizes = "MATCH (n) WITH n.community AS league, count(*) AS teams RETURN teams, count(league)";
  await app.run(sizes);
  expect(await app.rows()).toEqual([["12", "8"]]);
  await expect.poll(async () => (await app.stored("workspace")).session.draft.text).toBe(sizes);
  await app.reload();
  await expect.poll(() => app.rows()).toEqual([["12", "8"]]);
});

test("latitude and longitude are offered as positions", async ({ app }) => {
  await app.load({
    "towns.csv": "id,name,lat,lon\n1,Leeds,53.8,-1.5\n2,Dover,51.1,1.3\n3,Truro,50.3,-5.1\n",
    "roads.csv": "source,target\n1,2\n2,3\n",
  });
  await app.page.getByRole("switch", { name: "Map" }).click();
  await app.drawn();
  const { captions } = await app.picture();
  const towns = captions.filter(({ text }) => text !== "roads");
  expect(towns.toSorted((a, b) => a.x - b.x).map(({ text }) => text)).toEqual(["Truro", "Leeds", "Dover"]);
  expect(towns.toSorted((a, b) => a.y - b.y)[0].text).toBe("Leeds");
});

test("text from a graph stays text in a saved drawing and a saved chart", async ({ app }) => {
  const [name, label] = ["<script>a()</script>", "]]><a href='x'>&"];
  await app.load({
    "nodes.csv": `id,label,name\n1,${label},${name}\n2,${label},b\u0001\n3,c,c\n4,c,d\n`,
    "edges.csv": `source,target,label\n1,2,${label}\n1,3,e\n`,
  });
  await app.drawn();
  await expect.poll(async () => (await app.picture()).texts).toEqual(expect.arrayContaining([name, label]));
  expect((await app.picture()).elements.sort()).toEqual(["circle", "g", "path", "rect", "svg", "text"]);

  await app.run("MATCH (n) RETURN n.name AS name, COUNT { (n)--() } AS `<b>`");
  await app.show("Result");
  await app.results.getByRole("img", { name: /^Bar chart/ }).waitFor();
  const chart = await app.picture();
  expect(chart.texts).toEqual(expect.arrayContaining([name, "<b> by name"]));
  for (const element of ["script", "a", "b", "parsererror"]) expect(chart.elements).not.toContain(element);
});

test.for([
  ["Bar", "UNWIND ['a', 'b', 'c'] AS kind RETURN kind, size(kind) AS n"],
  ["Line", "UNWIND range(1, 9) AS n RETURN date({year: 2020, month: n}) AS month, n * n AS square"],
  ["Scatter", "UNWIND range(1, 9) AS n RETURN sin(n) AS x, cos(n) AS y"],
  ["Histogram", "UNWIND range(1, 99) AS n RETURN sqrt(n) AS root"],
])("the columns choose the chart: %s", async ([kind, query], { app }) => {
  await app.run(query);
  await app.show("Chart");
  const chart = app.results.getByRole("img", { name: /chart/ });
  expect(await chart.getAttribute("aria-label")).toMatch(new RegExp(`^${kind} chart`));
  await chart.locator("svg").waitFor();
  expect(String((await app.savePicture("PNG")).subarray(1, 4))).toBe("PNG");
});

test("a chart that is cut says so, also when it is saved", async ({ app }) => {
  await app.run("UNWIND range(1, 200) AS n RETURN 'kind ' + n AS kind, n");
  await app.results.getByText(/^Cut at the first \d+ of 200 rows/).waitFor();
  expect((await app.picture()).texts.at(-1)).toMatch(/^Cut at the first \d+ of 200 rows/);
});

test("searching, connecting and analysing work from the keyboard", async ({ app }) => {
  const graph = leagues();
  const { keyboard } = app.page;
  await openGraph(app, graph);
  await app.drawn();
  const tabTo = async (control) => {
    for (let presses = 0; presses < 80; presses++) {
      if (await control.evaluate((element) => element === document.activeElement)) return;
      await keyboard.press("Tab");
    }
    throw new Error(`Tab does not reach ${control}`);
  };
  const ends = [...graph.ends, graph.names[30]];
  await tabTo(app.page.getByRole("combobox", { name: "Find a node" }));
  for (const [at, name] of ends.entries()) {
    await keyboard.type(name.toLowerCase());
    await keyboard.press("Enter");
    await app.results.getByRole("heading", { name: at === 0 ? name : `${at + 1} nodes` }).waitFor();
  }
  await tabTo(app.button("Connect"));
  await keyboard.press("Enter");
  await expect.poll(() => app.summary()).toMatch(/^3 rows/);

  for (const name of [/^Analyze/, /^Betweenness/]) {
    await tabTo(app.button(name));
    await keyboard.press("Enter");
  }
  await expect.poll(() => app.legend()).toContainEqual(expect.stringMatching(/^betweenness, /));
});

test("with no WebGL, a large graph is shown as groups that open", async ({ visitor }) => {
  const app = await visitor();
  await app.page.addInitScript(() => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
      return kind.includes("webgl") ? null : getContext.call(this, kind, ...rest);
    };
  });
  await app.open();
  const graph = ports(6000, 30_000);
  await openGraph(app, graph);
  await expect.poll(() => app.drawn()).toMatch(/^20 groups/);
  for (const key of ["ArrowRight", "Enter"]) await app.drawing.press(key);
  await expect.poll(() => app.drawn()).toMatch(/^3\d\d nodes/);
  await app.button("All groups").click();
  await expect.poll(() => app.drawn()).toMatch(/^20 groups/);
  await app.find(graph.ends[0]);
  await expect.poll(async () => (await app.picture()).texts).toContain(graph.ends[0]);
});

test("100,000 nodes and 500,000 edges are drawn whole, and can be searched, clicked and panned", async ({
  app,
}) => {
  const graph = ports(100_000, 500_000);
  await openGraph(app, graph);
  await expect.poll(() => app.drawing.getAttribute("aria-label")).toContain(sizeOf(graph));
  await app.find(graph.ends[0]);
  const heading = app.results.getByRole("heading", { level: 3 });
  expect(await heading.innerText()).toBe(graph.ends[0]);
  await app.button("Clear the selection").click();

  // The search has left its node in the middle.
  await app.drawn();
  await app.drawing.press("Shift+ArrowLeft");
  const { width, height } = await app.drawing.boundingBox();
  await app.drawing.click({ position: { x: width / 2 + 80, y: height / 2 } });
  await expect.poll(() => heading.innerText()).toBe(graph.ends[0]);
});

test("renderers and charts are fetched only when they are needed", async ({ visitor }) => {
  const app = await visitor({ serviceWorkers: "block" });
  const fetched = [];
  app.page.context().on("request", (request) => fetched.push(request.url()));
  await app.open();
  await app.drawn();
  expect(fetched.join()).not.toMatch(/webgl|chart-view/);
  await openGraph(app, ports());
  await expect.poll(() => fetched.join()).toContain("webgl");
  await app.examples().nth(1).click();
  await expect.poll(() => fetched.join()).toContain("chart-view");
});

test("the plan and the SQL fold away, and the drawing takes their room", async ({ app }) => {
  await openGraph(app, leagues());
  const before = await app.drawing.boundingBox();
  expect(before.height).toBeGreaterThan(380);
  await app.button("Fold the plan and the SQL").click();
  await expect.poll(async () => (await app.drawing.boundingBox()).width).toBeGreaterThan(before.width + 300);
  await app.button("Plan and SQL").click();
  await app.sql.waitFor();
});

test("nodes with no edges leave the middle of the picture to the others", async ({ app }) => {
  await app.chooseGraph("US flights");
  await expect.poll(() => app.drawn()).toBe("3,376 nodes and 5,366 edges");
  const { dots } = await app.picture();
  const width = (some) => Math.max(...some.map(({ x }) => x)) - Math.min(...some.map(({ x }) => x));
  const least = Math.min(...dots.map(({ radius }) => radius));
  expect(width(dots.filter(({ radius }) => radius > least))).toBeGreaterThan(width(dots) / 2);
});

test("the overview follows a deletion and its undoing, with no error", async ({ app }) => {
  const graph = leagues();
  await openGraph(app, graph);
  await app.analyze("Degree");
  await app.run("MATCH (n) WHERE n.degree > 9 DETACH DELETE n RETURN n");
  await app.show("Overview");
  const left = [...degrees(graph).values()].filter((degree) => degree <= 9).length;
  await expect.poll(() => app.drawn()).toMatch(new RegExp(`^${left} nodes`));
  await app.results.getByRole("button", { name: "Undo" }).click();
  await expect.poll(() => app.drawn()).toBe(sizeOf(graph));
  expect(await app.page.getByRole("alert").allInnerTexts()).toEqual([]);
});
