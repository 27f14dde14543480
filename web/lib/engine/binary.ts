// Finds and compiles the .wasm, once for this thread and all its workers.

import { errorWithHint, messageOf } from "../error.ts";

export interface InitOptions {
  /** Where the .wasm is, or its content. By default it lies beside this script. */
  wasm?: string | URL | Response | BufferSource | WebAssembly.Module;
}

let compiled: Promise<WebAssembly.Module> | undefined;

/**
 * Optional: names the .wasm, or compiles it ahead of the first graph.
 * Once a module has compiled, later calls change nothing.
 */
export async function init(options: InitOptions = {}): Promise<void> {
  await compiledModule(options.wasm);
}

/** @internal */
export function compiledModule(source?: InitOptions["wasm"]): Promise<WebAssembly.Module> {
  compiled ??= compile(source ?? new URL("./gsparql.wasm", import.meta.url)).catch((cause: unknown) => {
    compiled = undefined;
    const reason = `The WebAssembly module did not load: ${messageOf(cause)}`;
    const hint = "If your bundler or server keeps gsparql.wasm elsewhere, pass its URL to init({ wasm }).";
    throw errorWithHint("engine", reason, hint, cause);
  });
  return compiled;
}

async function compile(source: NonNullable<InitOptions["wasm"]>): Promise<WebAssembly.Module> {
  if (source instanceof WebAssembly.Module) return source;
  if (typeof source === "string" || source instanceof URL) return compileFrom(source);
  // Not `instanceof Response`: in Node the mere name loads the whole HTTP client.
  return "headers" in source
    ? compileResponse(source as Response)
    : WebAssembly.compile(source as BufferSource);
}

async function compileFrom(location: string | URL): Promise<WebAssembly.Module> {
  // Unlike an import, this is invisible to bundlers, so one script serves Node and browsers.
  const fs = globalThis.process?.getBuiltinModule?.("node:fs");
  if (!fs || /^(https?|data|blob):/.test(String(location))) return compileResponse(await fetch(location));
  const path = String(location).startsWith("file:") ? new URL(location) : location;
  return new WebAssembly.Module(fs.readFileSync(path));
}

async function compileResponse(response: Response): Promise<WebAssembly.Module> {
  if (!response.ok) throw new Error(`${response.url} gave status ${response.status}.`);
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}
