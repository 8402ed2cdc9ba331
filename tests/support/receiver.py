"""A receiver of webhooks on loopback, which verifies each with the standard's own package."""

import base64
import threading
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from time import monotonic

from standardwebhooks import Webhook

SECRET = "whsec_" + base64.b64encode(bytes(range(32))).decode()
SETTINGS = {"webhook_secret": SECRET, "webhook_hosts": "127.0.0.1"}


class Receiver(ThreadingHTTPServer):
    """The path lists the answers in turn, as in /500/302/hang/200; the last one repeats.

    429-5 has a Retry-After of 5.
    """

    request_queue_size = 512

    def __init__(self, port=0):
        super().__init__(("127.0.0.1", port), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.calls, self.paths, self.closing = defaultdict(list), [], threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def handle_error(self, request, address):
        """A sender that is killed leaves a request cut short, which counts as none."""

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.paths.append(self.path)
        body = self.rfile.read(int(self.headers["content-length"]))
        event = Webhook(SECRET).verify(body, dict(self.headers))
        calls, answers = self.server.calls[event["data"]["id"]], self.path.split("/")[1:]
        calls.append(
            event
            | {
                "at": monotonic(),
                "message": self.headers["webhook-id"],
                "signed": (body, dict(self.headers)),
            }
        )
        if (answer := answers[min(len(calls), len(answers)) - 1]) == "hang":
            self.server.closing.wait(60)
            return
        status, _, seconds = answer.partition("-")
        self.send_response(int(status))
        if seconds:
            self.send_header("Retry-After", seconds)
        self.send_header("Location", f"{self.server.url}/204")
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_):
        pass
