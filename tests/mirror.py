"""A web server on loopback that misbehaves on request, and a best-known solution to serve from it."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from cvrptui.library.store import installed

# CMT1 is not installed, but has the data of E-n51-k5, which is.
CMT1 = installed()["E-n51-k5"].read_bytes()
OPTIMUM_OF_E_N13_K4 = "Route #1: 1\nRoute #2: 8 5 3\nRoute #3: 9 12 10 6\nRoute #4: 11 4 7 2\nCost 247\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        answers = self.server.answers.get(self.path, [404])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        with suppress(OSError):
            self.answer(answer)

    def answer(self, answer):
        if answer == "silence":
            self.server.closing.wait(30)
        elif isinstance(answer, str) and "/" in answer:
            self.send_response(302)
            self.send_header("Location", answer)
            self.end_headers()
        elif isinstance(answer, tuple):
            status, headers = answer
            self.send_response_only(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
        elif isinstance(answer, int):
            self.send_error(answer)
        else:
            self.send_response(200)
            self.send_header("Content-Length", str(len(answer) if isinstance(answer, bytes) else 10**6))
            self.end_headers()
            self.wfile.write(answer if isinstance(answer, bytes) else b"NAME")
            while answer == "trickle" and not self.server.closing.wait(0.005):
                self.wfile.write(b" ")

    def log_message(self, *_):
        pass


@contextmanager
def serving(answers):
    """Each path has a list of answers, which are given in turn, and the last one again and again.

    An answer is bytes, a status, a status with headers, a redirect, "silence", "trickle" or "cut short".
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answers, server.asked, server.closing = answers, [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
