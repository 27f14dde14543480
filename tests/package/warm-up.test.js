import { expect, test } from "vitest";
import { printed, root } from "./support.js";

/** Runs a program in a new process, where `timers` counts the library's timers that have fired. */
function inNewProcess(program) {
  const source = `
    import { Graph } from "gsparql";
    let timers = 0;
    const wait = globalThis.setTimeout;
    globalThis.setTimeout = (work, ms) => wait(() => (timers++, work()), ms);
    const graph = await Graph.from({ nodes: [], edges: [{ source: "a", target: "b" }] });
    ${program}`;
  return JSON.parse(printed(process.execPath, ["--input-type=module", "--eval", source], { cwd: root }));
}

test("practice does not keep a process from ending", () => {
  expect(inNewProcess('process.on("exit", () => console.log(timers));')).toBe(0);
});

test("practice runs to its end in an idle process, and leaves the user's graph alone", () => {
  const { timers, rows } = inNewProcess(`
    for (let before = -1; timers > before || timers === 0; ) {
      before = timers;
      await new Promise((resolve) => wait(resolve, 200));
    }
    console.log(JSON.stringify({ timers, rows: graph.query("SELECT (COUNT(*) AS ?n) WHERE { ?a ?e ?b }").rows }));
  `);
  expect(timers).toBeGreaterThan(10);
  expect(rows).toEqual([{ n: 1 }]);
});
