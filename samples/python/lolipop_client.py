"""A Lolipop client in one file, to copy into a project. The package in sdks/python does more."""

import http.client
import json
import time
import urllib.error
import urllib.parse
import urllib.request
import uuid
from typing import Any

Json = dict[str, Any]

ATTEMPTS = 6
TIMEOUT_SECONDS = 30


class LolipopError(Exception):
    """A call that the server refused or did not answer. `code` is stable."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(detail)
        self.code = code


class Learner:
    """One learner. Every call here is safe to repeat, so each is retried."""

    def __init__(self, url: str, key: str, name: str) -> None:
        self._url = f"{url.rstrip('/')}/v1/learners/{_segment(name)}"
        self._headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}

    def create(self, spec: Json) -> Json:
        """Creates the learner, or changes its spec."""
        return self._call("PUT", "", spec)

    def start(self, context: Json, episode: str | None = None) -> Json:
        """Returns the episode's `id` and first `action`. The id is made here, so that a retry starts no second episode."""
        return self._call("POST", "/episodes?policy=false", {"id": episode or uuid.uuid4().hex, "context": context})

    def report(self, episode: str, step: int, reward: float, next_state: str | None) -> Json:
        """Returns `done` and the next `action`. A `next_state` of None ends the episode."""
        return self._call("POST", f"/episodes/{_segment(episode)}/steps", {"step": step, "reward": reward, "next": next_state})

    def explain(self, context: Json) -> Json:
        """Returns the `best` policy and the `cover` for a context, and records nothing."""
        return self._call("POST", "/explain", {"context": context})

    def _call(self, method: str, path: str, body: Json) -> Json:
        request = urllib.request.Request(self._url + path, json.dumps(body).encode(), self._headers, method=method)
        attempt = 0
        while True:
            pause = 0.25 * 2**attempt
            try:
                with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as reply:
                    return json.load(reply)
            except urllib.error.HTTPError as refusal:
                failure = _read_problem(refusal)
                if refusal.code != 429 and refusal.code < 500:
                    raise failure from None
                retry_after = refusal.headers.get("Retry-After", "")
                pause = int(retry_after) if retry_after.isdigit() else pause
            except (OSError, http.client.HTTPException) as lost:
                failure = LolipopError("unreachable", f"Lolipop can't be reached: {lost}")

            attempt += 1
            if attempt == ATTEMPTS:
                raise failure
            time.sleep(pause)


def _segment(text: str) -> str:
    return urllib.parse.quote(text, safe="")


def _read_problem(refusal: urllib.error.HTTPError) -> LolipopError:
    try:
        problem = json.load(refusal)
        return LolipopError(problem["code"], problem["detail"])
    except (ValueError, KeyError, TypeError):
        return LolipopError("unexpected_reply", f"The reply was HTTP {refusal.code} and did not come from Lolipop.")
