import type { Example } from "../state/formats.ts";

export const PAPER_EXAMPLES: Example[] = [
  {
    title: "Paths from a person to a paper",
    texts: {
      cypher: `// How is someone at Microsoft linked to a paper on XML?
MATCH (person)-[:affiliated]->(:Microsoft)
WHERE person.age >= 40
MATCH path = (person)-[*..4]->(paper {keyword: 'XML'})
RETURN path`,
      gsparql: `# How is someone at Microsoft linked to a paper on XML?
SELECT ??path
WHERE {
  ?person affiliated Microsoft.
  ?person @age ?age. FILTER(?age >= 40)
  ?paper @keyword "XML".
  ?person ??path ?paper.
  FILTERPATH(Length(??path, <= 4))
}`,
    },
  },
  {
    title: "The whole graph",
    texts: {
      cypher: `// A pattern with no labels matches every edge, with its two ends.
MATCH (from)-[edge]->(to)
RETURN from, edge, to`,
      gsparql: `# Three variables match every edge, with its two ends.
SELECT * WHERE { ?from ?edge ?to }`,
    },
  },
  {
    title: "Attributes of nodes and edges",
    texts: {
      cypher: `// A dot reads a property. job names an edge, so it has them too.
MATCH (person)-[job:affiliated]->(place)
RETURN person, person.age AS age, job.title AS title, place
ORDER BY age DESC`,
      gsparql: `# @ reads an attribute. ?job names an edge, so it has them too.
SELECT ?person ?age ?title ?place
WHERE {
  ?person ?job(affiliated) ?place; @age ?age.
  OPTIONAL { ?job @title ?title }
}
ORDER BY DESC(?age)`,
    },
  },
  {
    title: "The paper's worked example",
    texts: {
      cypher: `// Each end becomes one SQL statement. A path search joins them.
MATCH (x)-[:affiliated]->(:Microsoft),
      (y)-[:affiliated {title: 'Professor'}]->(:UNSW)
WHERE x.age >= 40 AND y.age >= 40
MATCH (x)-[*]->(y)
RETURN DISTINCT x, y`,
      gsparql: `# Each end becomes one SQL statement. A path search joins them.
SELECT ?L1 ?L2
WHERE {
  ?X @label ?L1. ?X @age ?age1. ?X affiliated Microsoft.
  ?Y @label ?L2. ?Y @age ?age2. ?Y ?E(affiliated) UNSW.
  ?E @title "Professor".
  ?X ??P ?Y.
  FILTER(?age1 >= 40) FILTER(?age2 >= 40)
}`,
    },
  },
  {
    title: "Reachability",
    texts: {
      cypher: `// * follows one edge or more. With DISTINCT, no path is listed.
MATCH (from)-[:know|supervise*]->(to)
RETURN DISTINCT from, to`,
      gsparql: `# + follows one edge or more, and gives each pair once.
SELECT ?from ?to
WHERE { ?from (know|supervise)+ ?to }`,
    },
  },
  {
    title: "Conditions along a path",
    texts: {
      gsparql: `# Filters prune the search itself. Node tests skip the two ends.
SELECT ??path
WHERE {
  John ??path "VLDB'12".
  FILTERPATH(AtLeastNode(??path, 1, affiliated UNSW))
  FILTERPATH(AtMostNode(??path, 0, @age < 30))
  FILTERPATH(AtLeastEdge(??path, 1, @order 1 || @month 1))
}`,
    },
  },
  {
    title: "Either, but not",
    texts: {
      cypher: `// People who wrote on graphs or know someone, except supervisors.
MATCH (person)
WHERE ((person)-[:authorOf]->()-[:citedBy*0..1]->({keyword: 'graph'})
       OR (person)-[:know]->())
  AND NOT (person)-[:supervise]->()
RETURN person`,
      gsparql: `# People who wrote on graphs or know someone, except supervisors.
SELECT DISTINCT ?person
WHERE {
  { ?person authorOf/citedBy? ?paper. ?paper @keyword graph }
  UNION
  { ?person know ?someone }
  MINUS { ?person supervise ?student }
}`,
    },
  },
  {
    title: "A yes or a no",
    texts: {
      cypher: `// Did Smith write both papers? Backticks hold any name.
RETURN EXISTS {
  (:\`Paper 1\`)<-[:authorOf]-(:Smith)-[:authorOf]->(:\`Paper 2\`)
} AS wroteBoth`,
      gsparql: `# Did Smith write both papers? A comma repeats the predicate.
ASK { Smith authorOf "Paper 1", "Paper 2" }`,
    },
  },
  {
    title: "Build a co-author graph",
    texts: {
      gsparql: `# CONSTRUCT gives a new graph, which you can open and query.
CONSTRUCT { ?a co-author ?b. ?a @age ?age }
WHERE {
  ?a authorOf/^authorOf ?b; @age ?age.
  FILTER(?a != ?b)
}`,
    },
  },
  {
    title: "Lists and maps",
    texts: {
      cypher: `// collect gathers rows into a list, here of maps.
MATCH (author)-[wrote:authorOf]->(paper)
WITH paper, author ORDER BY wrote.order
RETURN paper, collect(author {.age, name: labels(author)[0]}) AS authors`,
    },
  },
  {
    title: "Change the graph",
    texts: {
      cypher: `// MERGE adds an edge unless it is there. Undo takes it back.
MATCH (a)-[:authorOf]->(paper)<-[:authorOf]-(b)
WHERE a.age > b.age
MERGE (a)-[edge:wroteWith]->(b)
RETURN a, edge, b`,
    },
  },
];
