import { PEER_IDS } from "../engines/index.ts";
import type { Settings } from "../options.ts";
import type { Comparison, Form } from "../queries/query.ts";
import type { Cell } from "../results.ts";
import { median } from "../statistics.ts";
import type { Answer } from "./answer.ts";
import { Timeout } from "./engine-process.ts";
import type { Session } from "./session.ts";

/** The repeats of a query are spread over this many turns. */
export const TURNS = 10;

/**
 * One form of a query on one engine. A first pass runs each text once and takes its answer. A query that is
 * fast enough is then repeated, and only the repeats count. A slow one counts the first pass without its first
 * run, and may leave that pass after two.
 */
export class Trial {
  readonly #firstPass: number[] = [];
  readonly #answers: Answer[] = [];
  #repeatedMs = 0;
  #failure?: Error;

  constructor(
    readonly session: Session,
    readonly form: Form,
    private readonly settings: Settings,
  ) {}

  async passOnce(comparison: Comparison): Promise<void> {
    const { limitMs, budgetMs } = this.settings;
    const { texts } = this.form;
    // A query without constants runs twice too, so that its first run never has to stand for it.
    for (const text of texts.length > 1 ? texts : [texts[0], texts[0]]) {
      if (this.#failure || (this.#firstPass.length >= 2 && sum(this.#firstPass) > 3 * budgetMs)) return;
      await this.#attempt(async () => {
        const { ms, answer } = await (await this.session.process()).call(limitMs, "run", text, comparison);
        this.#firstPass.push(ms);
        this.#answers.push(answer);
      });
    }
  }

  async repeat(): Promise<number[]> {
    const { limitMs, budgetMs } = this.settings;
    if (this.#failure || sum(this.#firstPass) > 2 * budgetMs || this.#repeatedMs > 2 * budgetMs) return [];
    const times = await this.#attempt(async () =>
      (await this.session.process()).call(
        budgetMs + limitMs,
        "repeat",
        this.form.texts,
        budgetMs / TURNS,
        "query",
      ),
    );
    this.#repeatedMs += sum(times ?? []);
    return times ?? [];
  }

  result(repeats: number[]): Cell {
    const failure = this.#failure;
    const firstPass = this.#firstPass;
    if (failure && !(failure instanceof Timeout)) return { status: "failed", reason: failure.message };
    // A peer keeps the credit for the runs that it did finish.
    if (failure && (firstPass.length === 0 || !PEER_IDS.includes(this.session.engine))) {
      return { status: "timeout", ms: this.settings.limitMs };
    }
    const counted = [repeats, firstPass.slice(1), firstPass].find((times) => times.length > 0) ?? [];
    return {
      status: "ok",
      form: this.form.name,
      ms: median(counted),
      firstMs: firstPass[0],
      runs: counted.length,
      answers: this.#answers,
    };
  }

  async #attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      this.#failure = error as Error;
      await this.session.close();
      return undefined;
    }
  }
}

function sum(times: number[]): number {
  return times.reduce((total, ms) => total + ms, 0);
}
