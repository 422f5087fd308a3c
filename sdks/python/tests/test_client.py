"""What is Python's own, or takes too long on a real clock. sdks/scenarios.json has the rest."""

import asyncio
import enum
import io
import json
import os
import pickle
import socket
import tempfile
import threading
import time
import unittest
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from unittest import mock

import lolipop
from lolipop import AsyncLolipopClient, LolipopClient, Options, Start, Transition


class Stub(BaseHTTPRequestHandler):
    """Answers any POST as a start, and refuses an import without reading it."""

    protocol_version = "HTTP/1.1"
    requests: list[tuple[int, Any]] = []
    is_deciding = threading.Event()

    def do_POST(self) -> None:
        if "/import" in self.path:
            self.close_connection = True
            return self.answer(401, {"code": "unauthorized", "detail": "No such key."})
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.path.endswith("/slow/episodes"):
            self.is_deciding.set()
            time.sleep(0.2)
        self.requests.append((self.client_address[1], body))
        self.answer(200, {"id": "e1", "action": "pull", "policy": [{"shut": "pull"}] * 2})

    def answer(self, status: int, body: object) -> None:
        content = json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, format: str, *args: Any) -> None:
        pass


class Door:
    async def reset(self) -> Start:
        return Start(id="e1", state="shut")

    async def step(self, action: str) -> Transition:
        return Transition("shut")


class ClientTests(unittest.TestCase):
    def setUp(self) -> None:
        Stub.requests.clear()
        server = ThreadingHTTPServer(("127.0.0.1", 0), Stub)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        self.url = f"http://127.0.0.1:{server.server_port}"
        self.learner = LolipopClient(self.url, "key", Options(max_retries=0)).learner("a")

    def test_default_retries_outlast_a_failover(self) -> None:
        with socket.socket() as closed, mock.patch("time.sleep") as sleep:
            closed.bind(("127.0.0.1", 0))
            with self.assertRaises(lolipop.UnavailableError) as raised:
                LolipopClient(f"http://127.0.0.1:{closed.getsockname()[1]}", "key").learner("a").get_status()

        pauses = [call.args[0] for call in sleep.call_args_list]
        self.assertEqual(("unreachable", 8), (raised.exception.code, len(pauses)))
        self.assertGreater(sum(pauses), 47)
        self.assertLessEqual(max(pauses), 30)

    def test_usual_values_are_sent_as_json(self) -> None:
        plan = enum.Enum("plan", {"PRO": "pro"})

        self.learner.start_episode({"unit_price": Decimal("49.5"), "plan": plan["PRO"], "tags": {"b", "a"}}, id=0, offer={"pull"})

        context = {"unit_price": 49.5, "plan": "pro", "tags": ["a", "b"]}
        self.assertEqual({"context": context, "id": 0, "offer": ["pull"]}, Stub.requests[0][1])
        with self.assertRaisesRegex(TypeError, "A complex can't be sent"):
            self.learner.start_episode({"amount": 1j}, fallback_action="wait")

    @unittest.skipUnless(hasattr(os, "fork"), "needs fork")
    def test_a_connection_is_kept_but_not_shared_with_a_forked_process(self) -> None:
        self.learner.start_episode()
        if (child := os.fork()) == 0:
            try:
                self.learner.start_episode()
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        self.learner.start_episode()

        before, forked, after = (port for port, _ in Stub.requests)
        self.assertEqual(before, after)
        self.assertNotEqual(before, forked)

    def test_a_large_upload_hears_why_it_was_refused(self) -> None:
        with tempfile.TemporaryDirectory() as folder, self.assertRaises(lolipop.AccessError):
            log = Path(folder, "log.csv")
            log.write_bytes(bytes(20_000_000))
            self.learner.import_log(log)

    def test_a_failed_tls_handshake_is_named_and_not_retried(self) -> None:
        with mock.patch("time.sleep") as sleep, self.assertRaises(lolipop.LolipopError) as raised:
            LolipopClient(self.url.replace("http", "https"), "key").learner("a").get_status()

        self.assertEqual(("tls_failed", 0), (raised.exception.code, sleep.call_count))

    def test_a_cancelled_run_waits_for_its_start_and_then_skips_the_episode(self) -> None:
        async def cancel_during_the_start() -> None:
            run = asyncio.create_task(AsyncLolipopClient(self.url, "key").exploration("slow").run(Door))
            await asyncio.to_thread(Stub.is_deciding.wait)
            run.cancel()
            await run

        with self.assertRaises(asyncio.CancelledError):
            asyncio.run(cancel_during_the_start())

        self.assertEqual([{"id": "e1", "state": "shut"}, {"steps": []}], [body for _, body in Stub.requests])

    def test_an_error_survives_pickling(self) -> None:
        error = pickle.loads(pickle.dumps(lolipop.BatchError([], [lolipop.ConflictError(409, "episode_closed", "Too late.")])))

        self.assertEqual("1 of the batch's items failed. The first: Too late.", str(error))
        self.assertEqual("episode_closed", error.outcomes[0].code)

    def test_mistakes_are_named(self) -> None:
        text: Any = io.StringIO("action,reward")
        self.assertRaisesRegex(ValueError, "must start with http", LolipopClient, "localhost:5080", "key")
        self.assertRaisesRegex(ValueError, "Copy it again", LolipopClient, self.url, "two\nlines")
        self.assertRaisesRegex(ValueError, "retry_delay is -1", Options, retry_delay=-1)
        self.assertRaisesRegex(TypeError, "Open it with 'rb'", self.learner.import_log, text)

    def test_the_blocking_classes_have_every_async_call(self) -> None:
        for blocking, asynchronous in (lolipop.Learner, lolipop.AsyncLearner), (lolipop.Exploration, lolipop.AsyncExploration):
            self.assertEqual([], [name for name in dir(asynchronous) if name[0] != "_" and not hasattr(blocking, name)])
