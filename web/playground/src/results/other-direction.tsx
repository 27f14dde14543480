// When a path query finds nothing, says whether direction is the reason, and offers the query that does find some.

import type { Language } from "gsparql/worker";
import { optionsOf } from "../state/draft.ts";
import { offer } from "../state/navigation.ts";
import type { Run } from "../state/run.ts";
import { type Turn, turned } from "../syntax/direction.ts";
import { Button } from "../ui/buttons.tsx";
import { useAnswer } from "../ui/hooks.ts";
import { Blank } from "../ui/pane.tsx";

const TRIAL_MS = 2000;
const ADVICE: Record<Turn, { finding: string; action: string }> = {
  reverse: { finding: "There are paths in the other direction.", action: "Reverse the direction" },
  ignore: { finding: "There are paths if edges may be followed either way.", action: "Ignore direction" },
};

export function NoRows({ run }: { run: Run }) {
  const answer = useAnswer(async () => ({ run, remedy: await findRemedy(run) }), [run]);
  const remedy = answer?.run === run ? answer.remedy : undefined;
  if (!remedy) {
    return (
      <Blank title={searchesOf(run).length > 0 ? "No path matches" : "No rows match"}>
        The plan shows where they ran out: look for the first operator with 0.
      </Blank>
    );
  }
  const { finding, action } = ADVICE[remedy.turn];
  return (
    <Blank title="No path leads that way">
      <p>{finding}</p>
      <Button onClick={() => offer({ ...run.draft, text: remedy.text })}>{action}</Button>
    </Blank>
  );
}

function searchesOf({ execution }: Run) {
  return execution?.plan.operators.filter(({ name }) => name === "pathJoin" || name === "sPathJoin") ?? [];
}

async function findRemedy(run: Run): Promise<{ turn: Turn; text: string } | undefined> {
  const { draft, graph } = run;
  const language: Language = run.language;
  const searches = searchesOf(run);
  const options = { ...optionsOf(draft, language), readOnly: true, maxRows: 1, timeoutMs: TRIAL_MS };
  for (const turn of ["reverse", "ignore"] as const) {
    const text = turned(
      draft.text,
      language,
      searches.map(({ span }) => span),
      turn,
    );
    if (text === draft.text) continue;
    // A trial that fails or takes long has found nothing to suggest.
    const trial = await graph.engine.query(text, options).catch(() => undefined);
    if (trial?.rows.length) return { turn, text };
  }
  return undefined;
}
