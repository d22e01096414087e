"""Asking an OSRM server, in pieces that fit its limits. Its HTTP API is in OSRM's docs/http.md.

Places are rows of latitude and longitude. Distances are in metres and times in seconds, as OSRM has them.
"""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from ipaddress import ip_address
from itertools import pairwise, product
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit
from urllib.request import BaseHandler, HTTPRedirectHandler, ProxyHandler

import numpy as np

from cvrptui.formats.downloading import Downloader, DownloadError, RequestRefusedError
from cvrptui.problem.arrays import FloatArray, IntArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import format_duration, quoted
from cvrptui.roads.progress import report

T = TypeVar("T")


class ServerLimits(NamedTuple):
    block: int  # the sources of one request, and its destinations; halved whenever the server refuses so many
    timeout: float  # seconds of silence
    pauses: tuple[float, ...]  # seconds before each retry


# osrm-routed's default is 100 by 100. That makes a URL of up to 7,500 characters, and web servers take 8,000.
USERS_SERVER = ServerLimits(100, 30, (0.5, 2.0))
OWN_SERVER = ServerLimits(1000, 3600, ())  # an answer of this size takes 350 MB to make

_MOST_WAYPOINTS = 200  # of one route request
_TOO_LONG = (413, 414, 431)  # HTTP's codes for a request that is too large
_NOISE = -1  # OSRM's rounding makes a few distances slightly negative
_LONGEST_LEG = 10**8  # metres or seconds


class _TooBigError(InputError):
    pass


class _NoRedirects(HTTPRedirectHandler):
    """Customers' positions go only where the user says."""

    def redirect_request(self, *arguments: Any, **options: Any) -> None:
        return None


