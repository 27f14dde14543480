import { expect } from "vitest";
import { TOWNS, test } from "./harness.js";

const captionsOf = async (app) => (await app.picture()).captions.map(({ text }) => text);

test("a million rows arrive on request, and the last can be reached", async ({ app }) => {
  const digits = (name) => `VALUES ?${name} { ${[...Array(100).keys()].join(" ")} }`;
  await app.run(
    `SELECT ?n WHERE { ${["a", "b", "c"].map(digits).join(" ")} BIND(?a * 10000 + ?b * 100 + ?c AS ?n) } ORDER BY ?n`,
  );
  for (const shown of ["10,000", "100,000"]) {
    await expect.poll(() => app.summary()).toContain(`First ${shown} rows shown`);
    await app.button(/^Get more/).click();
  }
  await expect.poll(() => app.summary(), { timeout: 180_000 }).toMatch(/^(First )?1,000,000 rows/);
  await app.results.getByRole("grid").press("End");
  await expect.poll(async () => (await app.rows()).at(-1)).toEqual(["999999"]);
  expect((await app.rows()).length).toBeLessThan(80);
  const grid = await app.results.getByRole("grid").boundingBox();
  const last = await app.results.getByRole("row", { selected: true }).boundingBox();
  expect(Math.abs(grid.y + grid.height - last.y - last.height)).toBeLessThan(last.height);
});

test("a cheapest path reads as a chain with its length and cost, in the chosen captions", async ({ app }) => {
  await app.load(TOWNS);
  await app.run('SELECT ?*p WHERE { ?a @name "Leeds". ?b @name "Newcastle". ?a ?*p(rail, @minutes) ?b }');
  await expect
    .poll(() => app.rows())
    .toEqual([["Leeds rail York rail Durham rail Newcastle 3 edges cost 79"]]);
  await app.style("Caption", "Id");
  await expect.poll(() => app.rows()).toEqual([["lds rail yrk rail dur rail ncl 3 edges cost 79"]]);
});

test("the drawing lights up the selected row", async ({ app }) => {
  await app.drawn();
  await app.results.getByRole("row").nth(2).click();
  await expect
    .poll(async () => (await captionsOf(app)).sort())
    .toEqual(["Alice", "John", "Paper 2", "authorOf", "know"]);
  expect((await app.picture()).dots.filter(({ isDimmed }) => !isDimmed)).toHaveLength(3);
});

test("a node shows its attributes, and its neighbours arrive without moving anything", async ({ app }) => {
  await app.run("SELECT ??p WHERE { John ??p(know) Alice }");
  await expect.poll(() => app.drawn()).toBe("2 nodes and 1 edge");
  const { dots, captions } = await app.picture();
  const caption = captions.find(({ text }) => text === "Alice");
  const distance = ({ x, y }) => Math.hypot(x - caption.x, y - caption.y);
  const [alice, john] = dots.toSorted((a, b) => distance(a) - distance(b));
  await app.drawing.click({ position: alice });
  await app.results.getByRole("definition").filter({ hasText: "Sydney" }).waitFor();
  await app.button("Add neighbours").click();
  await expect.poll(() => app.drawn()).toBe("6 nodes and 5 edges");

  // The view may widen, so it is the direction from one to the other that stays.
  const after = await app.picture();
  const bearing = (from, to) => Math.atan2(to.y - from.y, to.x - from.x);
  const aliceAfter = after.dots.at(-1);
  const turns = after.dots.map((dot) => Math.abs(bearing(dot, aliceAfter) - bearing(john, alice)));
  expect(Math.min(...turns.slice(0, -1).filter((_, at) => after.dots[at].x !== aliceAfter.x))).toBeLessThan(
    0.01,
  );
});

test("a node in the table opens its attributes", async ({ app }) => {
  await app.run("SELECT ?x WHERE { John know ?x }");
  await app.results.getByRole("gridcell").getByText("Alice").click();
  await app.results.getByRole("definition").filter({ hasText: "Sydney" }).waitFor();
  expect(await app.results.getByRole("heading", { level: 3 }).innerText()).toBe("Alice");
});

test("nodes selected by keyboard are joined by a tree", async ({ app }) => {
  await app.run('SELECT ?x WHERE { ?x @label ?l. FILTER(?l IN ("Microsoft", "Smith", "Paper 2")) }');
  await app.show("Graph");
  await expect.poll(() => app.drawn()).toBe("3 nodes and 0 edges");
  for (const key of Array(3).fill(["ArrowRight", "Space"]).flat()) await app.drawing.press(key);
  await app.button("Join with a tree").click();
  await app.results.getByText(/Joined by a tree of [45] edges/).waitFor();
  await expect.poll(() => captionsOf(app)).toContain("John");
});

test("a drawing's limit counts nodes and edges, not rows, and a cut is told in the picture", async ({
  app,
}) => {
  await app.chooseGraph("US flights");
  await app.run("SELECT * WHERE { ?a ?e ?b }");
  await expect.poll(() => app.drawn()).toBe("305 nodes and 5,366 edges");
  expect(await app.results.innerText()).not.toContain("Cut at");

  await app.load({
    "pairs.csv": ["source,target", ...Array.from({ length: 2500 }, (_, n) => `a${n},b${n}`)].join("\n"),
  });
  await app.run("SELECT * WHERE { ?a ?e ?b }");
  await app.show("Result");
  await app.results.getByText("Cut at 4,000 nodes and 2,000 edges: the first 2,000 of 2,500 rows.").waitFor();
  await app.drawn();
  expect((await app.picture()).texts).toContain("the first 2,000 of 2,500 rows.");
});

test("rows download as CSV and JSON, and the drawing as a picture", async ({ app }) => {
  await app.drawn();
  const picture = await app.savePicture("PNG");
  expect(picture.subarray(1, 4).toString()).toBe("PNG");

  await app.run("SELECT ?name ?age WHERE { ?x @label ?name; @age ?age } ORDER BY ?age LIMIT 2");
  const rowsAs = async (format) => {
    await app.button("Download the rows").click();
    return String(await app.download(() => app.button(new RegExp(`^${format}`)).click()));
  };
  expect((await rowsAs("CSV")).trim().split(/\r?\n/)).toEqual(["name,age", "Smith,28", "Alice,42"]);
  expect(JSON.stringify(JSON.parse(await rowsAs("JSON")))).toContain('{"name":"Smith","age":28}');
});

test("a constructed graph can be opened, queried, and found again after a reload", async ({ app }) => {
  await app.run("CONSTRUCT { ?a co-author ?b } WHERE { ?a authorOf/^authorOf ?b. FILTER(?a != ?b) }");
  await app.opening("3 nodes · 4 edges", () => app.button("Open as the current graph").click());
  await app.run("SELECT ?b WHERE { John co-author ?b }");
  await expect.poll(() => app.rows()).toEqual([["Alice"]]);
  await expect.poll(async () => (await app.stored("workspace")).graphs.length).toBe(1);
  await app.reload();
  await expect.poll(() => app.rows()).toEqual([["Alice"]]);
});
