// Seeded graphs with odd names and mixed kinds, and queries over the whole language that have one right answer.

export function seeded(seed) {
  let state = seed * 2654435761;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), 1 | state);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (bound) => Math.floor(next() * bound);
  const pick = (options) => options[below(options.length)];
  return {
    below,
    pick,
    chance: (share) => next() < share,
    some: (least, most, make) => Array.from({ length: least + below(most - least + 1) }, make),
    run: (makers) => pick(makers)(),
  };
}

const INTEGERS = [0, 1, 2, 3, -2, 45];
const FLOATS = [0.5, 2.5, -1.25];
const TEXTS = ["45", "a", "B", "o'k", "", "é", "😀", "ａ", "true", "2020-01-31", "a\\b"];
const TIMES = ["2020-01-31", "1999-12-31", "2020-01-31T10:30:00Z", "2020-01-31T10:30:00.500Z"];
const LARGE = [9007199254740993n, 9007199254740992n, -9223372036854775808n, 9223372036854775807n, 3e18, 1];
const dates = (texts) => texts.map((text) => new Date(text));

const NODE_ATTRIBUTES = {
  age: INTEGERS,
  Age: TEXTS,
  order: [...INTEGERS, ...FLOATS],
  knows: [true, false],
  'it\'s "odd"': [...INTEGERS, ...FLOATS, ...TEXTS, true, false, ...dates(TIMES)],
  sqlite_x: dates(TIMES),
  Node: LARGE,
};
const EDGE_ATTRIBUTES = { age: [1, 2, 3], desc: [1, 2.5, "a"] };
const EDGE_LABELS = ["knows", "select", "Knows"];
const NODE_LABELS = ["A", "B", "o'k"];

export function randomGraph(seed) {
  const random = seeded(seed);
  const attributes = (pools) => {
    const present = Object.entries(pools).filter(() => random.chance(0.75));
    const values = (pool) => random.some(1, random.chance(0.2) ? 2 : 1, () => random.pick(pool));
    return Object.fromEntries(present.map(([name, pool]) => [name, values(pool)]));
  };
  const nodes = random.some(4, 7, (_, at) => ({
    id: `n${at}`,
    label: random.some(1, 2, () => random.pick(NODE_LABELS)),
    attributes: attributes(NODE_ATTRIBUTES),
  }));
  const edges = random.some(8, 14, (_, at) => ({
    id: `e${at}`,
    source: random.pick(nodes).id,
    target: random.pick(nodes).id,
    label: random.pick(EDGE_LABELS),
    undirected: random.chance(0.15),
    attributes: attributes(EDGE_ATTRIBUTES),
  }));
  return { nodes, edges };
}

/** `ordered` says whether the rows have one right order. */
export function randomQuery(seed, { paths }) {
  return new QueryMaker(seeded(seed), paths).select(0);
}

const quote = JSON.stringify;
const COMPARISONS = ["=", "!=", "<", "<=", ">", ">="];
const CONSTANTS = [
  ...INTEGERS,
  ...INTEGERS,
  ...FLOATS,
  ...["45.0", "2.0", "true", "false", "9007199254740993", "9007199254740992.0"],
  ...TEXTS.map((text) => quote(text)),
  ...TIMES.map((time) => `"${time}"^^xsd:${time.includes("T") ? "dateTime" : "date"}`),
  '"2020-01-31T00:00:00Z"^^xsd:dateTime',
];
const UNARY = "- ! ABS ROUND STRLEN YEAR HOURS isNumeric isLiteral isIRI UCASE".split(" ");
const BINARY = "COALESCE CONTAINS STRSTARTS STRENDS CONCAT".split(" ");

class QueryMaker {
  constructor(random, paths) {
    this.random = random;
    this.paths = paths;
    this.count = 0;
  }

  select(depth) {
    const { chance, pick, some, below } = this.random;
    const bound = new Set();
    const where = this.group(bound, depth);
    const variables = () => [...new Set(some(1, 3, () => pick([...bound])))];
    let columns = variables();
    let list = columns.join(" ");
    let tail = "";
    if (chance(0.3)) {
      const keys = chance(0.7) ? variables() : [];
      const aggregates = some(1, 2, () => [this.aggregate(bound), this.fresh("?v")]);
      columns = [...keys, ...aggregates.map(([, name]) => name)];
      list = [...keys, ...aggregates.map(([call, name]) => `(${call} AS ${name})`)].join(" ");
      tail = keys.length > 0 ? ` GROUP BY ${keys.join(" ")}` : "";
      if (chance(0.25)) tail += ` HAVING(${this.aggregate(bound)} ${pick(COMPARISONS)} ${below(4)})`;
    }
    const ordered = chance(0.3);
    if (ordered)
      tail += ` ORDER BY ${columns.map((name) => (chance(0.4) ? `DESC(${name})` : name)).join(" ")}`;
    if (ordered && chance(0.6))
      tail += pick([` LIMIT ${below(6)}`, ` OFFSET ${below(3)}`, " LIMIT 3 OFFSET 1"]);
    return {
      text: `SELECT ${chance(0.25) ? "DISTINCT " : ""}${list} WHERE ${where}${tail}`,
      columns,
      ordered,
    };
  }

  aggregate(bound) {
    const { pick, chance } = this.random;
    const argument = pick([...bound]);
    const call = (name) => `${name}(${chance(0.2) ? "DISTINCT " : ""}${argument})`;
    // Sums of large numbers depend on the order of adding.
    const sums = argument.startsWith("?s") ? ["SUM", "SUM", "AVG"] : [];
    return pick(["COUNT(*)", ...["COUNT", "MIN", "MAX", ...sums].map(call)]);
  }

