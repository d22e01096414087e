"""Servers on loopback: the real osrm-routed with its default limits, and one that misbehaves."""

import json
import re
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

from cvrptui.roads.engine.graphs import graph_for
from cvrptui.roads.engine.programs import find_osrm
from cvrptui.roads.extract import extract_digest

STALL, HANG_UP, PASS_ON = "stall", "hang up", "pass on"


@contextmanager
def real_server(town, *options, profile="car"):
    osrm = find_osrm()
    graph = graph_for(osrm, town, extract_digest(town), profile)
    with osrm.running("routed", graph, "-a", "MLD", "-i", "127.0.0.1", "-p", "0", *options) as process:
        port = next(
            found[1] for line in process.stdout if (found := re.search(r"Listening on: .*:(\d+)", line))
        )
        yield f"http://127.0.0.1:{port}"


def get(url):
    """The status and the body."""
    try:
        with build_opener(ProxyHandler({})).open(url) as response:
            return response.status, response.read()
    except HTTPError as error:
        with error:
            return error.code, error.read()


def osrm_table(address, coordinates):
    """OSRM's own answer to one plain request."""
    places = ";".join(f"{longitude},{latitude}" for latitude, longitude in coordinates)
    return json.loads(get(f"{address}/table/v1/driving/{places}?annotations=distance,duration")[1])


@contextmanager
def fake_server(answer, real=None):
    """`answer` gets a request's path, and gives a status, a body and perhaps headers, or what else to do."""
    released = Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            reply = answer(self.path)
            if reply == STALL:
                released.wait()
            elif reply != HANG_UP:
                status, body, *headers = get(real + self.path) if reply == PASS_ON else reply
                self.send_response(status)
                for header in (("Content-Length", len(body)), *headers):
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            released.set()
            server.shutdown()
