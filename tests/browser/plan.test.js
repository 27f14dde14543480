import { expect } from "vitest";
import { ENDLESS, test } from "./harness.js";

const QUERY = "SELECT ?x ?y WHERE { ?x @age ?age. ?x affiliated Microsoft. ?x ??p ?y. FILTER(?age > 40) }";

test("counters change during a long query, and Stop keeps the graph", async ({ app }) => {
  await app.chooseGraph("US flights");
  await app.start(ENDLESS);
  await expect.poll(() => app.counters()).toMatch(/[1-9][\d,]* rows so far/);
  const positions = () =>
    app.operators.evaluateAll((cards) => cards.map((card) => card.getAttribute("transform")));
  const counters = await app.counters();
  const placed = await positions();
  await expect.poll(() => app.counters()).not.toBe(counters);
  expect(await positions()).toEqual(placed);

  await app.button("Stop").click();
  await expect.poll(() => app.summary()).toMatch(/^Stopped/);
  await app.run('SELECT ?city WHERE { ?a @iata "AUS". ?a @city ?city }');
  expect(await app.rows()).toEqual([["Austin"]]);
});

test("pause holds a query, a single step moves it, and it resumes", async ({ app }) => {
  await app.chooseGraph("US flights");
  await app.start(ENDLESS);
  await expect.poll(() => app.counters()).toMatch(/rows so far/);
  await app.button("Pause").click();
  await expect.poll(() => app.summary()).toMatch(/^Paused/);
  const paused = await app.counters();
  await app.button("Single step").click();
  await expect.poll(() => app.counters()).not.toBe(paused);
  expect(await app.summary()).toMatch(/^Paused/);
  await app.button("Resume").click();
  await expect.poll(() => app.summary()).toMatch(/^Running/);
});

test("single steps and slow motion reach the same answer as a plain run", async ({ app }) => {
  await expect.poll(async () => (await app.rows())[0][0]).toMatch(/^John/);
  const rows = await app.rows();
  await app.button("Single step").click();
  await expect.poll(() => app.summary()).toMatch(/^Paused, 0 rows/);
  await app.button("Slow motion").click();
  await expect.poll(() => app.summary()).toMatch(/^4 rows/);
  await expect.poll(() => app.rows()).toEqual(rows);
});

test("an operator, its pattern and its SQL light one another up", async ({ app }) => {
  await app.run(QUERY);
  const lit = async (pane) => (await pane.locator(".lit").allTextContents()).join("");
  const selected = () => app.operators.and(app.page.locator("[aria-pressed=true]")).textContent();

  await app.operators.filter({ hasText: "strucPred" }).click();
  await expect.poll(() => lit(app.editor)).toContain("affiliated Microsoft");
  expect(await lit(app.sql)).toContain("affiliated");
  await app.plan.getByRole("table", { name: "A sample of its rows" }).getByText("John").first().waitFor();

  await app.editor.getByText("??p").click();
  await expect.poll(selected).toContain("pathJoin");
  await app.sql.getByText("40", { exact: true }).click();
  await expect.poll(() => lit(app.editor)).toContain("?age > 40");
});

test("the stepper walks back through the rewrites to the first plan", async ({ app }) => {
  await app.run("SELECT ?y WHERE { ?x ?*p(know) ?y }");
  expect(await app.counters()).not.toContain("sPathJoin");
  const caption = app.plan.locator(".stepper strong");
  while ((await caption.innerText()) !== "First plan.") await app.button("Previous rewrite").click();
  expect(await app.counters()).toContain("sPathJoin");
  await app.button("Next rewrite").click();
  expect(await caption.innerText()).toMatch(/^1 of \d+: \w/);
});

test("the plan pans, zooms, fits, and exports as SVG", async ({ app }) => {
  const box = () => app.operators.first().boundingBox();
  const fitted = await box();
  await app.button("Zoom in").click();
  await expect.poll(async () => (await box()).width).toBeGreaterThan(fitted.width);
  const zoomed = await box();
  await app.operators.first().press("ArrowLeft");
  await expect.poll(async () => (await box()).x).toBeGreaterThan(zoomed.x);
  await app.editor.focus();
  await app.button("Fit the plan").click();
  await expect.poll(box).toEqual(fitted);

  const svg = String(await app.download(() => app.button("Export the plan as SVG").click()));
  expect(svg).toMatch(/^<svg xmlns="http:\/\/www.w3.org\/2000\/svg"/);
  expect(svg).toContain("pathJoin");
  expect(svg).not.toContain("var(");
});

test("a plan with hundreds of branches is still shown", async ({ app }) => {
  await app.run(`SELECT ?x WHERE { ${Array(300).fill("{ ?x @age ?a. ?x know ?y }").join(" UNION ")} }`);
  expect(await app.summary()).toMatch(/^300 rows/);
  expect(await app.plan.innerText()).toContain("too large to draw");
});

test("a fragment can be copied, and its tables browsed", async ({ visitor }) => {
  const app = await visitor({ permissions: ["clipboard-read", "clipboard-write"] });
  await app.open();
  await app.run("SELECT ?age WHERE { ?x @age ?age }");
  expect(await app.sql.innerText()).toMatch(/3 rows · .* ms/);
  await app.button("Copy SQL 1").click();
  await app.sql.getByText("Copied").waitFor();
  expect(await app.page.evaluate(() => navigator.clipboard.readText())).toBe(
    await app.sql.locator("pre").textContent(),
  );

  await app.button(/^Browse .*age/).click();
  await expect.poll(() => app.dialog.locator("td:last-child").allInnerTexts()).toEqual(["45", "42", "28"]);
});
