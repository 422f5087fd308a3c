/** A call that the server refused or did not answer. The message names the cause and the fix. */
export class LolipopError extends Error {
  override readonly name: string = "LolipopError";

  /** How long the server asked callers to wait, if it did. */
  readonly retryAfterMs: number | undefined;

  constructor(
    /** The HTTP status, or 0 when no reply came. */
    readonly status: number,
    /** The stable name of the error. Branch on this, never on the message. */
    readonly code: string,
    message: string,
    options: { cause?: unknown; retryAfterMs?: number } = {},
  ) {
    super(message, options);
    this.retryAfterMs = options.retryAfterMs;
  }
}

/** The request is invalid or too large (400, 413, 415), and changed nothing. */
export class InvalidRequestError extends LolipopError {
  override readonly name = "InvalidRequestError";
}

/** The key is unknown (401), or its role does not allow the call (403). */
export class AccessError extends LolipopError {
  override readonly name = "AccessError";
}

/** The key's tenant has no such thing (404). */
export class NotFoundError extends LolipopError {
  override readonly name = "NotFoundError";
}

/** The request contradicts what the server has recorded (409), and changed nothing. */
export class ConflictError extends LolipopError {
  override readonly name = "ConflictError";
}

/**
 * The server could not be reached, or stayed busy or broken through every retry (429, 5xx).
 * The request may have been recorded. Sending a start or a report again is safe.
 */
export class UnavailableError extends LolipopError {
  override readonly name = "UnavailableError";
}

const unexpected = "unexpected_reply";

export function errorFor(status: number, code: string, detail: string, retryAfterMs?: number): LolipopError {
  return new (kindOf(status, code))(status, code, detail, { retryAfterMs });
}

export function unexpectedReply(status: number, retryAfterMs?: number): LolipopError {
  const detail = `The reply was HTTP ${status} and did not come from Lolipop. Check the URL and any proxy.`;
  return errorFor(status, unexpected, detail, retryAfterMs);
}

export function hasCode(error: unknown, code: string): error is LolipopError {
  return error instanceof LolipopError && error.code === code;
}

/** Quotas and damage clear only when someone acts, and a busy job may wait for this caller's own reports. */
export function isTransient(error: unknown): error is UnavailableError {
  return error instanceof UnavailableError && !["quota_exceeded", "damaged", "job_busy"].includes(error.code);
}

function kindOf(status: number, code: string): typeof LolipopError {
  switch (status) {
    case 400:
    case 413:
    case 415:
      return InvalidRequestError;
    case 401:
    case 403:
      return AccessError;
    case 404:
      return code === unexpected ? LolipopError : NotFoundError;
    case 409:
      return ConflictError;
    default:
      return status === 408 || status === 429 || status >= 500 ? UnavailableError : LolipopError;
  }
}
