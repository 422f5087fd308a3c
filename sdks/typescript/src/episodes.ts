import { segment, type CallOptions, type Channel } from "./channel.js";
import { errorFor, hasCode, isTransient, LolipopError, UnavailableError } from "./errors.js";
import type { components } from "./schema.js";
import { sleep, withGrace, withTimeout } from "./timers.js";
import type {
  Batch,
  BatchResult,
  Environment,
  Episode,
  EpisodeId,
  EpisodeRecord,
  Outcome,
  Start,
  Step,
  StepReport,
  StepResult,
} from "./types.js";

type Schemas = components["schemas"];

const batchSize = 1000;

/** Some items of a batch failed, and the others took effect. */
export class BatchError extends LolipopError {
  override readonly name = "BatchError";

  constructor(
    /** The result or the error of each item. */
    readonly result: BatchResult<LolipopError>,
  ) {
    const errors = [...result.outcomes, ...result.started].filter((item) => item instanceof LolipopError);
    super(200, "batch_items_failed", `${errors.length} of the batch's items failed. The first: ${errors[0]?.message ?? ""}`);
  }
}

/**
 * The calls that learners and exploration jobs share.
 * Nothing is queued: a report is durable when its promise resolves, and otherwise it rejects with a `LolipopError`.
 */
export abstract class Episodes {
  constructor(
    protected readonly channel: Channel,
    protected readonly path: string,
  ) {}

  /**
   * Starts an episode and returns its first action. Give it an `id` that you already have, such as an invoice's, and any
   * process can report on it. `fallbackAction` is returned, marked `isFallback`, when the server is unavailable or takes
   * longer than `fallbackAfterMs`. An invalid request still throws.
   */
  async startEpisode(request: Start & { fallbackAction?: string } = {}, { signal }: CallOptions = {}): Promise<Episode> {
    const { fallbackAction, ...start } = withId(request);
    if (fallbackAction === undefined) {
      return this.start(start, this.policyQuery, signal);
    }
    return withTimeout(this.channel.options.fallbackAfterMs, signal, async (deadline) => {
      try {
        return await this.start(start, this.policyQuery, deadline);
      } catch (error) {
        signal?.throwIfAborted();
        if (!(error instanceof UnavailableError || error === deadline.reason)) {
          throw error;
        }
        const undecided = { probability: 1, modelVersion: 0, epoch: 0, segment: 0, holdout: false };
        return { ...undecided, id: String(start.id), action: fallbackAction, isFallback: true };
      }
    });
  }

  /** Reports one step, counted from 0, and returns the next action. Give `action` if another than the served one was taken. */
  async reportStep(id: EpisodeId, report: StepReport, { signal }: CallOptions = {}): Promise<StepResult> {
    const path = `${this.episodePath(id)}/steps`;
    return this.channel.send<StepResult>({ method: "POST", path, json: report, expect: "done", signal });
  }

  /** Reports a whole episode. Fewer steps than the horizon means that it ended. */
  async reportOutcome(id: EpisodeId, steps: readonly Step[], { signal }: CallOptions = {}): Promise<void> {
    const path = `${this.episodePath(id)}/outcome`;
    await this.channel.send<Schemas["OutcomeReply"]>({ method: "POST", path, json: { steps }, expect: "id", signal });
  }

  /** Closes an episode whose decision was never used, so that it teaches nothing. False if there is no such episode. */
  async skipEpisode(id: EpisodeId, options?: CallOptions): Promise<boolean> {
    try {
      await this.reportOutcome(id, [], options);
      return true;
    } catch (error) {
      if (hasCode(error, "episode_not_found")) {
        return false;
      }
      throw error;
    }
  }

  /** Reads an episode's status, policy and steps. */
  async getEpisode(id: EpisodeId, { signal }: CallOptions = {}): Promise<EpisodeRecord> {
    return this.channel.send<EpisodeRecord>({ method: "GET", path: this.episodePath(id), expect: "steps", signal });
  }

