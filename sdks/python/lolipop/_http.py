"""HTTP on the standard library: kept connections, and requests that can be waited for and broken off."""

import os
import selectors
import socket
import ssl
import threading
import time
import weakref
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException, HTTPMessage, HTTPSConnection
from typing import cast
from urllib.parse import urlsplit

from ._errors import LolipopError, UnavailableError

MAX_IDLE_CONNECTIONS = 100
CONNECT_SECONDS = 30
# Renewing connections picks up DNS changes.
CONNECTION_LIFETIME_SECONDS = 120

Body = bytes | Iterable[bytes] | None


@dataclass(frozen=True)
class Response:
    status: int
    headers: HTTPMessage
    body: bytes


class _Connection:
    def __init__(self, http: HTTPConnection) -> None:
        self.http = http
        self._process = os.getpid()
        self._expires = time.monotonic() + CONNECTION_LIFETIME_SECONDS
        self._is_aborted = False
        weakref.finalize(self, http.close)

    def is_reusable(self) -> bool:
        # A forked process must leave its parent's sockets alone.
        if self.http.sock is None or self._process != os.getpid() or time.monotonic() > self._expires:
            return False
        # An idle socket is readable only when the server has closed it.
        with selectors.DefaultSelector() as selector:
            selector.register(self.http.sock, selectors.EVENT_READ)
            return not selector.select(timeout=0)

    def send(self, method: str, target: str, headers: dict[str, str], body: Body) -> Response:
        if self.http.sock is None:
            self.http.connect()
        if self._is_aborted:
            raise ConnectionAbortedError
        # From here on it is the caller that keeps the time.
        cast(socket.socket, self.http.sock).settimeout(None)
        # A server that refuses a large upload may answer and hang up before it has all been sent.
        with suppress(ConnectionError, ssl.SSLEOFError):
            self.http.request(method, target, body, headers)
        with self.http.getresponse() as reply:
            return Response(reply.status, reply.headers, reply.read())

    def abort(self) -> None:
        """Wakes the thread that is in `send`, and tells the server that nobody waits."""
        self._is_aborted = True
        if sock := self.http.sock:
            with suppress(OSError):
                # A TLS socket's own `shutdown` first drops the encryption, while the other thread may still be writing.
                socket.socket.shutdown(sock, socket.SHUT_RDWR)


class Server:
    """Sends requests to one address, from any thread. It follows no redirect, which could lose a report."""

    def __init__(self, url: str, tls: ssl.SSLContext | None) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise ValueError(f"The URL is '{url}', but must start with http:// or https://.")
        self.authority = parts.netloc.rpartition("@")[2]
        self._prefix = parts.path.rstrip("/")
        self._tls = (tls or ssl.create_default_context()) if parts.scheme == "https" else None
        self._idle: deque[_Connection] = deque(maxlen=MAX_IDLE_CONNECTIONS)

    @contextmanager
    def exchange(self, method: str, path: str, headers: dict[str, str], body: Body) -> Generator[Future[Response], None, None]:
        """Sends a request on a thread of its own, so that even a stalled DNS lookup can't hold a caller past a deadline.

        Leaving the block with an error breaks the request off.
        """
        connection = self._take_connection()
        response: Future[Response] = Future()
        response.set_running_or_notify_cancel()

        def send() -> None:
            try:
                response.set_result(connection.send(method, self._prefix + path, headers, body))
            except Exception as failure:
                response.set_exception(self._explain(failure))

        threading.Thread(target=send, name="lolipop-request", daemon=True).start()
        try:
            yield response
        except BaseException:
            connection.abort()
            response.add_done_callback(lambda _: connection.http.close())
            raise
        self._idle.append(connection)

    def _take_connection(self) -> _Connection:
        with suppress(IndexError):
            while True:
                connection = self._idle.pop()
                if connection.is_reusable():
                    return connection
        if self._tls is None:
            return _Connection(HTTPConnection(self.authority, timeout=CONNECT_SECONDS))
        return _Connection(HTTPSConnection(self.authority, timeout=CONNECT_SECONDS, context=self._tls))

    def _explain(self, failure: Exception) -> Exception:
        if isinstance(failure, ssl.SSLError) and failure.errno == ssl.SSL_ERROR_SSL:
            advice = "Check that the URL is an https one of the server, and that this machine trusts its certificate."
            error = LolipopError(0, "tls_failed", f"The TLS handshake with {self.authority} failed: {failure}. {advice}")
        elif isinstance(failure, (OSError, HTTPException)):
            advice = "Check the URL, and that it is running."
            error = UnavailableError(0, "unreachable", f"Lolipop at {self.authority} can't be reached: {failure}. {advice}")
        else:
            return failure
        error.__cause__ = failure
        return error
