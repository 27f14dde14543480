// Unlike graphs, as files and as plain lists from which a test can work out the answers by itself.

function randomBelow(seed) {
  let state = seed;
  return (bound) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % bound;
  };
}

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const csv = (header, rows) => [header, ...rows].join("\n");

/** Undirected and without labels, in GML: eight leagues of twelve teams, which seldom play outside their league. */
export function leagues() {
  const below = randomBelow(1);
  const names = times(96, (team) => `Team ${"ABCDEFGH"[team % 8]}${100 + team}`);
  const games = [];
  for (let a = 0; a < 96; a++) {
    for (let b = a + 1; b < 96; b++) if (below(100) < (a % 8 === b % 8 ? 75 : 2)) games.push([a, b]);
  }
  const nodes = names.map((name, team) => `node [ id ${team} label "${name}" ]`);
  const edges = games.map(([a, b]) => `edge [ source ${a} target ${b} ]`);
  return {
    files: { "leagues.gml": `graph [ directed 0 ${nodes.join("\n")} ${edges.join("\n")} ]` },
    names,
    edges: games.map(([a, b]) => [names[a], names[b]]),
    isUndirected: true,
    ends: [names[0], names[53]],
  };
}

/** Related tables. Every edge leaves an order, so no path along the arrows leads from a customer to a product. */
export function shop() {
  const below = randomBelow(2);
  const customers = times(40, (at) => `Customer ${100 + at}`);
  const products = times(25, (at) => `Product ${100 + at}`);
  const clerks = times(3, (at) => `Clerk ${100 + at}`);
  const orders = times(150, (at) => ({
    name: `Order ${100 + at}`,
    id: 5000 + at,
    customer: at % 40,
    clerk: Math.min(below(4), 2),
    products: [...new Set(times(1 + below(3), () => below(25)))],
  }));
  const countries = customers.map((_, at) => ["Peru", "Chad", "Peru", "Laos"][at % 4]);
  return {
    files: {
      "customers.csv": csv(
        "customerID,name,country",
        customers.map((name, at) => `C${at},${name},${countries[at]}`),
      ),
      "products.csv": csv(
        "productID,name",
        products.map((name, at) => `P${at},${name}`),
      ),
      "clerks.csv": csv(
        "clerkID,name",
        clerks.map((name, at) => `K${at},${name}`),
      ),
      "orders.csv": csv(
        "orderID,name,customerID,clerkID",
        orders.map(({ id, name, customer, clerk }) => `${id},${name},C${customer},K${clerk}`),
      ),
      "lines.csv": csv(
        "orderID,productID",
        orders.flatMap(({ id, products }) => products.map((at) => `${id},P${at}`)),
      ),
    },
    isMapped: true,
    names: [...customers, ...products, ...clerks, ...orders.map(({ name }) => name)],
    edges: orders.flatMap((order) => [
      [order.name, customers[order.customer]],
      [order.name, clerks[order.clerk]],
      ...order.products.map((at) => [order.name, products[at]]),
    ]),
    labels: { orders: 150, customers: 40, products: 25, clerks: 3 },
    categories: countries,
    ends: [customers[7], products[11]],
  };
}

/** Directed, with hubs, parallel edges and coordinates. Most edges stay within one of twenty regions. */
export function ports(nodeCount = 2000, edgeCount = 12_000) {
  const below = randomBelow(3);
  const names = times(nodeCount, (at) => `Port ${1_000_000 + at}`);
  const hubOf = (region) => region + 20 * below(1 + below(1 + below(nodeCount / 20)));
  const lanes = times(edgeCount, (at) => {
    const from = at % nodeCount;
    const to = hubOf(below(10) === 0 ? below(20) : from % 20);
    return [from, to === from ? (from + 20) % nodeCount : to];
  });
  const places = times(nodeCount, (at) => [
    (at % 4) * 25 - 40 + below(900) / 100,
    (at % 5) * 60 - 150 + below(2000) / 100,
  ]);
  const seas = times(nodeCount, (at) => ["North", "South", "North", "East", "North"][at % 5]);
  return {
    files: {
      "ports.csv": csv(
        "id,name,sea,lat,lon",
        names.map((name, at) => `p${at},${name},${seas[at]},${places[at]}`),
      ),
      "lanes.csv": csv(
        "source,target",
        lanes.map(([from, to]) => `p${from},p${to}`),
      ),
    },
    names,
    edges: lanes.map(([from, to]) => [names[from], names[to]]),
    categories: seas,
    places,
    ends: [names[nodeCount - 1], names[nodeCount - 8]],
  };
}

export const GRAPHS = { leagues, shop, ports };

export async function openGraph(app, { files, isMapped, names }) {
  await app.opening(`${names.length.toLocaleString("en")} nodes`, async () => {
    await app.drop(files);
    if (isMapped) await app.button("Accept the mapping").click();
  });
}

/** How often each value occurs, the most frequent first. */
export function tally(values) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return new Map([...counts].sort((a, b) => b[1] - a[1]));
}

export const degrees = ({ edges }) => tally(edges.flat());

/** By breadth-first search. */
export function distances({ edges, isUndirected }, start, { eitherWay }) {
  const steps = eitherWay || isUndirected ? [...edges, ...edges.map(([a, b]) => [b, a])] : edges;
  const next = new Map();
  for (const [from, to] of steps) next.get(from)?.push(to) ?? next.set(from, [to]);
  const found = new Map([[start, 0]]);
  for (const [node, distance] of found) {
    for (const other of next.get(node) ?? []) if (!found.has(other)) found.set(other, distance + 1);
  }
  return found;
}
