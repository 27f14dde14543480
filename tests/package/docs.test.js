// Runs the samples in the README and the docs.
//
// A `js` block with an import starts a program, and one without goes on from the block above it.
// Each `console.log(x); // text` must run and print exactly that text, with strings in an array or an object in
// double quotes, and `\n` for a line end. A `console` block shows commands and all that they print.

import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { execute, fixtures, printed, root, scratch } from "./support.js";

const IMPORT = /^import [^;]+;$/gm;

const pages = [
  ...readdirSync(root).filter((name) => name === "README.md"),
  ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`),
].filter((name) => name.endsWith(".md"));

// Inside the checkout, samples can import this package by its name, and its development dependencies.
mkdirSync(join(root, "target"), { recursive: true });
const [cwd, remove] = scratch(join(root, "target"));
afterAll(remove);
cpSync(fixtures, cwd, { recursive: true });
symlinkSync(join(root, "dist", "cli.js"), join(cwd, "gsparql"));

function blocks(page, language) {
  const fenced = new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms");
  return Array.from(readFileSync(join(root, page), "utf8").matchAll(fenced), (match) => match[1]);
}

function programs(page) {
  const groups = [];
  for (const block of blocks(page, "(?:js|javascript)")) {
    if (block.match(IMPORT) || groups.length === 0) groups.push([]);
    groups.at(-1).push(block);
  }
  // Each further block opens a scope, so that it sees the names above and may declare them again.
  return groups.map((group) => group.join("{\n") + "}".repeat(group.length - 1));
}

const SHOWN = /console\.log\((.*)\); \/\/ (.+)/g;

/** Prints as `console.log` does, on one line, after the number of the call in the source. */
const LOGGER = `
import { inspect as inspectShown } from "node:util";
function logShown(call, ...values) {
  const oneLine = { breakLength: Infinity, compact: Infinity, depth: null };
  const asLiteral = (value) =>
    inspectShown(value, oneLine).replaceAll("'", '"').replaceAll("[ ", "[").replaceAll(" ]", "]");
  const text = values.map((value) => (typeof value === "string" ? value : asLiteral(value))).join(" ");
  console.log(call, text.replaceAll("\\n", "\\\\n"));
}
`;

/** The lines that a program prints, and those that its comments promise. */
function run(source) {
  const promised = [];
  const numbered = source.replace(SHOWN, (_, values, text) => {
    promised.push(`#${promised.length} ${text}`);
    return `logShown("#${promised.length - 1}", ${values});`;
  });
  writeFileSync(join(cwd, "sample.mjs"), numbered + LOGGER);
  const lines = printed(process.execPath, ["sample.mjs"], { cwd }).split("\n").slice(0, -1);
  return { lines, promised };
}

describe.each(pages.filter((page) => programs(page).length > 0))("JavaScript in %s", (page) => {
  test.each(programs(page))("program %#", (source) => {
    const { lines, promised } = run(source);
    expect(lines).toEqual(promised);
  });
});

test.each([
  ["part of what is printed", "console.log(12); // 1"],
  ["what another call prints", "console.log(1); // 2\nconsole.log(2); // 1"],
  ["other spacing", 'console.log("a b"); // ab'],
  ["a string for a number", 'console.log([1]); // ["1"]'],
  ["a call that never runs", "console.log(1); // 1\nif (false) console.log(1); // 1"],
  ["a call that runs twice", "for (const _ of [1, 2]) console.log(1); // 1"],
  ["nothing", "console.log(1);"],
])("a sample fails if it shows %s", (_, source) => {
  const { lines, promised } = run(source);
  expect(lines).not.toEqual(promised);
});

const sessions = pages.flatMap((page) => blocks(page, "console"));
test.each(sessions.flatMap((session) => session.split(/^\$ /m).slice(1)))("command %#", (exchange) => {
  const [, command, shown] = /^((?:.*\\\n)*.*)\n([\s\S]*)/.exec(exchange);
  const env = { ...process.env, PATH: cwd + delimiter + process.env.PATH };
  const { stdout } = execute("sh", ["-c", `exec 2>&1; ${command.replace(/^npx /, "")}`], { cwd, env });
  expect(stdout.trimEnd()).toBe(shown.trimEnd());
});
