import { expect } from "vitest";
import { TOWNS, test } from "./harness.js";

const ADD_HULL = "MATCH (york {name: 'York'}) CREATE (york)-[:rail]->(:Town {name: 'Hull'})";
const NAMES = "MATCH (town:Town) RETURN town.name ORDER BY town.name";

test("a first visit opens on Cypher, one click from the same question in G-SPARQL", async ({ app }) => {
  expect(await app.text()).toContain("MATCH");
  await expect.poll(() => app.language()).toBe("Auto: Cypher");
  await expect.poll(() => app.rows()).toContainEqual(["John authorOf Paper 2 1 edge"]);
  const rows = await app.rows();

  await app.button("The same question in G-SPARQL").click();
  await app.settled();
  expect(await app.text()).toContain("??path");
  await expect.poll(() => app.language()).toBe("Auto: G-SPARQL");
  await expect.poll(async () => (await app.rows()).sort()).toEqual(rows.sort());
  await app.examples().nth(1).click();
  expect(await app.text()).toContain("SELECT");
});

test("the editor finds the language from the text, unless one is chosen", async ({ app }) => {
  const texts = {
    "G-SQL": "SELECT p.age FROM John p",
    "G-SPARQL": "SELECT ?age WHERE { John @age ?age }",
    Cypher: "/* a\nblock */ MATCH (p:John) RETURN p.age",
  };
  for (const [language, text] of Object.entries(texts)) {
    await app.run(text);
    expect(await app.rows()).toEqual([["45"]]);
    await expect.poll(() => app.language()).toBe(`Auto: ${language}`);
  }
  expect(await app.editor.locator(".token-comment").allInnerTexts()).toEqual(["/* a", "block */"]);

  await app.page.getByLabel("Language").selectOption("gsparql");
  await expect.poll(() => app.text()).toContain("??path");
  await app.run(texts.Cypher);
  expect(await app.results.getByRole("alert").innerText()).toContain("looks like Cypher");
});

test("completes labels, types, properties, values, functions and variables", async ({ app }) => {
  await app.load(TOWNS);
  const cases = [
    ["", "MAT", "MATCH"],
    ["MATCH (t:", "To", "Town"],
    ["MATCH (t)-[:other|", "ra", "rail"],
    ["MATCH (t {", "peo", "people"],
    ["MATCH (t {name: ", "'Lee", "'Leeds'"],
    ["MATCH (t) WHERE t.name = ", "'Dur", "'Durham'"],
    ["MATCH ()-[r]->() RETURN r.", "min", "minutes"],
    ["MATCH (t) RETURN ", "toUp", "toUpper"],
    ["MATCH (terminus) RETURN ", "term", "terminus"],
    ["CALL ", "db.rel", "db.relationshipTypes"],
  ];
  for (const [start, typed, completed] of cases) {
    await app.write(start + typed.slice(0, -1));
    await app.page.keyboard.type(typed.at(-1));
    await app.page.getByRole("listbox").getByRole("option").filter({ hasText: completed }).first().click();
    expect(await app.text()).toBe(start + completed);
  }
});

test("underlines errors and unknown names as they are typed", async ({ app }) => {
  await app.write("MATCH (a)-[:afiliated]->(b) RETURN a");
  await expect.poll(() => app.editor.locator(".cm-lintRange-warning").allInnerTexts()).toEqual(["afiliated"]);
  await app.write("MATCH (a) RETURN nobody");
  await expect.poll(() => app.editor.locator(".cm-lintRange-error").allInnerTexts()).toEqual(["nobody"]);
});

test("a parameter may be a list, and a missing value reads null", async ({ app }) => {
  await app.write("UNWIND $ages AS age OPTIONAL MATCH (p {age: age}) RETURN age, p");
  await app.page.getByLabel("$ages").fill("[28, 99]");
  await app.page.keyboard.press("Enter");
  await expect
    .poll(() => app.rows())
    .toEqual([
      ["28", "Smith"],
      ["99", "null"],
    ]);
});

test("a change is summed up, and survives a reload without running again", async ({ app }) => {
  await app.load(TOWNS);
  await app.run(ADD_HULL);
  expect(await app.results.innerText()).toContain("Created 1 node, created 1 relationship, set 1 property");
  expect(await app.graphName()).toContain("5 nodes");

  await expect.poll(async () => (await app.stored("workspace")).session.draft.text).toBe(ADD_HULL);
  await app.reload();
  await app.results.getByText("This statement changes the graph").waitFor();
  await app.run(NAMES);
  expect((await app.rows()).flat()).toEqual(["Durham", "Hull", "Leeds", "Newcastle", "York"]);
});

