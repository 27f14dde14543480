// Questions in the manner of the Interactive workload of LDBC's Social Network Benchmark, with inserts between them.
// Each answer is worked out a second time in plain JavaScript.

import { Graph } from "gsparql";
import { beforeAll, describe, expect, test } from "vitest";
import { networkTables, records } from "./network.js";
import { ask } from "./support.js";

let graph;
/** The same network, as maps from a key to its neighbours' keys. */
let net;
/** People with many friends, with some and with few. */
let starts;

class Links extends Map {
  constructor(pairs = []) {
    super();
    for (const [from, to] of pairs) this.add(from, to);
  }

  add(from, to) {
    if (this.has(from)) this.get(from).push(to);
    else this.set(from, [to]);
  }

  of(from) {
    return this.get(from) ?? [];
  }
}

const reversed = (pairs) => pairs.map(([from, to]) => [to, from]);
const order = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const tally = (items) =>
  [...new Links(items.map((item) => [item, 1]))].map(([item, ones]) => [item, ones.length]);
const mostFirst = (counts) => counts.sort((a, b) => b[1] - a[1] || order(a[0], b[0]));

beforeAll(async () => {
  const tables = networkTables();
  graph = await Graph.load(
    Object.entries(tables).map(([name, lines]) => ({ name: `${name}.csv`, data: lines.join("\n") })),
  );
  const rows = (name) => records(tables[name]);
  const knows = rows("Person_knows_Person");
  const replies = [...rows("Comment_replyOf_Post"), ...rows("Comment_replyOf_Comment")];
  const written = [...rows("Post_hasCreator_Person"), ...rows("Comment_hasCreator_Person")];
  net = {
    people: new Map(rows("Person").map(([id, first, last, , birthday]) => [id, { first, last, birthday }])),
    placeNames: new Map(rows("Place")),
    tagNames: new Map(rows("Tag")),
    friends: new Links([...knows, ...reversed(knows)]),
    home: new Map(rows("Person_isLocatedIn_Place")),
    region: new Map(rows("Place_isPartOf_Place")),
    interests: new Links(rows("Person_hasInterest_Tag")),
    posts: new Links(reversed(rows("Post_hasCreator_Person"))),
    messages: new Links(reversed(written)),
    author: new Map(written),
    tags: new Links(rows("Post_hasTag_Tag")),
    likes: new Links(rows("Person_likes_Post").map(([person, post, date]) => [post, { person, date }])),
    parent: new Map(replies),
  };
  const ranked = mostFirst([...net.friends].map(([id, friends]) => [id, friends.length]));
  starts = [3, ranked.length >> 2, ranked.length - 20].map((rank) => ranked[rank][0]);
});

/** The distance to everyone within `most` steps, but for the start. */
function distances(start, most) {
  const found = new Map([[start, 0]]);
  for (const [person, distance] of found) {
    if (distance === most) break;
    for (const friend of net.friends.of(person)) if (!found.has(friend)) found.set(friend, distance + 1);
  }
  found.delete(start);
  return found;
}

