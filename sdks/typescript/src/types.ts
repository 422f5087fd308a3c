// The SDK's names for the types of docs/openapi.json, which `npm run generate` writes into schema.ts.
import type { components, paths } from "./schema.js";

type Schemas = components["schemas"];

/** Requires what the server's description leaves optional only so that the server can name a missing field itself. */
type Needing<T, Keys extends keyof T> = Omit<T, Keys> & { [Key in Keys]-?: NonNullable<T[Key]> };

/** Lets a context be of an interface type, which has no index signature. */
type WithContext<T> = Omit<T, "context"> & {
  /** Features by name. A nested object gives features like `user.tier`, and a list of strings is tags. */
  context?: object | null;
};

export type EpisodeId = NonNullable<Schemas["StartRequest"]["id"]>;
export type Start = WithContext<Schemas["StartRequest"]>;
export type Step = Needing<Schemas["OutcomeStep"], "state" | "action">;
export type StepResult = { done: true; action: null } | { done: false; action: NonNullable<Schemas["StepReply"]["action"]> };
export type EpisodeRecord = Schemas["EpisodeReply"];

export type LearnerSpec = Needing<Schemas["LearnerSpecBody"], "returnRange">;
export type LearnerStatus = Schemas["LearnerStatus"];
export type Diagnostic = Schemas["DiagnosticInfo"];
export type ExplainRequest = WithContext<Schemas["ExplainRequest"]>;
export type Explanation = Schemas["ExplainReply"];
export type EvaluateRequest = Schemas["EvaluateRequest"];
export type Evaluation = Schemas["PolicyValue"];
export type ImportOptions = NonNullable<paths["/v1/learners/{name}/import"]["post"]["parameters"]["query"]>;
export type ImportResult = Schemas["ImportReply"];

export type ExplorationSpec = Schemas["JobSpecBody"];
export type ExplorationStatus = Schemas["JobStatus"];
export type PlanRequest = WithContext<Schemas["PlanBody"]>;
export type Plan = Schemas["PlanReply"];

/** The decision that starts an episode. `action` is for step 0, and `policy[step][state]` for the others. */
export type Episode = Schemas["StartReply"] & {
  /** True when `action` is the caller's own fallback. Report no steps, and call `skipEpisode` once the server is back. */
  isFallback: boolean;
};

export type StepReport = Needing<Schemas["StepRequest"], "step" | "reward"> & {
  /** The state that the step led to, or null when the episode ended. */
  next: string | null;
};

/** A whole episode. Fewer steps than the horizon means that it ended, and none that it was never run. */
export interface Outcome {
  id: EpisodeId;
  steps: readonly Step[];
}

export interface Batch {
  starts?: readonly Start[];
  outcomes?: readonly Outcome[];
}

/** The decisions, and the ids whose outcomes were recorded, in the order sent. */
export interface BatchResult<Failure = never> {
  started: (Episode | Failure)[];
  outcomes: (string | Failure)[];
}

/** What followed an action: the next state, or null when the episode ended. Only an exploration job does without the reward. */
export interface Transition {
  next: string | null;
  reward?: number;
}

/** A system, real or simulated, that plays one episode at a time. */
export interface Environment {
  /** Sets up a new episode and describes it. Naming the start state saves a request. */
  reset(): Start | Promise<Start>;
  /** Performs an action in the current state. */
  step(action: string): Transition | Promise<Transition>;
  /** Called when an exploration job's worker has finished with it. */
  close?(): void | Promise<void>;
}
