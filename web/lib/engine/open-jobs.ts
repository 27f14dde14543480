import type { GsparqlError } from "../error.ts";
import type { Job } from "./job.ts";

type AnyJob = Job<{ free(): void }>;

const abandoned = new FinalizationRegistry<() => void>((close) => close());

/** A graph's jobs that outlive the call that started them. Each keeps the graph's memory in use. */
export class OpenJobs {
  private readonly jobs = new Set<AnyJob>();

  /** Gives the function that closes `job`. It is also called if `owner` is garbage collected. */
  track(owner: object, job: AnyJob): () => void {
    const close = (): void => {
      abandoned.unregister(close);
      this.jobs.delete(job);
      job.close();
    };
    this.jobs.add(job);
    abandoned.register(owner, close, close);
    return close;
  }

  closeAll(failure: GsparqlError): void {
    for (const job of this.jobs) job.fail(failure);
    this.jobs.clear();
  }
}