  group(bound, depth) {
    const parts = this.random.some(1, 2, () => this.pattern(bound));
    this.random.some(0, 3 - depth, () => parts.push(this.part(bound, depth)));
    return `{ ${parts.join(" ")} }`;
  }

  part(bound, depth) {
    const { pick, some, chance, run } = this.random;
    const inner = (binds) => {
      const seen = new Set(bound);
      const text = this.group(seen, depth + 1);
      if (binds) for (const name of seen) bound.add(name);
      return text;
    };
    const bind = (expression) => {
      const name = this.fresh("?v");
      bound.add(name);
      return `BIND(${expression} AS ${name})`;
    };
    const filter = () => `FILTER(${this.condition(bound, 0)})`;
    const flat = [
      () => this.pattern(bound),
      () => this.pattern(bound),
      filter,
      () => bind(this.expression(bound, 0)),
      () => {
        const name = pick(["?x", "?y"]);
        bound.add(name);
        return `VALUES ${name} { ${some(0, 4, () => (chance(0.2) ? "UNDEF" : pick(CONSTANTS))).join(" ")} }`;
      },
    ];
    const nested = [
      () => `OPTIONAL ${inner(true)}`,
      () => `OPTIONAL ${inner(true)}`,
      () => `${inner(true)} UNION ${inner(true)}`,
      () => `MINUS ${inner(false)}`,
      () => `FILTER ${pick(["", "NOT "])}EXISTS ${inner(false)}`,
      () => bind(`EXISTS ${inner(false)}`),
      () => {
        const { text, columns } = this.select(depth + 1);
        for (const name of columns) bound.add(name);
        return `{ ${text} }`;
      },
    ];
    return run(depth < 2 ? [...flat, ...nested] : flat);
  }

  pattern(bound) {
    const { pick, chance, run, below } = this.random;
    const use = (name) => bound.add(name) && name;
    const node = () => use(pick(["?a", "?a", "?b", "?b", "?A"]));
    const end = () => (chance(0.1) ? quote(pick(NODE_LABELS)) : node());
    const label = () => (chance(0.03) ? "absent" : pick(EDGE_LABELS));
    const value = (name) => {
      if (chance(0.15)) return pick(CONSTANTS);
      return use(name === "Node" || chance(0.4) ? pick(["?x", "?y", "?order"]) : this.fresh("?s"));
    };
    const attribute = (subject, pools, builtIn) => {
      const name = chance(0.15) ? pick([...builtIn, "absent"]) : pick(Object.keys(pools));
      return `${subject} @${quote(name)} ${value(name)}.`;
    };
    const test = (pools) => `@${quote(pick(Object.keys(pools)))} ${pick(COMPARISONS)} ${pick(CONSTANTS)}`;
    const ofNode = () => attribute(node(), NODE_ATTRIBUTES, ["label", "label", "id"]);
    const relational = [
      ofNode,
      ofNode,
      ofNode,
      () => `${node()} ${quote(label())} ${end()}.`,
      () => `${node()} ${pick(["!knows", "knows|^Knows", "knows/Knows", use("?f")])} ${node()}.`,
      () =>
        `${node()} ${use("?e")}(${quote(label())}) ${end()}. ${attribute("?e", EDGE_ATTRIBUTES, ["label"])}`,
    ];
    const topological = [
      () => `${node()} ${pick(["knows+", "(knows|Knows)*", "(^knows/Knows)+"])} ${end()}.`,
      () => {
        const path = this.fresh("??p");
        const filter = pick([
          `AllNodes(${path}, ${test(NODE_ATTRIBUTES)} || !(${test(NODE_ATTRIBUTES)}))`,
          `AtMostNode(${path}, ${below(2)}, ${test(NODE_ATTRIBUTES)})`,
          `AtLeastEdge(${path}, 1, ${test(EDGE_ATTRIBUTES)})`,
        ]);
        return `${node()} ${path} ${node()}. FILTERPATH(${filter})`;
      },
      () => {
        const path = this.fresh("?*p");
        return `${node()} ${path}(knows|Knows, @age) ${node()}. BIND(Cost(${path}) AS ${use(this.fresh("?s"))})`;
      },
    ];
    return run(this.paths && chance(0.25) ? topological : relational);
  }

  condition(bound, depth) {
    const { pick, some, run } = this.random;
    const operand = () => this.expression(bound, depth + 1);
    const compare = () => `${operand()} ${pick(COMPARISONS)} ${operand()}`;
    const simple = [
      compare,
      compare,
      () => `BOUND(${pick([...bound])})`,
      () => `${operand()} ${pick(["IN", "NOT IN"])} (${some(0, 4, operand).join(", ")})`,
    ];
    const inner = () => `(${this.condition(bound, depth + 1)})`;
    const compound = [
      () => `${inner()} || ${inner()}`,
      () => `${inner()} && ${inner()}`,
      () => `!${inner()}`,
      operand,
    ];
    return run(depth < 2 ? [...simple, ...compound] : simple);
  }

  expression(bound, depth) {
    const { pick, chance, run } = this.random;
    if (depth > 2 || chance(depth === 0 ? 0.15 : 0.7)) return pick(chance(0.65) ? [...bound] : CONSTANTS);
    const operand = () => this.expression(bound, depth + 1);
    const arithmetic = () => `(${operand()} ${pick(["+", "-", "*", "/"])} ${operand()})`;
    return run([
      arithmetic,
      arithmetic,
      () => `${pick(UNARY)}(${operand()})`,
      () => `${pick(BINARY)}(${operand()}, ${operand()})`,
      () => `IF(${this.condition(bound, depth + 1)}, ${operand()}, ${operand()})`,
      () => `(${this.condition(bound, depth + 1)})`,
    ]);
  }

  fresh(prefix) {
    return `${prefix}${this.count++}`;
  }
}
