// The largest bibliography takes seconds to generate, which the page must not feel.

import { bibliographyFiles, bibliographyQueries, generateBibliography } from "../../../samples/index.ts";
import type { Example } from "../state/formats.ts";
import { answerCalls } from "../ui/worker-call.ts";

export interface Generated {
  files: File[];
  examples: Example[];
}

answerCalls((nodes: number): Generated => {
  const bibliography = generateBibliography(nodes);
  // A File crosses to the page without being copied.
  const files = bibliographyFiles(bibliography).map(({ name, data }) => new File([data], name));
  const examples = bibliographyQueries(bibliography).map(({ title, text, cypher }) => ({
    title,
    texts: { cypher, gsparql: text },
  }));
  return { files, examples };
});
