import type { Row } from "gsparql/worker";
import { CircleCheck, TriangleAlert, Undo2 } from "lucide-preact";
import { lastChange, undo } from "../state/changes.ts";
import { graph } from "../state/graph.ts";
import { adopt } from "../state/imports.ts";
import { preference } from "../state/preferences.ts";
import type { Run } from "../state/run.ts";
import { run, starting } from "../state/session.ts";
import { tokenize } from "../syntax/tokens.ts";
import { Button, Segments } from "../ui/buttons.tsx";
import { count, duration, number } from "../ui/format.ts";
import { lazy } from "../ui/lazy.tsx";
import { Message, withoutPlace } from "../ui/message.tsx";
import { Blank, Pane } from "../ui/pane.tsx";
import { DownloadMenu } from "./download-menu.tsx";
import { Failure } from "./failure.tsx";
import { graphValuesOf } from "./graph-values.ts";
import { ResultTable } from "./result-table.tsx";

const GraphView = lazy(async () => (await import("../drawing/graph-view.tsx")).GraphView);

const VIEWS = { auto: "Auto", table: "Table", graph: "Graph" };
const view = preference<keyof typeof VIEWS>("results", "auto");

export function ResultsPane() {
  const current = run.value;
  const status = starting.value ? "running" : current?.status.value;
  return (
    <Pane
      title="Results"
      busy={status === "running" || !graph.value}
      summary={current && <Summary run={current} />}
      actions={current && <Actions run={current} />}
    >
      {current ? (
        <Body run={current} />
      ) : (
        <Blank title="No results yet">
          {graph.value ? "Press Run, or pick an example." : "The graph is opening."}
        </Blank>
      )}
    </Pane>
  );
}

function Summary({ run }: { run: Run }) {
  const status = run.status.value;
  if (status === "failed" || status === "withheld") return null;
  const rows = count(run.rowCount.value, "row");
  const text = {
    running: `Running, ${rows} so far`,
    paused: `Paused, ${rows} so far`,
    held: `First ${rows} shown`,
    stopped: run.rowCount.value ? `Stopped, first ${rows} shown` : "Stopped",
    done: !run.complete ? `First ${rows} shown` : run.execution?.columns.length ? rows : "Done",
  }[status];
  return (
    <output class="run-summary" data-status={status} aria-live={status === "running" ? "off" : "polite"}>
      <strong>{text}</strong>
      {status !== "held" && ` · ${duration(run.elapsedMs.value)}`}
    </output>
  );
}

function Actions({ run }: { run: Run }) {
  if (run.rowCount.value === 0) return null;
  const choose = (next: keyof typeof VIEWS) => {
    view.value = next;
  };
  return (
    <>
      {run.status.value === "held" && (
        <Button title={`Go on to ${number(run.nextRowLimit)} rows`} onClick={() => run.resume(false)}>
          Get more
        </Button>
      )}
      {holds(run, ["node", "edge", "path"]) && (
        <Segments label="Show as" options={VIEWS} value={view.value} onChange={choose} />
      )}
      <DownloadMenu run={run} />
    </>
  );
}

function Body({ run }: { run: Run }) {
  const { execution } = run;
  const status = run.status.value;
  const rowCount = run.rowCount.value;
  if (status === "failed" || !execution) return <Failure error={run.error.value} text={run.draft.text} />;
  // Left to us, only rows that join nodes are drawn: a cloud of unconnected nodes says less than their table.
  const drawn =
    view.value !== "table" &&
    holds(run, view.value === "graph" ? ["node", "edge", "path"] : ["edge", "path"]);
  const listed = !drawn || view.value !== "graph";
  return (
    <>
      {execution.warnings.slice(0, 3).map((warning) => (
        <p key={warning.message} class="strip warning">
          <TriangleAlert aria-hidden />
          <span>
            <Message text={withoutPlace(warning)} />
          </span>
        </p>
      ))}
      <Built run={run} />
      <Changed run={run} />
      {rowCount === 0 ? (
        <Empty run={run} />
      ) : (
        <div class="results-body" key={run.id} data-drawn={drawn}>
          {listed && <ResultTable run={run} columns={execution.columns} />}
          {drawn && <GraphView run={run} />}
        </div>
      )}
    </>
  );
}

function Empty({ run }: { run: Run }) {
  const status = run.status.value;
  if (status === "withheld") {
    return (
      <Blank title="This statement changes the graph">
        Press Run to apply it. You can undo it afterwards.
      </Blank>
    );
  }
  if (status === "done" && isExplained(run)) {
    return <Blank title="Planned, but not run">Take away EXPLAIN to get the rows.</Blank>;
  }
  if (status === "done" && run.execution?.columns.length === 0) {
    return (
      <Blank title="No rows were asked for">End the statement with RETURN to see what it touched.</Blank>
    );
  }
  if (status === "done") {
    return (
      <Blank title="No rows match">
        The plan shows where they ran out: look for the first operator with 0.
      </Blank>
    );
  }
  if (status === "stopped")
    return <Blank title="Stopped before the first row">The graph is still loaded.</Blank>;
  return <Blank title="No rows yet">The plan shows how far each operator has come.</Blank>;
}

function isExplained({ draft, language }: Run): boolean {
  const first = tokenize(draft.text, language).find(({ kind }) => kind === "keyword");
  return first?.text.toUpperCase() === "EXPLAIN";
}

function Changed({ run }: { run: Run }) {
  const change = run.change.value;
  if (change === undefined) return null;
  return (
    <div class="strip changed">
      <CircleCheck aria-hidden />
      <span aria-live="polite">
        <strong>{change?.summary ?? "Nothing had to change."}</strong>
        {change?.before.ref.kind === "sample" && " This is now your own copy of the sample."}
      </span>
      {change === lastChange.value && (
        <Button icon={Undo2} onClick={undo}>
          Undo
        </Button>
      )}
    </div>
  );
}

function Built({ run }: { run: Run }) {
  const built = run.built.value;
  if (!built) return null;
  return (
    <div class="strip">
      <span>
        These rows built a graph of <strong>{count(built.nodeCount, "node")}</strong> and{" "}
        <strong>{count(built.edgeCount, "edge")}</strong>.
      </span>
      <Button disabled={built.nodeCount === 0} onClick={() => adopt(built, run.graph)}>
        Open as the current graph
      </Button>
    </div>
  );
}

/** Judged from the first rows. */
function holds(run: Run, kinds: string[]): boolean {
  const has = (row: Row) => graphValuesOf(row).some(({ kind }) => kinds.includes(kind));
  return run.rows.slice(0, 100).some(has);
}
