"""The calls on a learner."""

import io
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import IO, Any, Literal
from urllib.parse import urlencode

from ._channel import Call
from ._episodes import AsyncEpisodes
from ._replies import Evaluation, Explanation, ImportResult, LearnerStatus
from ._requests import Context

Log = str | os.PathLike[str] | bytes | IO[bytes]
Rule = str | Mapping[str, str | Mapping[str, float]]

CHUNK_BYTES = 1 << 16


class AsyncLearner(AsyncEpisodes):
    """One learner: its episodes, spec and logs."""

    async def create_or_update(self, spec: Mapping[str, Any]) -> LearnerStatus:
        """Creates the learner, or changes its spec and keeps what it has learned. The spec is in the HTTP API's form."""
        return await self._send(LearnerStatus, Call("PUT", self._path, spec))

    async def get_status(self) -> LearnerStatus:
        """Reads the spec, the counts, the model version, the gain over the holdout and the diagnostics."""
        return await self._send(LearnerStatus, Call("GET", self._path))

    async def explain(
        self,
        context: Context | None = None,
        *,
        state: str | None = None,
        offer: Collection[str] | None = None,
        exclude: Collection[str] | None = None,
        model_version: int | None = None,
    ) -> Explanation:
        """Shows the best policy for a context, and the policies that a start would draw from. It records nothing."""
        request = {"context": context, "state": state, "offer": offer, "exclude": exclude, "modelVersion": model_version}
        return await self._send(Explanation, Call("POST", f"{self._path}/explain", request))

    async def evaluate(
        self,
        policy: Rule | Sequence[Rule],
        *,
        method: Literal["doublyRobust", "importanceSampling", "selfNormalized"] | None = None,
    ) -> Evaluation:
        """Estimates the mean return that a policy would have had on the learner's episodes.

        `policy` is "best", "baseline", "uniform", an action, `{state: action}`, or a list with one of the last two for each step.
        """
        request = {"policy": policy, "method": method}
        return await self._send(Evaluation, Call("POST", f"{self._path}/evaluate", request, is_long=True))

    async def import_log(
        self,
        log: Log,
        *,
        columns: Mapping[str, str] | None = None,
        features: Mapping[str, str] | None = None,
        id_prefix: str | None = None,
        encoding: str | None = None,
        separator: Literal["comma", "semicolon", "tab", "pipe"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        dates: Literal["day-first", "month-first"] | None = None,
        dry_run: bool = False,
    ) -> ImportResult:
        """Imports a log of finished episodes. A bad log changes nothing, and importing one twice counts it once.

        Args:
            log: A path, bytes, or a binary file, which is left open and is retried only if it can seek.
            columns: The column of each role that has another name in the log, such as `{"reward": "paid_share"}`.
            features: The column of each feature that has another name in the log.
            id_prefix: Text put before every id, for files that each number their episodes from 1.
            encoding: For a file that is neither UTF-8 nor UTF-16, such as "windows-1252".
            separator: When it isn't recognised.
            decimal: When a number such as 1,234 can be read both ways.
            dates: When a date such as 03/04/2026 can be read both ways.
            dry_run: Checks the log and changes nothing.
        """
        options = {
            **(columns or {}),
            "feature": [f"{feature}={column}" for feature, column in (features or {}).items()],
            "idPrefix": id_prefix,
            "encoding": encoding,
            "separator": separator,
            "decimal": decimal,
            "dates": dates,
            "dryRun": "true" if dry_run else None,
        }
        query = urlencode({name: value for name, value in options.items() if value is not None}, doseq=True)
        with _open(log) as file:
            start = file.tell() if file.seekable() else None
            path = f"{self._path}/import?{query}"
            call = Call("POST", path, upload=lambda: _chunks(file, start), is_repeatable=start is not None, is_long=True)
            return await self._send(ImportResult, call)

    async def warm_start(self, exploration: str) -> int:
        """Copies a finished exploration job's episodes into the learner, and returns how many were new to it."""
        call = Call("POST", f"{self._path}/warm-start", {"exploration": exploration}, is_long=True)
        return (await self._send(_WarmStartReceipt, call)).imported


@dataclass(frozen=True)
class _WarmStartReceipt:
    imported: int


def _open(log: Log) -> AbstractContextManager[IO[bytes]]:
    if isinstance(log, (str, os.PathLike)):
        return open(log, "rb")
    if isinstance(log, (bytes, bytearray, memoryview)):
        return io.BytesIO(log)
    if isinstance(log, io.TextIOBase):
        raise TypeError("The log is open as text. Open it with 'rb', or pass its path.")
    return nullcontext(log)


def _chunks(file: IO[bytes], start: int | None) -> Iterator[bytes]:
    if start is not None:
        file.seek(start)
    while chunk := file.read(CHUNK_BYTES):
        yield chunk
