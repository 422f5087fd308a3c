"""The one path from the SDK to the server: the key, timeouts, retries and errors."""

import json
import math
import random
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from email.utils import parsedate_to_datetime
from typing import Any

from ._errors import LolipopError, NotFoundError, UnavailableError, error_for, is_transient, unexpected_reply
from ._http import Body, Response, Server
from ._runtime import Tasks, Threads
from ._wire import encode

DAY = 86_400


@dataclass(frozen=True, kw_only=True)
class Options:
    """Settings of a client. Times are in seconds."""

    max_retries: int = 8
    """How often a call that is safe to repeat is tried again. The default takes about a minute, which outlasts a failover."""
    retry_delay: float = 0.25
    """The pause before the first retry. It doubles each time, with jitter, and `Retry-After` can lengthen it."""
    max_retry_delay: float = 30
    """The longest pause. When the server asks for a longer one, the call raises instead."""
    attempt_timeout: float = 30
    """How long one attempt may take. Imports, evaluations, plans and deletions grow with the data, and have no limit."""
    fallback_after: float = 2
    """How long a start that has a fallback action waits for the server, retries included."""
    include_policy: bool = True
    """Whether a start returns `Episode.policy`, a table as large as the problem."""
    tls: ssl.SSLContext | None = None
    """For a certificate that the system doesn't trust."""

    def __post_init__(self) -> None:
        self._check("max_retries", 0, 100)
        self._check("retry_delay", 0, DAY)
        self._check("max_retry_delay", 0, DAY)
        self._check("attempt_timeout", 0.001, DAY)
        self._check("fallback_after", 0.001, DAY)

    def _check(self, name: str, low: float, high: float) -> None:
        if not low <= getattr(self, name) <= high:
            raise ValueError(f"{name} is {getattr(self, name)}, but must be from {low} to {high}.")


@dataclass(frozen=True)
class Call:
    """One request, described so that it can be sent more than once."""

    method: str
    path: str
    json: object = None
    _: KW_ONLY
    upload: Callable[[], Body] | None = None
    """Makes an attempt's body, in place of `json`."""
    is_repeatable: bool = True
    is_long: bool = False
    """True when the work grows with the data, so that no fixed timeout suits it."""
    is_worth_repeating: Callable[[Any], bool] = lambda _: False
    """Recognises a successful reply of which a part failed for the moment."""


class Channel:
    def __init__(self, url: str, key: str, options: Options, runtime: Threads | Tasks) -> None:
        key = key.strip()
        if not (key and key.isascii() and key.isprintable()):
            raise ValueError("The key is empty, or holds a character that no key has. Copy it again.")
        self.options = options
        self.runtime = runtime
        self._server = Server(url, options.tls)
        self._authorization = f"Bearer {key}"

    async def send(self, call: Call, within: float = math.inf) -> Any:
        """Returns the reply's JSON. `within` limits all attempts and pauses together."""
        deadline = time.monotonic() + within
        # Written once, so that every attempt sends the same bytes even if the caller's objects change meanwhile.
        body = None if call.json is None else encode(call.json)
        may_have_deleted = False
        retries = 0
        while True:
            try:
                reply = await self._attempt(call, body, deadline)
                pause = self._pause(call, retries, deadline) if call.is_worth_repeating(reply) else None
                if pause is None:
                    return reply
            except LolipopError as error:
                if may_have_deleted and isinstance(error, NotFoundError):
                    return None
                pause = self._pause(call, retries, deadline, error.retry_after or 0) if is_transient(error) else None
                if pause is None:
                    raise
                may_have_deleted |= call.method == "DELETE" and error.status != 429
            await self.runtime.sleep(pause)
            retries += 1

    def _pause(self, call: Call, retries: int, deadline: float, asked: float = 0) -> float | None:
        """How long to wait before another attempt, or None when there is to be none."""
        options = self.options
        if not call.is_repeatable or retries >= options.max_retries or asked > options.max_retry_delay:
            return None
        backoff = min(options.retry_delay * 2.0**retries * random.SystemRandom().uniform(0.75, 1.25), options.max_retry_delay)
        # The server can lengthen a pause but not shorten it, or retries would end before a failover does.
        pause = max(backoff, asked)
        return pause if time.monotonic() + pause < deadline else None

    async def _attempt(self, call: Call, body: Body, deadline: float) -> Any:
        headers = {"Authorization": self._authorization}
        if call.upload is None:
            headers["Content-Type"] = "application/json"
        else:
            body = call.upload()
        timeout = None if call.is_long else min(self.options.attempt_timeout, deadline - time.monotonic())
        response = await self.runtime.response(lambda: self._server.exchange(call.method, call.path, headers, body), timeout)
        if response is None:
            raise UnavailableError(0, "timeout", f"Lolipop at {self._server.authority} did not answer in time.")
        return _read(response)


def _read(response: Response) -> Any:
    if response.status == 204:
        return None
    retry_after = _seconds_until(response.headers.get("Retry-After", ""))
    with suppress(ValueError, KeyError, TypeError):
        reply = json.loads(response.body)
        if 200 <= response.status < 300:
            return reply
        raise error_for(response.status, reply["code"], reply["detail"], retry_after)
    raise unexpected_reply(response.status, retry_after)


def _seconds_until(retry_after: str) -> float | None:
    if retry_after.isdecimal():
        return float(retry_after)
    with suppress(ValueError):
        return max(0, parsedate_to_datetime(retry_after).timestamp() - time.time())
    return None