class OsrmClient:
    def __init__(self, address: str, profile: str, name: str, limits: ServerLimits) -> None:
        """`name` is what messages call the server."""
        self._address, self._profile, self._name, self._block = address, profile, name, limits.block
        self._downloader = Downloader(
            limits.timeout,
            limits.pauses,
            on_wait=lambda host, seconds: report(f"{name} asks to wait {format_duration(seconds)}."),
            handlers=self._handlers,
        )

    def table(self, places: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The metres and the seconds from each place to each, with infinity where there is no road."""
        return self._in_smaller_pieces(lambda: self._table(places))

    def offsets(self, places: FloatArray) -> FloatArray:
        """How far each place is from where routes will visit it. OSRM passes over small cut-off roads."""
        return self._in_smaller_pieces(lambda: self._offsets(places))

    def nearest_road(self, place: FloatArray) -> float:
        """How far the place is from any road, even one that is cut off."""
        answer = self._ask("nearest", place[None], number="1")
        with self._expecting("a nearest road"):
            return float(answer["waypoints"][0]["distance"])

    def legs(self, waypoints: FloatArray) -> list[FloatArray]:
        """The line that is driven from each waypoint to the next."""
        return self._in_smaller_pieces(lambda: self._legs(waypoints))

    def _in_smaller_pieces(self, ask: Callable[[], T]) -> T:
        while True:
            try:
                return ask()
            except _TooBigError:
                if self._block == 1:
                    raise
                self._block //= 2

    def _blocks(self, count: int) -> list[IntArray]:
        """OSRM stays on a cut-off road if all places of a request are on it, so no block is of neighbours."""
        blocks = math.ceil(count / self._block)
        return [np.arange(first, count, blocks) for first in range(blocks)]

    def _table(self, places: FloatArray) -> tuple[FloatArray, FloatArray]:
        metres, seconds = np.empty((2, len(places), len(places)))
        blocks = list(product(self._blocks(len(places)), repeat=2))
        for done, (rows, columns) in enumerate(blocks, start=1):
            answer = self._ask_table(places[rows], places[columns], annotations="distance,duration")
            for key, whole in (("distances", metres), ("durations", seconds)):
                with self._expecting(f"a table of {key}"):
                    whole[np.ix_(rows, columns)] = _measures(answer.pop(key), (len(rows), len(columns)))
            if done * 10 // len(blocks) > (done - 1) * 10 // len(blocks) and len(blocks) > 1:
                report(f"{self._name}: {done / len(blocks):.0%} of the legs are measured.")
        return metres, seconds

    def _offsets(self, places: FloatArray) -> FloatArray:
        offsets = np.empty(len(places))
        for block in self._blocks(len(places)):
            answer = self._ask_table(places[:1], places[block])
            with self._expecting("the places on its roads"):
                offsets[block] = _measures([each["distance"] for each in answer["destinations"]], block.shape)
        return offsets

    def _legs(self, waypoints: FloatArray) -> list[FloatArray]:
        legs, step = list[FloatArray](), min(2 * self._block, _MOST_WAYPOINTS) - 1
        # A leg is the table's only if the vehicle may turn round at a stop.
        options = {"continue_straight": "false", "overview": "full", "geometries": "geojson"}
        for first in range(0, len(waypoints) - 1, step):
            part = waypoints[first : first + step + 1]
            answer = self._ask("route", part, annotations="distance", **options)
            with self._expecting("a route"):
                legs += _split_into_legs(answer["routes"][0], len(part) - 1)
        return legs

    def _ask_table(self, sources: FloatArray, destinations: FloatArray, **options: str) -> Any:
        places = np.vstack([sources, destinations])
        numbers = list(map(str, range(len(places))))
        ends = {
            "sources": ";".join(numbers[: len(sources)]),
            "destinations": ";".join(numbers[len(sources) :]),
        }
        return self._ask("table", places, **ends, **options)

    def _ask(self, service: str, places: FloatArray, **options: str) -> Any:
        coordinates = ";".join(f"{longitude:.6f},{latitude:.6f}" for latitude, longitude in places.tolist())
        options["radiuses"] = ";".join(["unlimited"] * len(places))  # a server may have a limit of its own
        query = "".join(f"&{key}={value}" for key, value in options.items())
        url = f"{self._address}/{service}/v1/{self._profile}/{coordinates}?generate_hints=false{query}"
        try:
            body = self._downloader.get(url)
        except RequestRefusedError as refusal:
            raise self._explain(refusal.status, refusal.body) from None
        except DownloadError as error:
            raise InputError(
                f"{self._name}: OSRM does not answer ({error}). Check that it is running, and try again."
            ) from None
        with self._expecting("JSON from OSRM"):
            answer = json.loads(body)
            is_ok = answer["code"] == "Ok"
        if not is_ok:
            raise self._explain(200, body)
        return answer

    def _explain(self, status: int, body: bytes) -> InputError:
        code, reason = None, f"HTTP {status}"
        with suppress(ValueError, TypeError, LookupError, RecursionError):
            answer = json.loads(body)
            code = answer["code"]
            reason = quoted(f"{code}: {answer.get('message', '')}")
        advice = "It redirects: give the new address." if 300 <= status < 400 else "Check the address."
        kind = _TooBigError if code == "TooBig" or status in _TOO_LONG else InputError
        return kind(
            f"{self._name}: the server refused the request with {reason}. {'' if code else advice}".strip()
        )

    @contextmanager
    def _expecting(self, what: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
            raise InputError(
                f"{self._name}: the answer is not {what}. Check that this is the address of an OSRM server, "
                "of version 5.20 or later."
            ) from None

    def _handlers(self) -> list[BaseHandler]:
        """A proxy in the environment must not get what is meant for this machine."""
        host = urlsplit(self._address).hostname or ""
        is_local = host == "localhost"
        with suppress(ValueError):
            is_local = ip_address(host).is_loopback
        return [_NoRedirects(), ProxyHandler({} if is_local else None)]


def _measures(values: Any, shape: tuple[int, ...]) -> FloatArray:
    """OSRM writes null where there is no road."""
    numbers = np.array(values, dtype=float)
    if numbers.shape != shape or (numbers < _NOISE).any() or (numbers > _LONGEST_LEG).any():
        raise ValueError
    return np.where(np.isnan(numbers), np.inf, numbers.clip(min=0))


def _split_into_legs(route: Any, count: int) -> list[FloatArray]:
    """A route has one line, and each of its legs lists the lengths of its own segments."""
    line = np.array(route["geometry"]["coordinates"], dtype=float)[:, [1, 0]]
    ends = np.cumsum([0, *(len(leg["annotation"]["distance"]) for leg in route["legs"])])
    if len(ends) != count + 1 or ends[-1] != len(line) - 1 or not (np.abs(line) <= (90, 180)).all():
        raise ValueError
    return [line[start : end + 1] for start, end in pairwise(ends)]
