import { expect, test } from "vitest";
import { turned } from "../../web/playground/src/syntax/direction.ts";

const everywhere = [{ start: 0, end: Infinity }];

test.for([
  ["gsparql", "?a ?*p ?b", "?a ?*p(^*) ?b", "?a ?*p(*|^*) ?b"],
  ["gsparql", "?a ??p(road|^rail) ?b", "?a ??p(^road|rail) ?b", "?a ??p(road|^road|rail|^rail) ?b"],
  ["gsparql", "?a ?*p(road, @km) ?b", "?a ?*p(^road, @km) ?b", "?a ?*p(road|^road, @km) ?b"],
  ["gsparql", "?a knows+ ?b", "?a (^knows)+ ?b", "?a (knows|^knows)+ ?b"],
  ["cypher", "(a)-[:R*]->(b)", "(a)<-[:R*]-(b)", "(a)-[:R*]-(b)"],
  ["cypher", "(a {x: '-->'})<-[*]-(b)", "(a {x: '-->'})-[*]->(b)", "(a {x: '-->'})-[*]-(b)"],
])("in %s, %s turns round", ([language, text, reversed, undirected]) => {
  expect(turned(text, language, everywhere, "reverse")).toBe(reversed);
  expect(turned(text, language, everywhere, "ignore")).toBe(undirected);
});

test("an edge outside the searches stays as it is", () => {
  const text = "(a)-->(b)-[*]->(c)";
  expect(turned(text, "cypher", [{ start: 9, end: 15 }], "ignore")).toBe("(a)-->(b)-[*]-(c)");
});