const READS = {
  "people of one name within three steps"(id) {
    const name = net.people.get(net.friends.of(id)[0]).first;
    const text = `
      MATCH (p:Person {id: $id}), (friend:Person {firstName: $name})
      WHERE NOT p = friend
      WITH p, friend
      MATCH path = shortestPath((p)-[:knows*1..3]-(friend))
      WITH min(length(path)) AS distance, friend
      ORDER BY distance, friend.lastName, toInteger(friend.id) LIMIT 20
      MATCH (friend)-[:isLocatedIn]->(city:City)
      OPTIONAL MATCH (friend)-[:hasInterest]->(tag:Tag)
      WITH friend, city, distance, collect(CASE tag WHEN null THEN null ELSE tag.name END) AS tags
      RETURN distance, friend.lastName AS last, friend.id AS id, city.name, size(tags)
      ORDER BY distance, last, id`;
    const rows = [...distances(id, 3)]
      .filter(([friend]) => net.people.get(friend).first === name)
      .map(([friend, distance]) => [
        distance,
        net.people.get(friend).last,
        friend,
        net.placeNames.get(net.home.get(friend)),
        net.interests.of(friend).length,
      ])
      .sort((a, b) => a[0] - b[0] || order(a[1], b[1]) || a[2] - b[2]);
    return [text, { name }, rows.slice(0, 20)];
  },

  "countries of friends and of their friends"(id) {
    const text = `
      MATCH (p:Person {id: $id})-[:knows*1..2]-(friend:Person)
      WHERE friend <> p
      WITH collect(DISTINCT friend) AS friends
      UNWIND friends AS friend
      MATCH (friend)-[:isLocatedIn]->(:City)-[:isPartOf]->(country:Country)
      RETURN country.name AS name, count(*) AS people ORDER BY people DESC, name LIMIT 10`;
    const country = (person) => net.placeNames.get(net.region.get(net.home.get(person)));
    return [text, {}, mostFirst(tally([...distances(id, 2).keys()].map(country))).slice(0, 10)];
  },

  "tags on friends' posts that are new to the person"(id) {
    const text = `
      MATCH (p:Person {id: $id})-[:knows]-(:Person)<-[:hasCreator]-(post:Post)-[:hasTag]->(tag)
      WITH DISTINCT p, tag, post
      WITH tag, CASE WHEN (p)-[:hasInterest]->(tag) THEN 1 ELSE 0 END AS known
      WITH tag, count(*) AS posts, sum(known) AS knownPosts
      WHERE knownPosts = 0
      RETURN tag.name AS name, posts ORDER BY posts DESC, name LIMIT 10`;
    const tags = net.friends
      .of(id)
      .flatMap((friend) => net.posts.of(friend))
      .flatMap((post) => net.tags.of(post))
      .filter((tag) => !net.interests.of(id).includes(tag));
    return [text, {}, mostFirst(tally(tags.map((tag) => net.tagNames.get(tag)))).slice(0, 10)];
  },

  "the latest like of each admirer"(id) {
    const text = `
      MATCH (p:Person {id: $id})<-[:hasCreator]-(post:Post)<-[like:likes]-(liker:Person)
      WITH liker, post, like.creationDate AS time, p ORDER BY time DESC, post.id
      WITH liker, head(collect({post: post, time: time})) AS latest, p
      RETURN liker.id AS id, latest.time AS time, latest.post.id, NOT((liker)-[:knows]-(p))
      ORDER BY time DESC, id LIMIT 20`;
    const likes = net.posts
      .of(id)
      .flatMap((post) => net.likes.of(post).map(({ person, date }) => [person, date, post]))
      .sort((a, b) => order(b[1], a[1]) || a[0] - b[0] || a[2] - b[2]);
    const latest = likes.filter(([person], at) => likes.findIndex(([other]) => other === person) === at);
    return [text, {}, latest.slice(0, 20).map((row) => [...row, !net.friends.of(id).includes(row[0])])];
  },

  "friends of friends, by the interests that their posts share"(id) {
    const text = `
      MATCH (p:Person {id: $id})-[:knows*2..2]-(other)
      WHERE NOT other = p AND NOT (other)-[:knows]-(p)
      WITH p, other, other.birthday / 100 % 100 AS month
      WHERE month IN [3, 4, 5]
      WITH DISTINCT other, p
      OPTIONAL MATCH (other)<-[:hasCreator]-(post:Post)
      WITH other, collect(post) AS posts, p
      WITH other, size(posts) AS all,
        size([post IN posts WHERE (post)-[:hasTag]->()<-[:hasInterest]-(p)]) AS common
      RETURN other.id AS id, common - (all - common) AS score ORDER BY score DESC, id LIMIT 10`;
    const month = (person) => Math.floor(net.people.get(person).birthday / 100) % 100;
    const worth = (post) => (net.tags.of(post).some((tag) => net.interests.of(id).includes(tag)) ? 1 : -1);
    const scores = [...distances(id, 2)]
      .filter(([other, distance]) => distance === 2 && [3, 4, 5].includes(month(other)))
      .map(([other]) => [other, net.posts.of(other).reduce((score, post) => score + worth(post), 0)]);
    return [text, {}, mostFirst(scores).slice(0, 10)];
  },

  "the threads that the latest messages are in"(id) {
    const text = `
      MATCH (:Person {id: $id})<-[:hasCreator]-(message:Message)
      WITH message ORDER BY message.id DESC LIMIT 10
      MATCH thread = (message)-[:replyOf*0..]->(post:Post), (post)-[:hasCreator]->(author)
      RETURN message.id AS id, length(thread), post.id, author.id ORDER BY id DESC`;
    const thread = (message) => [
      message,
      ...(net.parent.has(message) ? thread(net.parent.get(message)) : []),
    ];
    const latest = net.messages.of(id).toSorted((a, b) => b - a);
    const threads = latest.slice(0, 10).map(thread);
    return [text, {}, threads.map((all) => [all[0], all.length - 1, all.at(-1), net.author.get(all.at(-1))])];
  },

  "every shortest chain to a stranger, weighed by the replies along it"(id) {
    const near = distances(id, 3);
    const [goal, length] = [...near].at(-1);
    const text = `
      MATCH path = allShortestPaths((a:Person {id: $id})-[:knows*0..]-(b:Person {id: $goal}))
      WITH [n IN nodes(path) | n.id] AS ids, [r IN relationships(path) |
        size([(x:Person)<-[:hasCreator]-(:Comment)-[:replyOf]->(:Message)-[:hasCreator]->(y:Person)
          WHERE x = startNode(r) AND y = endNode(r) OR x = endNode(r) AND y = startNode(r) | 0.5])] AS replies
      RETURN ids, reduce(total = 0.0, n IN replies | total + n / 2.0) AS weight ORDER BY weight DESC, ids`;
    const chainsTo = (person, steps) =>
      steps === 1
        ? [[id, person]]
        : net.friends
            .of(person)
            .filter((friend) => near.get(friend) === steps - 1)
            .flatMap((friend) => chainsTo(friend, steps - 1).map((chain) => [...chain, person]));
    const replies = (x, y) =>
      net.messages.of(x).filter((reply) => net.author.get(net.parent.get(reply)) === y).length;
    const weight = (chain) =>
      chain.slice(1).reduce((sum, y, at) => sum + (replies(chain[at], y) + replies(y, chain[at])) / 2, 0);
    const byIds = (a, b) => a.map((each, at) => each - b[at]).find((difference) => difference !== 0);
    const rows = chainsTo(goal, length).map((chain) => [chain, weight(chain)]);
    return [text, { goal }, rows.sort((a, b) => b[1] - a[1] || byIds(a[0], b[0]))];
  },
};

