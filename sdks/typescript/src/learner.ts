import type { CallOptions } from "./channel.js";
import { Episodes } from "./episodes.js";
import type { components } from "./schema.js";
import type {
  EvaluateRequest,
  Evaluation,
  ExplainRequest,
  Explanation,
  ImportOptions,
  ImportResult,
  LearnerSpec,
  LearnerStatus,
} from "./types.js";

/** One learner: its episodes, spec and logs. */
export class Learner extends Episodes {
  /** Creates the learner, or changes its spec and keeps what it has learned. */
  createOrUpdate(spec: LearnerSpec, { signal }: CallOptions = {}): Promise<LearnerStatus> {
    return this.channel.send<LearnerStatus>({ method: "PUT", path: this.path, json: spec, expect: "spec", signal });
  }

  /** Reads the spec, the counts, the model version, the gain over the holdout and the diagnostics. */
  getStatus({ signal }: CallOptions = {}): Promise<LearnerStatus> {
    return this.channel.send<LearnerStatus>({ method: "GET", path: this.path, expect: "spec", signal });
  }

  /** Shows the best policy for a context, and the policies that a start would draw from. It records nothing. */
  explain(request: ExplainRequest = {}, { signal }: CallOptions = {}): Promise<Explanation> {
    const path = `${this.path}/explain`;
    return this.channel.send<Explanation>({ method: "POST", path, json: request, expect: "best", signal });
  }

  /**
   * Estimates the mean return that a policy would have had on the learner's episodes.
   * `policy` is "best", "baseline", "uniform", an action, `{state: action}`, or a list with one of the last two for each step.
   */
  evaluate(request: EvaluateRequest, { signal }: CallOptions = {}): Promise<Evaluation> {
    const path = `${this.path}/evaluate`;
    return this.channel.send<Evaluation>({ method: "POST", path, json: request, expect: "support", isLong: true, signal });
  }

  /**
   * Imports a log of finished episodes. A bad log changes nothing, and importing one twice counts it once.
   *
   * @param log The log's content. A stream is never retried. In Node.js, `await openAsBlob(path)` reads a file as it is sent.
   * @param options Columns with other names, such as `{ reward: "paid_share" }`, and how to read the log.
   */
  importLog(
    log: string | Blob | Uint8Array | ReadableStream<Uint8Array>,
    { signal, ...options }: ImportOptions & CallOptions = {},
  ): Promise<ImportResult> {
    const query = new URLSearchParams();
    for (const [name, values] of Object.entries<string | boolean | string[] | undefined>(options)) {
      for (const value of [values ?? []].flat()) {
        query.append(name, String(value));
      }
    }
    const path = `${this.path}/import?${query.toString()}`;
    const upload = log as BodyInit;
    return this.channel.send<ImportResult>({ method: "POST", path, upload, expect: "imported", isLong: true, signal });
  }

  /** Copies a finished exploration job's episodes into the learner, and returns how many were new to it. */
  async warmStart(exploration: string, { signal }: CallOptions = {}): Promise<number> {
    const reply = await this.channel.send<components["schemas"]["WarmStartReply"]>({
      method: "POST",
      path: `${this.path}/warm-start`,
      json: { exploration },
      expect: "imported",
      isLong: true,
      signal,
    });
    return reply.imported;
  }
}
