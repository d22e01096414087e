"""A server for one graph, which only this machine can reach."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cvrptui.formats.limits import MAX_ROAD_NODES
from cvrptui.problem.errors import InputError
from cvrptui.roads.engine.programs import Osrm, failure_reason

_LOOPBACK = "127.0.0.1"
_LISTENING = re.compile(rf"Listening on: {re.escape(_LOOPBACK)}:(\d+)")


@contextmanager
def serving(osrm: Osrm, graph: Path) -> Iterator[str]:
    """Its address. The system chooses the port. The graph is mapped, so that a large one starts fast."""
    options = ["--algorithm", "MLD", "--ip", _LOOPBACK, "--port", "0", "--mmap"]
    limits = ["--max-table-size", str(MAX_ROAD_NODES)]  # which also raises its limit on a URL's length
    with osrm.running("routed", graph, *options, *limits) as process:
        lines = []
        for line in process.stdout or ():
            lines.append(line)
            if "waiting for requests" in line and (port := _LISTENING.search("".join(lines))):
                yield f"http://{_LOOPBACK}:{port[1]}"
                return
        raise InputError(
            f"osrm-routed did not start: {failure_reason(lines, process.wait())}. Delete {graph.parent} to "
            "have the map prepared again."
        )
