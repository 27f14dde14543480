import { expect } from "vitest";
import { test } from "./harness.js";

test("completes keywords, variables, and the graph's labels, attributes and values", async ({ app }) => {
  const cases = [
    ["SEL", "SELECT"],
    ["SELECT ?person WHERE { ?pe", "?person"],
    ["SELECT * WHERE { ?x superv", "supervise"],
    ["SELECT * WHERE { ?x @loc", "@location"],
    ['SELECT * WHERE { ?x @location "Syd', '"Sydney"'],
    ['SELECT * WHERE { ?x published "VL', `"VLDB'12"`],
  ];
  for (const [typed, completed] of cases) {
    await app.write(typed.slice(0, -1));
    await app.page.keyboard.type(typed.at(-1));
    await app.page.getByRole("listbox").getByRole("option").filter({ hasText: completed }).first().click();
    expect(await app.text()).toBe(typed.replace(/\S+$/, completed));
  }
});

test("underlines errors and warnings as they are typed", async ({ app }) => {
  await app.write("SELECT ?x WHERE { ?x afiliated UNSW }");
  await expect.poll(() => app.editor.locator(".cm-lintRange-warning").allInnerTexts()).toEqual(["afiliated"]);
  await app.write("SELECT ?x WHERE { ?x know ?y } LIMIT many");
  await expect.poll(() => app.editor.locator(".cm-lintRange-error").allInnerTexts()).toEqual(["many"]);
});

test("a failed query says where, and the next one runs", async ({ app }) => {
  await app.run("SELECT ?x\nWHERE { ?x know }");
  expect(await app.results.getByRole("alert").innerText()).toMatch(/line 2, column \d+/);
  await app.run("SELECT ?x WHERE { ?x know ?y }");
  await expect.poll(() => app.rows()).toEqual([["John"]]);
});

test("Ctrl+Enter runs the query with its parameters, and adds no line", async ({ app }) => {
  const text = "SELECT ?x WHERE { ?x @age $age }";
  await app.write(text);
  await app.page.getByLabel("$age").fill("28");
  await app.editor.press("ControlOrMeta+Enter");
  await expect.poll(() => app.rows()).toEqual([["Smith"]]);
  expect(await app.text()).toBe(text);

  await app.page.getByLabel("$age").fill('"28"');
  await app.page.keyboard.press("Enter");
  await app.results.getByText("No rows match").waitFor();
});

test("an example does not cost the user what they were writing", async ({ app }) => {
  await app.write("SELECT ?unfinished WHERE {");
  await app.examples().nth(1).click();
  await app.tab("History");
  await app.button(/unfinished/).click();
  expect(await app.text()).toBe("SELECT ?unfinished WHERE {");
});

test("a click in the schema writes a query that runs", async ({ app }) => {
  await app.button("The same question in G-SPARQL").click();
  await app.tab("Schema");
  for (const entry of await app.page.getByRole("tabpanel").getByRole("button").all()) {
    await entry.click();
    await app.settled();
    expect(await app.summary(), await app.text()).toMatch(/^[1-9]/);
  }
  expect(await app.text()).toContain("?edge @");
});
