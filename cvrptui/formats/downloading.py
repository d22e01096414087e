"""Downloads that always come to an end: with time-outs, a size limit and a few retries."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import BaseHandler, HTTPRedirectHandler, Request, build_opener

from cvrptui.formats.limits import MAX_DOWNLOAD_BYTES, megabytes
from cvrptui.problem.text import format_duration

_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)
_FORBIDDEN = 403  # GitHub's answer to too many requests, when it comes with Retry-After
_TIME_OUTS_PER_FILE = 10  # a file's whole time, so that a server that sends a byte now and then is given up
_FAILURES_PER_HOST = 2  # after so many files in a row, the host is not asked again
_MOST_REFUSAL_BYTES = 4096
_LONGEST_RETRY_AFTER = 10**9  # seconds; keeps an absurd number finite

_log = logging.getLogger(__name__)


class DownloadError(Exception):
    """Its message is the cause alone, such as "HTTP 404"."""


class RequestRefusedError(DownloadError):
    """The server works, and would give the same answer again. `body` is the start of that answer."""

    def __init__(self, status: int, body: bytes) -> None:
        super().__init__(f"HTTP {status}")
        self.status, self.body = status, body


class _WebRedirects(HTTPRedirectHandler):
    """Follows redirects to HTTP and HTTPS only. urllib would follow one to FTP too."""

    def redirect_request(self, *arguments: Any, **options: Any) -> Request | None:
        request = super().redirect_request(*arguments, **options)
        return request if request and request.type in ("http", "https") else None


@dataclass
class _Host:
    name: str
    failures: int = 0  # files in a row that it did not deliver
    cause: str = ""  # of its last failed request
    busy_until: float = -math.inf  # by time.monotonic(), from its last Retry-After


@dataclass
class Downloader:
    """Remembers each host's failures and requests to wait, so use one for a whole set of files."""

    timeout: float = 20.0  # seconds of silence
    pauses: tuple[float, ...] = (0.5, 2.0)  # seconds before each retry
    longest_wait: float = 60.0  # a host that asks for more seconds than this is not asked in that time
    on_wait: Callable[[str, float], None] = lambda host, seconds: None  # told when a host asks to wait
    handlers: Callable[[], list[BaseHandler]] = lambda: [_WebRedirects()]  # in place of urllib's own
    _hosts: dict[str, _Host] = field(default_factory=dict, init=False)

    def get(self, address: str) -> bytes:
        name = urlsplit(address).netloc
        host = self._hosts.setdefault(name, _Host(name))
        if host.failures >= _FAILURES_PER_HOST:
            raise DownloadError(host.cause)
        for pause in (0, *self.pauses):
            self._wait_for(host, pause)
            _log.debug("requesting %s", address)
            try:
                data = self._request(address)
            except HTTPError as error:
                host.cause, wait = f"HTTP {error.code}", _seconds_to_wait(error.headers)
                body = _close_with_body(error)
                if error.code not in _WORTH_RETRYING and (error.code != _FORBIDDEN or wait is None):
                    host.failures = 0  # the host works, and only lacks this file
                    raise RequestRefusedError(error.code, body) from None
                host.busy_until = time.monotonic() + (wait or 0)
            except (OSError, HTTPException, ValueError) as error:
                host.cause = str(getattr(error, "reason", error)) or type(error).__name__
            else:
                host.failures = 0
                return data
            _log.debug("%s: %s", address, host.cause)
        host.failures += 1
        raise DownloadError(host.cause)

    def _wait_for(self, host: _Host, pause: float) -> None:
        """Sleep for the pause, or for as long as the host has asked if that is longer."""
        asked = host.busy_until - time.monotonic()
        if asked > self.longest_wait:
            raise DownloadError(f"{host.cause}, and the server asks to wait {format_duration(asked)}")
        if asked > pause:
            self.on_wait(host.name, asked)
        time.sleep(max(pause, asked))
        host.busy_until = -math.inf

    def _request(self, address: str) -> bytes:
        deadline = time.monotonic() + _TIME_OUTS_PER_FILE * self.timeout
        data = bytearray()
        response: HTTPResponse
        request = Request(address, headers={"User-Agent": "cvrptui"})
        with build_opener(*self.handlers()).open(request, timeout=self.timeout) as response:
            while block := response.read1(65536):
                data += block
                if len(data) > MAX_DOWNLOAD_BYTES:
                    raise DownloadError(f"larger than the limit of {megabytes(MAX_DOWNLOAD_BYTES)}")
                if time.monotonic() > deadline:
                    raise TimeoutError("too slow")
            if response.length:  # bytes that Content-Length announced and that never came
                raise ConnectionError("the connection closed early")
        return bytes(data)


def _close_with_body(error: HTTPError) -> bytes:
    with error, suppress(OSError, HTTPException):
        return error.read(_MOST_REFUSAL_BYTES)
    return b""


def _seconds_to_wait(headers: Message) -> float | None:
    """What Retry-After asks for, as seconds or as a date (RFC 9110). None if it is absent or malformed."""
    value = headers.get("Retry-After", "").strip()
    if value.isascii() and value.isdigit():
        return min(float(value), _LONGEST_RETRY_AFTER)
    until = _parse_http_date(value)
    if until is None:
        return None
    # The server's own clock is the one to compare with, since ours may be wrong.
    return max(until - (_parse_http_date(headers.get("Date", "")) or time.time()), 0)


def _parse_http_date(text: str) -> float | None:
    try:
        date = parsedate_to_datetime(text)
        return date.replace(tzinfo=date.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return None
