import { Graph } from "gsparql";

export const cypher = { language: "cypher" };

/** Ann → Bob → Cid → Dee, with a short cut from Ann to Cid, and two films. */
export const FILMS = `
CREATE (ann:Person:Director {name: 'Ann', born: 1960}), (bob:Person {name: 'Bob', born: 1970}),
  (cid:Person {name: 'Cid', born: 1980, nicks: ['c', 'c', 'sid']}), (dee:Person {name: 'Dee'}),
  (up:Film {title: 'Up', year: 2009}), (us:Film {title: 'Us', year: 2019}),
  (ann)-[:KNOWS {since: 2001}]->(bob), (bob)-[:KNOWS {since: 2005}]->(cid),
  (cid)-[:KNOWS {since: 2010}]->(dee), (ann)-[:KNOWS {since: 2015}]->(cid),
  (ann)-[:DIRECTED]->(up), (bob)-[:ACTED_IN {role: 'Carl'}]->(up), (cid)-[:ACTED_IN]->(up), (cid)-[:ACTED_IN]->(us)`;

export const emptyGraph = () => Graph.from({ nodes: [], edges: [] });

export async function filmGraph() {
  const graph = await emptyGraph();
  graph.query(FILMS, cypher);
  return graph;
}

/** Each row as an array, or as its value if it has one column. */
export function cells({ columns, rows }) {
  return rows.map((row) => (columns.length === 1 ? row[columns[0]] : columns.map((name) => row[name])));
}

export const ask = (graph, text, params, options) =>
  cells(graph.query(text, { ...cypher, params, ...options }));

/** For comparing results whose order is open. */
export const bag = (rows) => rows.map((row) => JSON.stringify(row)).sort();

/** All that a graph holds. */
export const contents = (graph) => bag(ask(graph, "MATCH (n) OPTIONAL MATCH (n)-[r]->() RETURN n, r"));
