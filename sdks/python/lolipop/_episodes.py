"""The calls that learners and exploration jobs share."""

import inspect
import math
from collections.abc import Awaitable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from threading import Event
from typing import Any, TypeVar, cast

from ._channel import Call, Channel
from ._errors import LolipopError, NotFoundError, UnavailableError, error_for, is_transient
from ._replies import BatchError, BatchResult, Episode, EpisodeRecord, StepResult
from ._requests import Context, Environment, EpisodeId, Outcome, Start, Step
from ._wire import decode, segment

T = TypeVar("T")

BATCH_SIZE = 1000


class AsyncEpisodes:
    """Nothing is queued: a report is durable when its call returns, and otherwise the call raises a `LolipopError`."""

    def __init__(self, channel: Channel, path: str) -> None:
        self._channel = channel
        self._path = path
        self._policy_query = "" if channel.options.include_policy else "?policy=false"

    async def start_episode(
        self,
        context: Context | None = None,
        *,
        id: EpisodeId | None = None,
        state: str | None = None,
        offer: Collection[str] | None = None,
        exclude: Collection[str] | None = None,
        fallback_action: str | None = None,
    ) -> Episode:
        """Starts an episode and returns its first action.

        Args:
            context: The features, whose names are sent as they are written.
            id: Your own id, such as an invoice's, under which any process can report. By default a new one.
            state: The start state. It is needed unless the spec names one.
            offer: The only actions that this episode may get.
            exclude: Actions that this episode must never get.
            fallback_action: Returned, marked `is_fallback`, when the server is unavailable or takes longer than
                `Options.fallback_after`. An invalid request still raises.
        """
        start = Start(context, id=id, state=state, offer=offer, exclude=exclude)
        call = Call("POST", f"{self._path}/episodes{self._policy_query}", start)
        if fallback_action is None:
            return await self._send(Episode, call)
        try:
            return decode(Episode, await self._channel.send(call, within=self._channel.options.fallback_after))
        except UnavailableError:
            return Episode(str(start.id), fallback_action, is_fallback=True)

    async def report_step(
        self, id: EpisodeId, step: int, reward: float, next: str | None, *, action: str | None = None
    ) -> StepResult:
        """Reports one step and returns the next action.

        Args:
            id: The episode's id.
            step: The step's number, counted from 0.
            reward: What the step earned.
            next: The state that it led to, or None when the episode ended.
            action: The action that was taken, if it was not the one served.
        """
        report = {"step": step, "reward": reward, "next": next, "action": action}
        return await self._send(StepResult, Call("POST", f"{self._episode_path(id)}/steps", report))

    async def report_outcome(self, id: EpisodeId, steps: Iterable[Step]) -> None:
        """Reports a whole episode. Fewer steps than the horizon means that it ended."""
        await self._send(_Receipt, self._outcome_call(id, steps))

    async def skip_episode(self, id: EpisodeId) -> bool:
        """Closes an episode whose decision was never used, so that it teaches nothing. False if there is no such episode."""
        try:
            await self.report_outcome(id, [])
        except NotFoundError as error:
            if error.code != "episode_not_found":
                raise
            return False
        return True

    async def get_episode(self, id: EpisodeId) -> EpisodeRecord:
        """Reads an episode's status, policy and steps."""
        return await self._send(EpisodeRecord, Call("GET", self._episode_path(id)))

    async def send_batch(self, starts: Iterable[Start] = (), outcomes: Iterable[Outcome] = ()) -> BatchResult:
        """Starts and reports any number of episodes, in one request for each thousand. Raises `BatchError` if some fail."""
        starts = list(starts)
        outcomes = list(outcomes)
        started: list[Episode | LolipopError] = []
        recorded: list[str | LolipopError] = []
        for first in range(0, max(len(starts), len(outcomes)), BATCH_SIZE):
            page = slice(first, first + BATCH_SIZE)
            body = {"start": starts[page], "outcomes": outcomes[page]}
            call = Call("POST", f"{self._path}/batch{self._policy_query}", body, is_worth_repeating=_has_transient_failure)
            reply = await self._send(_BatchReply, call)
            started += (_error_of(item) or decode(Episode, item) for item in reply.started)
            recorded += (_error_of(item) or decode(_Receipt, item).id for item in reply.outcomes)

        if any(isinstance(item, LolipopError) for item in (*started, *recorded)):
            raise BatchError(started, recorded)
        return BatchResult(cast(list[Episode], started), cast(list[str], recorded))

    async def run_episode(self, environment: Environment) -> Outcome:
        """Plays one whole episode in an environment and reports it, first waiting for a job that is busy.

        If the environment raises or the call is interrupted, the episode is skipped, so that it is not left open.
        """
        return await self._run_episode(environment, stop=Event())

    async def delete(self) -> None:
        """Erases the learner or the job, with its episodes and models."""
        await self._channel.send(Call("DELETE", self._path, is_long=True))

    async def _run_episode(self, environment: Environment, stop: Event) -> Outcome:
        start = await awaited(environment.reset())
        episode = None
        try:
            episode = await self._start_when_free(start, stop)
            state = start.state or (await self.get_episode(episode.id)).state
            steps: list[Step] = []
            for actions in episode.policy or []:
                transition = await awaited(environment.step(actions[state]))
                steps.append(Step(state, actions[state], transition.reward))
                if transition.next is None:
                    break
                if transition.next not in actions:
                    raise ValueError(f"The environment went to '{transition.next}'. Use a state of the spec, or None to end.")
                state = transition.next
            await self.report_outcome(episode.id, steps)
            return Outcome(episode.id, steps)
        except BaseException as failure:
            was_refused = episode is None and isinstance(failure, LolipopError)
            if not was_refused:
                # The caller is to hear of the first failure. If this fails too, the episode expires.
                with suppress(LolipopError):
                    await self._send_unbroken(self._outcome_call(str(start.id), []), self._channel.options.attempt_timeout)
            raise

    async def _start_when_free(self, start: Start, stop: Event) -> Episode:
        # A job is busy for as long as other workers hold its segment's last episodes, which no number of retries can bound.
        while True:
            try:
                return decode(Episode, await self._send_unbroken(Call("POST", f"{self._path}/episodes", start)))
            except UnavailableError as error:
                if error.code != "job_busy" or stop.is_set():
                    raise
                await self._channel.runtime.sleep(error.retry_after or self._channel.options.retry_delay)

    async def _send_unbroken(self, call: Call, within: float = math.inf) -> Any:
        # Breaking off a start or a skip could leave an episode open, and a job waiting for it.
        return await self._channel.runtime.finish(self._channel.send(call, within), grace=self._channel.options.attempt_timeout)

    async def _send(self, kind: type[T], call: Call) -> T:
        return decode(kind, await self._channel.send(call))

    def _episode_path(self, id: EpisodeId) -> str:
        return f"{self._path}/episodes/{segment(id)}"

    def _outcome_call(self, id: EpisodeId, steps: Iterable[Step]) -> Call:
        return Call("POST", f"{self._episode_path(id)}/outcome", {"steps": list(steps)})


async def awaited(value: T | Awaitable[T]) -> T:
    return cast(T, await value if inspect.isawaitable(value) else value)


@dataclass(frozen=True)
class _Receipt:
    id: str


@dataclass(frozen=True)
class _BatchReply:
    started: list[dict[str, Any]]
    outcomes: list[dict[str, Any]]


def _error_of(item: dict[str, Any]) -> LolipopError | None:
    error = item.get("error")
    return error_for(error["status"], error["code"], error["detail"]) if error else None


def _has_transient_failure(json: Any) -> bool:
    reply = decode(_BatchReply, json)
    return any(is_transient(_error_of(item)) for item in (*reply.started, *reply.outcomes))
