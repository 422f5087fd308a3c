import {
  errorFor,
  InvalidRequestError,
  isTransient,
  LolipopError,
  NotFoundError,
  UnavailableError,
  unexpectedReply,
} from "./errors.js";
import { sleep, withTimeout } from "./timers.js";

export interface ClientOptions {
  /** How often a call that is safe to repeat is tried again. The default of 8 takes about a minute, which outlasts a failover. */
  maxRetries?: number;
  /** The pause before the first retry: 250 by default. It doubles each time, with jitter, and `Retry-After` can lengthen it. */
  retryDelayMs?: number;
  /** The longest pause: 30,000 by default. When the server asks for a longer one, the call throws instead. */
  maxRetryDelayMs?: number;
  /** How long one attempt may take: 30,000 by default. Imports, evaluations, plans and deletions have no limit. */
  attemptTimeoutMs?: number;
  /** How long a start that has a fallback action waits for the server, retries included: 2,000 by default. */
  fallbackAfterMs?: number;
  /** Whether a start returns `policy`, a table as large as the problem. It does by default. */
  includePolicy?: boolean;
  /** Sends the requests, in place of the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

export interface CallOptions {
  /** Ends the call, which then throws the signal's reason. */
  signal?: AbortSignal;
}

/** One request, described so that it can be sent more than once. */
export interface Call<Reply> extends CallOptions {
  method: "GET" | "POST" | "PUT" | "DELETE";
  path: string;
  json?: object;
  /** A body in place of `json`. A stream can be read only once, and so is never retried. */
  upload?: BodyInit;
  /** A field that the reply must have, which tells it from another server's. A deletion has none. */
  expect?: keyof Reply & string;
  /** True when the work grows with the data, so that no fixed timeout suits it. */
  isLong?: boolean;
  /** Recognises a successful reply of which a part failed for the moment. */
  isWorthRepeating?: (reply: Reply) => boolean;
}

const dayMs = 86_400_000;

/** The one path from the SDK to the server: the key, timeouts, retries and errors. */
export class Channel {
  readonly options: Required<ClientOptions>;
  readonly #root: URL;
  readonly #authorization: string;

  constructor(url: string | URL, key: string, options: ClientOptions) {
    if (!/^https?:\/\//i.test(String(url))) {
      throw new TypeError(`The URL is '${String(url)}', but must start with http:// or https://.`);
    }
    if (typeof key !== "string" || !/^[ -~]+$/.test(key.trim())) {
      throw new TypeError("The key is empty, or holds a character that no key has. Copy it again.");
    }
    this.#root = new URL(url);
    this.#authorization = `Bearer ${key.trim()}`;
    this.options = {
      maxRetries: within("maxRetries", options.maxRetries ?? 8, 0, 100),
      retryDelayMs: within("retryDelayMs", options.retryDelayMs ?? 250, 0, dayMs),
      maxRetryDelayMs: within("maxRetryDelayMs", options.maxRetryDelayMs ?? 30_000, 0, dayMs),
      attemptTimeoutMs: within("attemptTimeoutMs", options.attemptTimeoutMs ?? 30_000, 1, dayMs),
      fallbackAfterMs: within("fallbackAfterMs", options.fallbackAfterMs ?? 2000, 1, dayMs),
      includePolicy: options.includePolicy ?? true,
      fetch: options.fetch ?? ((target, init) => fetch(target, init)),
    };
  }

  async send<Reply>(call: Call<Reply>): Promise<Reply> {
    // Written once, so that every attempt sends the same bytes even if the caller's objects change meanwhile.
    const body = call.upload ?? JSON.stringify(call.json, keepValues);
    const maxRetries = call.upload instanceof ReadableStream ? 0 : this.options.maxRetries;
    let mayHaveDeleted = false;
    for (let retries = 0; ; retries++) {
      let askedMs = 0;
      try {
        const reply = await this.#attempt(call, body);
        if (retries >= maxRetries || !call.isWorthRepeating?.(reply)) {
          return reply;
        }
      } catch (error) {
        if (mayHaveDeleted && error instanceof NotFoundError) {
          return undefined as Reply;
        }
        if (retries >= maxRetries || !isTransient(error) || (error.retryAfterMs ?? 0) > this.options.maxRetryDelayMs) {
          throw error;
        }
        askedMs = error.retryAfterMs ?? 0;
        mayHaveDeleted ||= call.method === "DELETE" && error.status !== 429;
      }
      const backoffMs = this.options.retryDelayMs * 2 ** retries * (0.75 + Math.random() / 2);
      // The server can lengthen a pause but not shorten it, or retries would end before a failover does.
      await sleep(Math.max(Math.min(backoffMs, this.options.maxRetryDelayMs), askedMs), call.signal);
    }
  }

