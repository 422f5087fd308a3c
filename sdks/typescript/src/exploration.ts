import type { CallOptions } from "./channel.js";
import { Episodes } from "./episodes.js";
import { hasCode } from "./errors.js";
import { sleep } from "./timers.js";
import type { Environment, ExplorationSpec, ExplorationStatus, Plan, PlanRequest } from "./types.js";

const pollMs = 500;

/** One reward-free exploration job: explore once, then plan for any reward. */
export class Exploration extends Episodes {
  /** Submits the job, whose budget is the spec's `episodes`. Submitting the same spec again changes nothing. */
  submit(spec: ExplorationSpec, { signal }: CallOptions = {}): Promise<ExplorationStatus> {
    return this.channel.send<ExplorationStatus>({ method: "PUT", path: this.path, json: spec, expect: "budget", signal });
  }

  /** Reads the job's progress. */
  getStatus({ signal }: CallOptions = {}): Promise<ExplorationStatus> {
    return this.channel.send<ExplorationStatus>({ method: "GET", path: this.path, expect: "budget", signal });
  }

  /** Waits until the job is done, is cancelled or has failed, and returns its last status. */
  async wait({ signal }: CallOptions = {}): Promise<ExplorationStatus> {
    for (;;) {
      const job = await this.getStatus({ signal });
      if (job.status !== "running") {
        return job;
      }
      await sleep(pollMs, signal);
    }
  }

  /**
   * Plays episodes until the job is over, and returns its last status. Several processes may run one job.
   * Each of `parallelism` workers makes its own environment. The first failure stops every worker and is thrown, and the job
   * can then be run again from where it stood.
   */
  async run(
    createEnvironment: () => Environment | Promise<Environment>,
    { parallelism = 1, signal }: { parallelism?: number } & CallOptions = {},
  ): Promise<ExplorationStatus> {
    if (!(parallelism >= 1)) {
      throw new RangeError(`parallelism is ${parallelism}, but must be at least 1.`);
    }
    const failed = new AbortController();
    const workers = Array.from({ length: parallelism }, async () => {
      try {
        // A signal for each worker, since Node.js warns of one that has many listeners.
        await this.work(await createEnvironment(), AbortSignal.any(signal ? [failed.signal, signal] : [failed.signal]));
      } catch (error) {
        failed.abort(error);
      }
    });
    await Promise.all(workers);
    failed.signal.throwIfAborted();
    return this.wait({ signal });
  }

  /** Finds the best policy for a context and a reward. The error's code is `infeasible` if none meets the constraints. */
  plan(request: PlanRequest, { signal }: CallOptions = {}): Promise<Plan> {
    const path = `${this.path}/plan`;
    return this.channel.send<Plan>({ method: "POST", path, json: request, expect: "policy", isLong: true, signal });
  }

  /** Stops the job for good. */
  cancel({ signal }: CallOptions = {}): Promise<ExplorationStatus> {
    return this.channel.send<ExplorationStatus>({ method: "POST", path: `${this.path}/cancel`, expect: "budget", signal });
  }

  private async work(environment: Environment, signal: AbortSignal): Promise<void> {
    try {
      for (;;) {
        await this.runEpisode(environment, { signal });
      }
    } catch (error) {
      if (!hasCode(error, "job_over")) {
        throw error;
      }
    } finally {
      await environment.close?.();
    }
  }
}
