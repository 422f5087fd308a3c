"""The ways in to a server. The blocking classes are the async ones, run on the calling thread."""

import functools
from collections.abc import Callable, Coroutine
from typing import Any, Concatenate, ParamSpec, TypeVar

from ._channel import Channel, Options
from ._episodes import AsyncEpisodes
from ._exploration import AsyncExploration
from ._learner import AsyncLearner
from ._runtime import Tasks, Threads, complete
from ._wire import segment

P = ParamSpec("P")
T = TypeVar("T")


def _blocking(method: Callable[Concatenate[Any, P], Coroutine[Any, Any, T]]) -> Callable[Concatenate[Any, P], T]:
    @functools.wraps(method)
    def run(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return complete(method(self._async, *args, **kwargs))

    return run


class _Episodes:
    def __init__(self, calls: AsyncEpisodes) -> None:
        self._async = calls

    start_episode = _blocking(AsyncEpisodes.start_episode)
    report_step = _blocking(AsyncEpisodes.report_step)
    report_outcome = _blocking(AsyncEpisodes.report_outcome)
    skip_episode = _blocking(AsyncEpisodes.skip_episode)
    get_episode = _blocking(AsyncEpisodes.get_episode)
    send_batch = _blocking(AsyncEpisodes.send_batch)
    run_episode = _blocking(AsyncEpisodes.run_episode)
    delete = _blocking(AsyncEpisodes.delete)


class Learner(_Episodes):
    """One learner: its episodes, spec and logs."""

    create_or_update = _blocking(AsyncLearner.create_or_update)
    get_status = _blocking(AsyncLearner.get_status)
    explain = _blocking(AsyncLearner.explain)
    evaluate = _blocking(AsyncLearner.evaluate)
    import_log = _blocking(AsyncLearner.import_log)
    warm_start = _blocking(AsyncLearner.warm_start)


class Exploration(_Episodes):
    """One reward-free exploration job: explore once, then plan for any reward."""

    submit = _blocking(AsyncExploration.submit)
    get_status = _blocking(AsyncExploration.get_status)
    wait = _blocking(AsyncExploration.wait)
    run = _blocking(AsyncExploration.run)
    plan = _blocking(AsyncExploration.plan)
    cancel = _blocking(AsyncExploration.cancel)


class LolipopClient:
    """A blocking client of the server at a URL. It is safe to share between threads, and needs no closing."""

    def __init__(self, url: str, key: str, options: Options = Options()) -> None:
        self._channel = Channel(url, key, options, Threads())

    def learner(self, name: str) -> Learner:
        """A client for one learner, which need not exist yet."""
        return Learner(AsyncLearner(self._channel, f"/v1/learners/{segment(name)}"))

    def exploration(self, name: str) -> Exploration:
        """A client for one exploration job, which need not exist yet."""
        return Exploration(AsyncExploration(self._channel, f"/v1/explorations/{segment(name)}"))


class AsyncLolipopClient:
    """An asyncio client of the server at a URL. It is safe to share between one loop's tasks, and needs no closing."""

    def __init__(self, url: str, key: str, options: Options = Options()) -> None:
        self._channel = Channel(url, key, options, Tasks())

    def learner(self, name: str) -> AsyncLearner:
        """A client for one learner, which need not exist yet."""
        return AsyncLearner(self._channel, f"/v1/learners/{segment(name)}")

    def exploration(self, name: str) -> AsyncExploration:
        """A client for one exploration job, which need not exist yet."""
        return AsyncExploration(self._channel, f"/v1/explorations/{segment(name)}")