  async #attempt<Reply>(call: Call<Reply>, body: BodyInit): Promise<Reply> {
    const { origin, pathname, host } = this.#root;
    const { fetch, attemptTimeoutMs } = this.options;
    const [response, text] = await withTimeout(call.isLong ? undefined : attemptTimeoutMs, call.signal, async (signal) => {
      const init: RequestInit & { duplex: "half" } = {
        method: call.method,
        headers: { authorization: this.#authorization, ...(call.json && { "content-type": "application/json" }) },
        body,
        duplex: "half",
        // Following a redirect would turn a POST into a GET, and lose a report.
        redirect: "manual",
        signal,
      };
      try {
        const answer = await fetch(origin + pathname.replace(/\/+$/, "") + call.path, init);
        return [answer, await answer.text()] as const;
      } catch (cause) {
        call.signal?.throwIfAborted();
        throw signal.aborted
          ? new UnavailableError(0, "timeout", `Lolipop at ${host} did not answer in time.`)
          : lost(host, cause);
      }
    });
    return read(response, text, call.expect) as Reply;
  }
}

/** Escapes a name or an id so that it can only ever be one segment of a path. */
export function segment(name: string | number): string {
  // URLs collapse these even when escaped, which would reach another route.
  if (name === "" || name === "." || name === "..") {
    throw new InvalidRequestError(400, "invalid_name", `'${name}' can't be a name or an id. Choose another.`);
  }
  return encodeURIComponent(name);
}

function within(name: string, value: number, low: number, high: number): number {
  if (!(value >= low && value <= high)) {
    throw new RangeError(`${name} is ${value}, but must be from ${low} to ${high}.`);
  }
  return value;
}

/** JSON would silently write NaN as null, and a Set or a Map as `{}`. As text, NaN gets an error that names its field. */
function keepValues(_key: string, value: unknown): unknown {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) {
    return String(value);
  }
  if (value instanceof Map) {
    return Object.fromEntries(value);
  }
  return value instanceof Set ? [...value] : value;
}

function read(response: Response, text: string, expected: string | undefined): unknown {
  const reply = parseObject(text);
  if (response.ok && (expected === undefined || expected in reply)) {
    return reply;
  }
  const retryAfterMs = millisecondsUntil(response.headers.get("retry-after") ?? "");
  throw typeof reply.code === "string" && typeof reply.detail === "string"
    ? errorFor(response.status, reply.code, reply.detail, retryAfterMs)
    : unexpectedReply(response.status, retryAfterMs);
}

function parseObject(text: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(text) as object) };
  } catch {
    return {};
  }
}

function millisecondsUntil(retryAfter: string): number | undefined {
  const milliseconds = /^\d+$/.test(retryAfter) ? 1000 * Number(retryAfter) : Date.parse(retryAfter) - Date.now();
  return Number.isNaN(milliseconds) ? undefined : Math.max(0, milliseconds);
}

/** Explains why `fetch` failed. Node.js puts the reason, with OpenSSL's code for it, in `cause`. */
function lost(host: string, cause: unknown): LolipopError {
  const { code = "", message = "" } = ((cause as Error).cause ?? cause) as { code?: string; message?: string };
  if (/CERT|ERR_SSL|ERR_TLS|UNABLE_TO_VERIFY/.test(code)) {
    const advice = "Check that the URL is an https one of the server, and that this machine trusts its certificate.";
    return new LolipopError(0, "tls_failed", `The TLS handshake with ${host} failed: ${code}. ${advice}`, { cause });
  }
  const advice = "Check the URL, and that it is running.";
  return new UnavailableError(0, "unreachable", `Lolipop at ${host} can't be reached: ${message || code}. ${advice}`, { cause });
}
