"""The only difference between the blocking client and the async one: how they wait.

Each call is written once, as a coroutine. On `Threads` it never suspends, so `complete` runs it with no event loop.
"""

import asyncio
import time
from collections.abc import Callable, Coroutine
from concurrent import futures
from contextlib import AbstractContextManager, closing, suppress
from threading import Event
from typing import Any, TypeVar

T = TypeVar("T")
Exchange = Callable[[], AbstractContextManager[futures.Future[T]]]
Worker = Callable[[Event], Coroutine[Any, Any, None]]

MAX_ASYNC_REQUESTS = 100


def complete(coroutine: Coroutine[Any, Any, T]) -> T:
    with closing(coroutine):
        try:
            coroutine.send(None)
        except StopIteration as finished:
            return finished.value
    raise TypeError("The blocking client can't wait for a coroutine. Use AsyncLolipopClient with an async environment.")


class Threads:
    """Waits by blocking the calling thread."""

    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    async def response(self, exchange: Exchange[T], timeout: float | None) -> T | None:
        """Makes a request, and returns None if it took too long."""
        try:
            with exchange() as response:
                return response.result(timeout)
        except futures.TimeoutError:
            return None

    async def finish(self, call: Coroutine[Any, Any, T], grace: float) -> T:
        """Gives a call some seconds to finish if its task is cancelled, which a thread never is."""
        return await call

    async def run_workers(self, worker: Worker, count: int) -> None:
        """Runs copies of a worker. When one fails, the others are told to stop, and are waited for."""
        stop = Event()
        if count == 1:
            return await worker(stop)
        with futures.ThreadPoolExecutor(count, "lolipop-worker") as pool:
            try:
                for ended in futures.as_completed([pool.submit(complete, worker(stop)) for _ in range(count)]):
                    ended.result()
            finally:
                stop.set()


class Tasks:
    """Does what `Threads` does, by yielding to asyncio's event loop."""

    def __init__(self) -> None:
        self._requests = asyncio.Semaphore(MAX_ASYNC_REQUESTS)

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    async def response(self, exchange: Exchange[T], timeout: float | None) -> T | None:
        async def in_turn() -> T:
            async with self._requests:
                with exchange() as response:
                    return await asyncio.wrap_future(response)

        try:
            return await asyncio.wait_for(in_turn(), timeout)
        except asyncio.TimeoutError:
            return None

    async def finish(self, call: Coroutine[Any, Any, T], grace: float) -> T:
        task = asyncio.create_task(call)
        try:
            return await asyncio.shield(task)
        except asyncio.CancelledError:
            with suppress(Exception):
                await asyncio.wait_for(task, grace)
            raise

    async def run_workers(self, worker: Worker, count: int) -> None:
        stop = Event()
        tasks = [asyncio.create_task(worker(stop)) for _ in range(count)]
        try:
            for ended in asyncio.as_completed(tasks):
                await ended
        finally:
            stop.set()
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
