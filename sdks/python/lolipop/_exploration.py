"""The calls on an exploration job."""

from collections.abc import Callable, Iterable, Mapping
from threading import Event, Lock
from typing import Any

from ._channel import Call
from ._episodes import AsyncEpisodes, awaited
from ._errors import ConflictError
from ._replies import ExplorationStatus, Plan
from ._requests import Constraint, Context, Environment, Reward

POLL_SECONDS = 0.5


class AsyncExploration(AsyncEpisodes):
    """One reward-free exploration job: explore once, then plan for any reward."""

    async def submit(self, spec: Mapping[str, Any]) -> ExplorationStatus:
        """Submits the job. The spec is in the HTTP API's form, with the budget as `episodes`. A repeat changes nothing."""
        return await self._send(ExplorationStatus, Call("PUT", self._path, spec))

    async def get_status(self) -> ExplorationStatus:
        """Reads the job's progress."""
        return await self._send(ExplorationStatus, Call("GET", self._path))

    async def wait(self) -> ExplorationStatus:
        """Waits until the job is done, is cancelled or has failed, and returns its last status."""
        while (status := await self.get_status()).status == "running":
            await self._channel.runtime.sleep(POLL_SECONDS)
        return status

    async def run(self, create_environment: Callable[[], Environment], *, parallelism: int = 1) -> ExplorationStatus:
        """Plays episodes until the job is over, and returns its last status. Several processes may run one job.

        Each worker makes its own environment, and at the end calls its `close` if it has one. The first failure stops every
        worker and is raised, and the job can then be run again from where it stood.
        """
        if parallelism < 1:
            raise ValueError(f"parallelism is {parallelism}, but must be at least 1.")
        # A factory often counts workers or draws seeds, and shouldn't have to be thread-safe for that.
        one_at_a_time = Lock()

        async def work(stop: Event) -> None:
            with one_at_a_time:
                environment = create_environment()
            try:
                while not stop.is_set():
                    await self._run_episode(environment, stop)
            except ConflictError as error:
                if error.code != "job_over":
                    raise
            finally:
                if close := getattr(environment, "close", None):
                    await awaited(close())

        await self._channel.runtime.run_workers(work, parallelism)
        return await self.wait()

    async def plan(
        self,
        context: Context | None = None,
        *,
        rewards: Iterable[Reward],
        constraints: Iterable[Constraint] = (),
        state: str | None = None,
    ) -> Plan:
        """Finds the best policy for a context and a reward. The error's code is `infeasible` if none meets the constraints."""
        request = {"context": context, "rewards": list(rewards), "constraints": list(constraints), "state": state}
        return await self._send(Plan, Call("POST", f"{self._path}/plan", request, is_long=True))

    async def cancel(self) -> ExplorationStatus:
        """Stops the job for good."""
        return await self._send(ExplorationStatus, Call("POST", f"{self._path}/cancel"))
