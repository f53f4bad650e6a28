"""A real webhook and a real SMTP server on loopback, which can go down and come back."""

import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from sunlake.services.processes import free_port


class Webhook:
    def __init__(self):
        self.port, self.received, self.beats = free_port(), [], 0
        # Paths that answer 500, and an event that every answer waits for.
        self.refusing, self.gate, self.waiting = set(), threading.Event(), 0
        self.refused = 0
        self.gate.set()
        self.url, self._server = f"http://127.0.0.1:{self.port}", None
        self.start()

    def route(self, path="hook"):
        return f"json://127.0.0.1:{self.port}/{path}"

    def titles(self, path="hook"):
        return [body["title"] for where, body in self.received if where == path]

    def take(self, path="hook"):
        """The titles that have come since the last time."""
        titles = self.titles(path)
        self.received[:] = [each for each in self.received if each[0] != path]
        return titles

    def start(self):
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                hook.waiting += 1
                hook.gate.wait(120)
                if not (refused := self.path[1:] in hook.refusing):
                    hook.received.append((self.path[1:], body))
                hook.refused += refused
                self._answer(500 if refused else 200)

            def do_GET(self):
                hook.beats += 1
                self._answer(200)

            def _answer(self, status):
                self.send_response(status)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()

    def stop(self):
        self.gate.set()
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None


class Mailbox:
    def __init__(self):
        self.port, self.mails, self._server = free_port(), [], None
        self.route = f"mailto://127.0.0.1:{self.port}?from=sunlake@example.org&to=ops@example.org"
        self.start()

    async def handle_DATA(self, server, session, envelope):
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def start(self):
        self._server = Controller(self, "127.0.0.1", self.port, server_hostname="localhost")
        self._server.start()

    def stop(self):
        if self._server:
            self._server.stop()
            self._server = None
