/** The server's public API, and the key that this tab signed in with. */

/**
 * @typedef {Record<string, string>[]} Policy
 * @typedef {{ started: number, completed: number, expired: number, skipped: number, open: number, imported: number }} Counts
 * @typedef {{ horizon: number, states: string[], actions: string[], start?: unknown, features?: Record<string, string>,
 *   mode?: string, holdoutShare?: number, stateFeatures?: Record<string, object>, actionFeatures?: Record<string, object>,
 *   retiredActions?: string[] }} Spec
 * @typedef {{ value: number, low: number, high: number, learnerMean: number, holdoutMean: number,
 *   learnerEpisodes: number, holdoutEpisodes: number }} Gain
 * @typedef {{ name: string, spec: Spec, episodes: Counts, oracleCalls: number, oracle: string | null,
 *   fitError: string | null, modelVersion: number }} Status
 * @typedef {{ kind: string, detail: string, at: string }} Diagnostic
 * @typedef {Status & { meanReturn: number | null, pinned: boolean, latestModelVersion: number, gain: Gain | null,
 *   diagnostics: Diagnostic[] }} Learner
 * @typedef {Status & { status: string, budget: number, estimatedError: number | null }} Job
 * @typedef {{ time: string, episodes: number, meanReturn: number | null,
 *   holdoutEpisodes: number, holdoutMeanReturn: number | null }} Period
 * @typedef {{ returns: Period[], actionMix: Record<string, number>[] }} History
 * @typedef {{ policy: Policy, probability: number, estimatedRegret: number }} CoverEntry
 * @typedef {{ modelVersion: number, best: { policy: Policy, value: number }, cover: CoverEntry[] }} Explanation
 * @typedef {{ tenant: string, role: string }} Identity
 * @typedef {{ id: string, status: string, startedAt: string, context: object, steps: { action: string }[],
 *   return: number }} Episode
 * @typedef {{ learners: Learner[], jobs: Job[], damaged: string[] }} Tenant
 */

const KEY = "lolipop.key";
const TIMEOUT_MS = 30_000;

export class ApiError extends Error {
  /** @param {number} status The HTTP status, or 0 when no reply came. @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

// Session storage ends with the tab, and is never sent anywhere unasked.
export const session = {
  key: () => sessionStorage.getItem(KEY),
  begin: (/** @type {string} */ key) => sessionStorage.setItem(KEY, key),
  end: () => sessionStorage.removeItem(KEY),
};

/** @param {string} path @param {object} [body] @returns {Promise<any>} */
async function call(path, body) {
  const key = session.key() ?? "";
  if (!/^[ -~]+$/.test(key)) {
    throw new ApiError(401, "The key holds a character that no key has.");
  }

  const response = await fetch(`../v1/${path}`, {
    method: body ? "POST" : "GET",
    headers: { "Authorization": `Bearer ${key}`, "Content-Type": "application/json" },
    body: body ? JSON.stringify(body) : null,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    throw new ApiError(0, "The server can't be reached.");
  });
  const reply = await response.json().catch(() => null);
  if (!response.ok || reply === null) {
    throw new ApiError(response.status, reply?.detail ?? `The server answered with status ${response.status}.`);
  }

  return reply;
}

/** @returns {Promise<Identity>} */
export const getIdentity = () => call("me");

/** @returns {Promise<Tenant>} */
export async function getTenant() {
  const [learners, jobs] = await Promise.all([call("learners"), call("explorations")]);
  return { learners: learners.learners, jobs: jobs.explorations, damaged: [...learners.damaged, ...jobs.damaged] };
}

/** @param {string} learner @returns {Promise<History>} */
export const getHistory = (learner) => call(`learners/${encodeURIComponent(learner)}/history`);

/**
 * @param {string} learner @param {Record<string, string>} query
 * @returns {Promise<{ episodes: Episode[], next: string | null }>}
 */
export const getEpisodes = (learner, query) =>
  call(`learners/${encodeURIComponent(learner)}/episodes?${new URLSearchParams(query)}`);

/**
 * @param {string} learner
 * @param {{ context: object, state: string | undefined, offer: string[] | undefined }} request
 * @returns {Promise<Explanation>}
 */
export const explain = (learner, request) => call(`learners/${encodeURIComponent(learner)}/explain`, request);