  /** Starts and reports any number of episodes, in one request for each thousand. Throws a `BatchError` if some fail. */
  async sendBatch({ starts = [], outcomes = [] }: Batch, { signal }: CallOptions = {}): Promise<BatchResult> {
    const result: BatchResult<LolipopError> = { started: [], outcomes: [] };
    for (let first = 0; first < Math.max(starts.length, outcomes.length); first += batchSize) {
      const last = first + batchSize;
      const reply = await this.channel.send<Schemas["BatchReply"]>({
        method: "POST",
        path: `${this.path}/batch${this.policyQuery}`,
        json: { start: starts.slice(first, last).map(withId), outcomes: outcomes.slice(first, last) },
        expect: "started",
        isWorthRepeating: (page) =>
          [...page.started, ...page.outcomes].some((item) => "error" in item && isTransient(errorOf(item))),
        signal,
      });
      result.started.push(...reply.started.map((item) => ("error" in item ? errorOf(item) : { ...item, isFallback: false })));
      result.outcomes.push(...reply.outcomes.map((item) => ("error" in item ? errorOf(item) : item.id)));
    }
    if ([...result.started, ...result.outcomes].some((item) => item instanceof LolipopError)) {
      throw new BatchError(result);
    }
    return result as BatchResult;
  }

  /**
   * Plays one whole episode in an environment and reports it, first waiting for a job that is busy.
   * If the environment throws or the call is aborted, the episode is skipped, so that it is not left open.
   */
  async runEpisode(environment: Environment, { signal }: CallOptions = {}): Promise<Outcome> {
    const start = withId(await environment.reset());
    const episode = await this.startWhenFree(start, signal);
    try {
      const state = start.state ?? (await this.getEpisode(episode.id, { signal })).state;
      const steps = await play(environment, episode, state, signal);
      await this.reportOutcome(episode.id, steps, { signal });
      return { id: episode.id, steps };
    } catch (error) {
      const skip = (deadline: AbortSignal) => this.skipEpisode(episode.id, { signal: deadline });
      // The caller is to hear of the first failure. If this fails too, the episode expires.
      await withTimeout(this.channel.options.attemptTimeoutMs, undefined, skip).catch(() => false);
      throw error;
    }
  }

  /** Erases the learner or the job, with its episodes and models. */
  async delete({ signal }: CallOptions = {}): Promise<void> {
    await this.channel.send({ method: "DELETE", path: this.path, isLong: true, signal });
  }

  private get policyQuery(): string {
    return this.channel.options.includePolicy ? "" : "?policy=false";
  }

  private episodePath(id: EpisodeId): string {
    return `${this.path}/episodes/${segment(id)}`;
  }

  private async start(json: Start, query: string, signal?: AbortSignal): Promise<Episode> {
    const path = `${this.path}/episodes${query}`;
    const reply = await this.channel.send<Schemas["StartReply"]>({ method: "POST", path, json, expect: "action", signal });
    return { ...reply, isFallback: false };
  }

  // A job is busy for as long as other workers hold its segment's last episodes, which no number of retries can bound.
  private async startWhenFree(start: Start, signal?: AbortSignal): Promise<Episode> {
    for (;;) {
      try {
        // Breaking off a start could leave an episode open, and a job waiting for it.
        return await withGrace(this.channel.options.attemptTimeoutMs, signal, (late) => this.start(start, "", late));
      } catch (error) {
        if (!hasCode(error, "job_busy")) {
          throw error;
        }
        await sleep(error.retryAfterMs ?? this.channel.options.retryDelayMs, signal);
      }
    }
  }
}

async function play(environment: Environment, episode: Episode, start: string, signal?: AbortSignal): Promise<Step[]> {
  const steps: Step[] = [];
  let state = start;
  for (const actions of episode.policy ?? []) {
    signal?.throwIfAborted();
    const action = Object.hasOwn(actions, state) ? actions[state] : undefined;
    if (action === undefined) {
      throw new RangeError(`The environment went to '${state}'. Use a state of the spec, or null to end.`);
    }
    const { next, reward } = await environment.step(action);
    steps.push({ state, action, reward });
    if (next === null) {
      break;
    }
    state = next;
  }
  return steps;
}

/** The id is made here, so that a retry starts no second episode. */
function withId<T extends Start>(start: T): T & { id: EpisodeId } {
  return { ...start, id: start.id ?? crypto.randomUUID().replaceAll("-", "") };
}

function errorOf({ error }: Schemas["FailedItem"]): LolipopError {
  return errorFor(error.status, error.code, error.detail);
}