test("Undo takes statements back one by one, also in storage", async ({ app }) => {
  await app.load(TOWNS);
  await app.run(ADD_HULL);
  await app.run("MATCH (t {name: 'Leeds'}) DETACH DELETE t");
  await app.opening("5 nodes", () => app.button("Undo").click());
  await app.run(NAMES);
  expect(await app.rows()).toHaveLength(5);
  await app.opening("4 nodes", () => app.button(/^Undo: Created 1 node/).click());
  await expect.poll(async () => (await app.stored("workspace")).graphs[0].nodeCount).toBe(4);
  expect(await app.button(/^Undo/).count()).toBe(0);
  await app.reload();
  expect((await app.rows()).flat()).toEqual(["Durham", "Leeds", "Newcastle", "York"]);
});

test("a changed sample becomes the user's own graph, and keeps its examples", async ({ app }) => {
  await app.run("MERGE (:John)");
  await app.results.getByText("Nothing had to change").waitFor();
  expect((await app.stored("workspace")).graphs).toEqual([]);

  await app.button("Change the graph").click();
  await app.results.getByText("This statement changes the graph").waitFor();
  await app.opening("The paper's graph, changed", () => app.button("Run").click());
  await app.drawing.waitFor();
  await app.opening("12 edges", () => app.button("Undo").click());
  await expect.poll(async () => (await app.stored("workspace")).graphs).toEqual([]);

  await app.opening("14 edges", () => app.button("Run").click());
  await expect.poll(async () => (await app.stored("workspace")).session.graph.kind).toBe("stored");
  await app.reload();
  expect(await app.graphName()).toContain("14 edges");
  expect(await app.examples().first().innerText()).toBe("Paths from a person to a paper");
  await app.chooseGraph("Small enough to check by eye", "12 edges");
});

test("a statement that fails or is stopped changes nothing", async ({ app }) => {
  await app.run("UNWIND [1, 0] AS n CREATE ({ratio: 1 / n})");
  expect(await app.results.getByRole("alert").innerText()).toContain("A calculation failed");
  await app.start(
    "CREATE (n) WITH n UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b RETURN sum(a % b)",
  );
  await app.results.getByText(/^Running/).waitFor();
  await app.button("Stop").click();
  await app.run("MATCH (n) RETURN count(n)");
  expect(await app.rows()).toEqual([["8"]]);
});

test("a link never changes the graph by itself", async ({ app }) => {
  await app.load(TOWNS);
  await app.page.goto(`${app.url}#v=2&query=${encodeURIComponent("MATCH (n) DETACH DELETE n")}`);
  await app.results.getByText("This statement changes the graph").waitFor();
  expect(await app.graphName()).toContain("4 nodes");
});

test("a dropped script opens as a graph, with the files that it reads", async ({ app }) => {
  const script = `CREATE CONSTRAINT FOR (t:Town) REQUIRE t.name IS UNIQUE;
    LOAD CSV WITH HEADERS FROM 'file:///Town.csv' AS row CREATE (:Town {name: row.name});`;
  await app.load({ "set-up.cypher": script, "Town.csv": TOWNS["Town.csv"] });
  await app.run(NAMES);
  expect(await app.rows()).toHaveLength(4);
  await app.run("CREATE (:Town {name: 'York'})");
  expect(await app.results.getByRole("alert").innerText()).toContain("break a constraint");
});

test("the queries written for a user's graph agree in both languages", async ({ app }) => {
  await app.load({ ...TOWNS, "ferry.csv": "source,target\nncl,ams\n" });
  await app.tab("Schema");
  const fromSchema = await app.page.getByRole("tabpanel").getByRole("button").count();
  for (let at = 0; at < fromSchema; at++) {
    await app.page.getByRole("tabpanel").getByRole("button").nth(at).click();
    await app.settled();
    expect(await app.summary(), await app.text()).toMatch(/^[1-9]/);
  }
  await app.tab("Examples");
  for (const example of (await app.examples().all()).slice(0, 3)) {
    await example.click();
    await app.settled();
    const count = (await app.summary()).split(" ")[0];
    await app.button(/^The same question/).click();
    await app.settled();
    expect((await app.summary()).split(" ")[0], await app.text()).toBe(count);
  }
});
