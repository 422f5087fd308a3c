"""What a call raises."""

from typing import Any

UNEXPECTED_REPLY = "unexpected_reply"


class LolipopError(Exception):
    """A call that the server refused or did not answer. The message names the cause and the fix."""

    status: int
    """The HTTP status, or 0 when no reply came."""
    code: str
    """The stable name of the error. Branch on this, never on the message."""
    retry_after: float | None
    """How many seconds the server asked callers to wait, if it did."""

    def __init__(self, status: int, code: str, detail: str, retry_after: float | None = None) -> None:
        super().__init__(detail)
        self.status = status
        self.code = code
        self.retry_after = retry_after

    def __reduce__(self) -> tuple[Any, ...]:
        # Process pools and task queues pickle errors, and by default that passes the message alone to the constructor.
        return type(self).__new__, (type(self), *self.args), vars(self)


class InvalidRequestError(LolipopError):
    """The request is invalid or too large (400, 413, 415), and changed nothing."""


class AccessError(LolipopError):
    """The key is unknown (401), or its role does not allow the call (403)."""


class NotFoundError(LolipopError):
    """The key's tenant has no such thing (404)."""


class ConflictError(LolipopError):
    """The request contradicts what the server has recorded (409), and changed nothing."""


class UnavailableError(LolipopError):
    """The server could not be reached, or stayed busy or broken through every retry (429, 5xx).

    The request may have been recorded. Sending a start or a report again is safe.
    """


def error_for(status: int, code: str, detail: str, retry_after: float | None = None) -> LolipopError:
    kind = LolipopError
    if status in (400, 413, 415):
        kind = InvalidRequestError
    elif status in (401, 403):
        kind = AccessError
    elif status == 404 and code != UNEXPECTED_REPLY:
        kind = NotFoundError
    elif status == 409:
        kind = ConflictError
    elif status in (408, 429) or status >= 500:
        kind = UnavailableError
    return kind(status, code, detail, retry_after)


def unexpected_reply(status: int = 200, retry_after: float | None = None) -> LolipopError:
    detail = f"The reply was HTTP {status} and did not come from Lolipop. Check the URL and any proxy."
    return error_for(status, UNEXPECTED_REPLY, detail, retry_after)


def is_transient(error: object) -> bool:
    """Quotas and damage clear only when someone acts, and a busy job may wait for this caller's own reports."""
    return isinstance(error, UnavailableError) and error.code not in ("quota_exceeded", "damaged", "job_busy")
