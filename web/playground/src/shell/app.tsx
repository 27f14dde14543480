import { QueryPane } from "../editor/query-pane.tsx";
import { isPlanFolded, PlanRail } from "../plan/folding.tsx";
import { PlanPane } from "../plan/plan-pane.tsx";
import { ResultsPane } from "../results/results-pane.tsx";
import { Sidebar } from "../sidebar/sidebar.tsx";
import { SqlPane } from "../sql/sql-pane.tsx";
import { lastImport, reviewing } from "../state/imports.ts";
import { lazy } from "../ui/lazy.tsx";
import { Split } from "../ui/split.tsx";
import { Notices, Progress } from "./notices.tsx";
import { TopBar } from "./top-bar.tsx";

const Review = lazy(async () => (await import("../data/review.tsx")).Review);

export function App() {
  return (
    <>
      <TopBar />
      <main>
        <Notices />
        <Split id="library" label="Width of the library" direction="row" initial={16}>
          <Sidebar />
          <div class="panes" data-plan-folded={isPlanFolded.value}>
            <Split id="columns" label="Width of the query and results" direction="row" initial={63}>
              <Split id="left" label="Height of the query" direction="column" initial={25}>
                <QueryPane />
                <ResultsPane />
              </Split>
              {isPlanFolded.value ? (
                <PlanRail />
              ) : (
                <Split id="right" label="Height of the plan" direction="column" initial={63}>
                  <PlanPane />
                  <SqlPane />
                </Split>
              )}
            </Split>
          </div>
        </Split>
        <Progress />
        <ImportReview />
      </main>
    </>
  );
}

function ImportReview() {
  return reviewing.value && lastImport.value ? <Review request={lastImport.value} /> : null;
}
