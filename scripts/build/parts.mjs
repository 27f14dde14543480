// What each part of the engine costs in the .wasm, told by the names of its functions.

import { gzipSync } from "node:zlib";

const HEADER_BYTES = 8;
const SECTION = { custom: 0, code: 10, data: 11 };
const FUNCTION_NAMES = 1;

/** A function belongs to the first part that matches its name. */
const PARTS = [
  ["Cypher", /gsparql::(frontend::cypher|builtin)::/],
  ["G-SQL", /gsparql::frontend::gsql::/],
  ["G-SPARQL", /gsparql::frontend::gsparql::|gsparql_grammar.*gsparql::/],
  ["shared front end, grammars", /gsparql::frontend::|gsparql_grammar|pest/],
  ["algebra, optimiser, planner", /gsparql::(algebra|optimize|physical)::/],
  ["executor", /gsparql::(exec|query|construct|memory)::/],
  ["values", /gsparql::value::/],
  ["store, changes", /gsparql::(store|graph)::/],
  ["topology, searches", /gsparql::topology::/],
  ["file formats", /gsparql::formats::|quick_xml|serde_json|miniz_oxide|flate2|crc32fast/],
  ["SQL, plans as text", /gsparql::(sql|remote|explain)::/],
  ["JavaScript bindings", /gsparql::wasm::|wasm_bindgen|js_sys|handle_/],
  ["standard library, others", /^/],
];

/** Each part with its gzipped size, the largest first. They compress better together, so their sum is too large. */
export function partSizes(wasm) {
  const all = sections(wasm);
  const content = (id) => all.find((section) => section.id === id).content;
  const names = functionNames(all.find(isNameSection).content);
  const imports = WebAssembly.Module.imports(new WebAssembly.Module(wasm));
  const firstDefined = imports.filter(({ kind }) => kind === "function").length;

  const bodies = new Map(PARTS.map(([part]) => [part, []]));
  const code = new Reader(content(SECTION.code));
  const count = code.number();
  for (let position = 0; position < count; position++) {
    const name = names.get(firstDefined + position) ?? "";
    const [part] = PARTS.find(([, pattern]) => pattern.test(name));
    bodies.get(part).push(code.bytes());
  }
  bodies.set("messages, tables", [content(SECTION.data)]);

  const sizes = Array.from(bodies, ([part, pieces]) => ({
    part,
    bytes: gzippedBytes(Buffer.concat(pieces)),
  }));
  return sizes.sort((a, b) => b.bytes - a.bytes);
}

export function withoutNames(wasm) {
  const kept = sections(wasm).filter((section) => !isNameSection(section));
  return Buffer.concat([wasm.subarray(0, HEADER_BYTES), ...kept.map(({ whole }) => whole)]);
}

export function gzippedBytes(bytes) {
  return gzipSync(bytes, { level: 9 }).length;
}

function sections(wasm) {
  const reader = new Reader(wasm, HEADER_BYTES);
  const found = [];
  while (reader.at < wasm.length) {
    const start = reader.at;
    const id = reader.number();
    const content = reader.bytes();
    found.push({ id, content, whole: wasm.subarray(start, reader.at) });
  }
  return found;
}

function isNameSection({ id, content }) {
  return id === SECTION.custom && new Reader(content).bytes().toString() === "name";
}

function functionNames(section) {
  const subsections = new Reader(section);
  // The section's own name comes first, and then each subsection's id and content.
  do subsections.bytes();
  while (subsections.number() !== FUNCTION_NAMES);
  const reader = new Reader(subsections.bytes());
  return new Map(Array.from({ length: reader.number() }, () => [reader.number(), reader.bytes().toString()]));
}

class Reader {
  constructor(buffer, at = 0) {
    this.buffer = buffer;
    this.at = at;
  }

  /** In LEB128: seven bits to a byte, the lowest first. */
  number() {
    let value = 0;
    for (let scale = 1; ; scale *= 0x80) {
      const byte = this.buffer.readUInt8(this.at++);
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  /** A length, and that many bytes. */
  bytes() {
    const length = this.number();
    this.at += length;
    return this.buffer.subarray(this.at - length, this.at);
  }
}
