"""A real HTTP server on loopback, which can be told to go wrong."""

import hashlib
import re
import threading
import time
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple


class Request(NamedTuple):
    path: str
    headers: dict
    time: float


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    # Or the body would wait for the acknowledgement of the headers.
    disable_nagle_algorithm = True

    def log_message(self, *arguments):
        pass

    def reply(self, status, body=b"", headers=(), length=None):
        """``length`` is what to claim as Content-Length; False claims none, and ends the body by closing."""
        self.send_response(status)
        for name, value in dict(headers).items():
            self.send_header(name, value)
        if length is not False:
            self.send_header("Content-Length", str(length or len(body)))
        self.close_connection = length is not None
        self.end_headers()
        self.wfile.write(body)

    def serve(self, body, stop_after=None):
        """As a good server does, with ranges. The connection can break after some bytes."""
        if body is None:
            return self.reply(404)
        headers = {"ETag": f'"{hashlib.md5(body).hexdigest()}"'}
        asked = re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
        start = int(asked[1]) if asked and self.headers.get("If-Range") == headers["ETag"] else 0
        if start:
            headers["Content-Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
        rest = body[start:]
        return self.reply(206 if start else 200, rest[:stop_after], headers, None if stop_after is None else len(rest))

    def do_GET(self):
        mirror = self.server.mirror
        with mirror.lock:
            mirror.requests.append(Request(self.path, dict(self.headers), time.monotonic()))
            mirror.connections.add(self.client_address)
            path = self.path.removeprefix(mirror.stands_for).lstrip("/")
            fault = next((queue.pop(0) for part, queue in mirror.faults.items() if part in path and queue), None)
            body = mirror.replies(path)
        if fault is None:
            self.serve(body)
        else:
            fault(self, body)


class _Server(ThreadingHTTPServer):
    def handle_error(self, request, address):
        """A client that hangs up on a bad reply is doing its job."""


class Mirror:
    """Serves ``replies(path)``, which gives bytes, or None for 404. Use it in a ``with`` block.

    As a proxy, it answers for the address that it ``stands_for``.
    """

    def __init__(self, replies, stands_for=""):
        self.replies = replies
        self.stands_for = stands_for
        self.requests = []
        self.connections = set()
        self.faults = defaultdict(list)
        self.lock = threading.Lock()
        self._server = _Server(("127.0.0.1", 0), _Handler)
        self._server.mirror = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.close()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def fail(self, part, fault, times=1000):
        """Have the next requests with some text in their path handled by ``fault(handler, true_body)``."""
        self.faults[part] += [fault] * times

    def asked(self, part=""):
        return [request for request in self.requests if part in request.path]


def status(code, **headers):
    return lambda handler, body: handler.reply(
        code, b"", {name.replace("_", "-"): text for name, text in headers.items()}
    )


def instead(content):
    return lambda handler, body: handler.reply(200, content)


def cut_after(size):
    return lambda handler, body: handler.serve(body, stop_after=size)


WEB_PAGE = instead("<!DOCTYPE html><html><body>メンテナンス中です</body></html>".encode())
