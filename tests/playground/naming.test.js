import { expect, test } from "vitest";
import { nameFromContent, nameFromFiles } from "../../web/playground/src/state/naming.ts";

test.for([
  [["nodes.csv", "edges.csv"], ""],
  [["got-nodes.csv", "got-edges.csv.gz"], "got"],
  [["Town.csv", "rail.csv"], "Town and rail"],
  [["a.csv", "b.csv", "c.csv", "d.csv"], "d, c and 2 more"],
])("the files %j name their graph %j", ([names, expected]) => {
  expect(nameFromFiles(names.map((name, size) => ({ name, size })))).toBe(expected);
});

test("where the files say nothing, the labels do", () => {
  expect(nameFromContent(["airport"], { edgeLabels: [{ name: "route" }] })).toBe("Airport and route");
  expect(nameFromContent([], { edgeLabels: [{ name: "edges" }] })).toBe("Untitled graph");
});