/** A newcomer befriends the person, posts, replies to them and likes what they wrote. */
function insertAround(id, fresh) {
  const [post, comment] = [fresh + 1, fresh + 2];
  const city = net.home.get(id);
  const tags = [...net.tagNames.keys()].slice(0, 3);
  const [theirs] = net.posts.of(id);
  const date = 20300101000000000n + BigInt(fresh % 1000);
  const params = { id, fresh, post, comment, city, tags, theirs: theirs ?? null, date };
  const run = (text) => ask(graph, text, params);

  run(`MATCH (city:City {id: $city})
    CREATE (p:Person {id: $fresh, firstName: 'Ada', lastName: 'Newcomer', birthday: 19900401})-[:isLocatedIn]->(city)
    WITH p UNWIND $tags AS tag MATCH (t:Tag {id: tag}) CREATE (p)-[:hasInterest]->(t)`);
  net.people.set(fresh, { first: "Ada", last: "Newcomer", birthday: 19900401 });
  net.home.set(fresh, city);
  net.interests.set(fresh, tags);

  run("MATCH (a:Person {id: $id}), (b:Person {id: $fresh}) MERGE (a)-[:knows {creationDate: $date}]->(b)");
  net.friends.add(id, fresh);
  net.friends.add(fresh, id);

  run(`MATCH (p:Person {id: $fresh}) CREATE (p)<-[:hasCreator]-(post:Post:Message {id: $post})
    WITH post MATCH (t:Tag) WHERE t.id IN $tags WITH post, collect(t) AS tags
    FOREACH (t IN tags | CREATE (post)-[:hasTag]->(t))`);
  net.posts.add(fresh, post);
  net.messages.add(fresh, post);
  net.author.set(post, fresh);
  net.tags.set(post, tags);

  run(`MATCH (p:Person {id: $id}), (post:Message {id: $post})
    CREATE (p)<-[:hasCreator]-(:Comment:Message {id: $comment})-[:replyOf]->(post)`);
  net.messages.add(id, comment);
  net.author.set(comment, id);
  net.parent.set(comment, post);

  run("MATCH (p:Person {id: $fresh}), (m:Post {id: $theirs}) CREATE (p)-[:likes {creationDate: $date}]->(m)");
  net.likes.add(theirs, { person: fresh, date });
}

describe.each([0, 1, 2])("after %i rounds of inserts", (round) => {
  beforeAll(() => {
    if (round > 0) for (const [at, id] of starts.entries()) insertAround(id, 9e14 + 100 * round + 10 * at);
  });

  test.each(Object.keys(READS))("%s", (name) => {
    let rowCount = 0;
    for (const id of starts) {
      const [text, params, expected] = READS[name](id);
      expect(ask(graph, text, { id, ...params }, { timeoutMs: 20_000 })).toEqual(expected);
      rowCount += expected.length;
    }
    expect(rowCount).toBeGreaterThan(0);
  });
});
