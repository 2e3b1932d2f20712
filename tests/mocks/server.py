"""A loopback HTTP server whose answers a test decides."""

import json
import socket
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Call:
    path: str
    headers: dict
    body: bytes


class MockServer:
    """`answer(call)` gives (status, body[, headers]). While `down`, connections are cut unanswered."""

    def __init__(self, answer, tls=None):
        self.answer = answer
        self.calls = []
        self.down = False
        mock = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                if mock.down:
                    self.connection.shutdown(socket.SHUT_RDWR)
                    return
                call = Call(self.path, dict(self.headers), body)
                status, content, *headers = mock.answer(call)
                mock.calls.append(call)
                content = content if isinstance(content, bytes) else json.dumps(content).encode()
                self.send_response(status)
                for name, value in {"Content-Length": len(content), **dict(*headers)}.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content)

            do_GET = do_POST

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    @property
    def bodies(self):
        return [call.body for call in self.calls if call.body]


def hub_answers(call):
    """A hub in brief: the body says what becomes of it."""
    if call.headers.get("Authorization") != "Bearer good":
        return 401, {"status": 401, "detail": "unknown key"}
    if not call.body:
        return 200, {"items": [], "next": None}
    errors = [{"level": "error", "code": "bad-number", "line": 41, "message": "Val 不是数字"}]
    if b"broken" in call.body:
        return 400, {"id": "m", "status": "rejected", "findings": errors}
    if b"half" in call.body:
        return 200, {"id": "m", "status": "partial", "findings": errors}
    if b"firewall" in call.body:
        return 403, b"<html>Request blocked</html>"
    if b"poison" in call.body:
        return 500, {"status": 500}
    return 200, {"id": "m", "status": "accepted", "findings": []}
