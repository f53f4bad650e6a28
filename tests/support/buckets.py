"""An S3 server on loopback, and a proxy that can make it misbehave."""

import http.client
import sys
import threading
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from sunlake.services.processes import free_port
from support.installation import Process


def settings(port):
    """With these, a client asks nothing of any other host."""
    return {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }


class Moto:
    def __init__(self, folder):
        self.port = free_port()
        words = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(self.port)]
        # Short pages, so that every listing takes several.
        options = {"env": settings(self.port) | {"MOTO_S3_DEFAULT_MAX_KEYS": "7"}}
        self.process = Process(words, folder / "moto.log", **options).says("Running on")

    def new_lake(self):
        name, server = f"b{uuid.uuid4().hex}", http.client.HTTPConnection("127.0.0.1", self.port)
        signed = "AWS4-HMAC-SHA256 Credential=dummy/20250101/us-east-1/s3/aws4_request"
        server.request("PUT", f"/{name}", headers={"Authorization": signed})
        assert server.getresponse().status == 200
        server.close()
        return f"s3://{name}/solar/lake"


class Proxy:
    """`mischief(method, path, headers)` may name what goes wrong with a request."""

    def __init__(self, port):
        proxy, self.mischief, self.meanwhile = self, lambda *_: None, lambda: None

        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"

            def serve(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                headers = {k.title(): v for k, v in self.headers.items() if k != "Expect"}
                what = proxy.mischief(self.command, self.path, headers)
                if what == "throttled":
                    return self.answer(503, [], b"<Error><Code>SlowDown</Code></Error>")
                server = http.client.HTTPConnection("127.0.0.1", port)
                server.request(self.command, self.path, body, headers)
                answer = server.getresponse()
                content = answer.read()
                server.close()
                self.close_connection = True
                if what == "answer lost":
                    return proxy.meanwhile()
                return self.answer(answer.status, answer.getheaders(), content, what == "cut short")

            def answer(self, status, headers, content, cut=False):
                self.send_response_only(status)
                for name, value in ({"Content-Length": len(content)} | dict(headers)).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content[: len(content) // 2] if cut else content)

            do_GET = do_PUT = do_HEAD = do_DELETE = serve

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.port = self._server.server_port
        threading.Thread(target=self._server.serve_forever, daemon=True).start()

    def once(self, what, method, ending):
        def mischief(asked, path, headers):
            if asked == method and path.endswith(ending):
                self.mischief = lambda *_: None
                return what
            return None

        self.mischief = mischief

    def stop(self):
        self._server.shutdown()
        self._server.server_close()
