"""Downloads that end: with time-outs, a size limit and a few retries."""

import time
from dataclasses import dataclass, field
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from cvrptui.problem.formats.limits import MAX_DOWNLOAD_BYTES, megabytes

_BUSY = (408, 429, 500, 502, 503, 504)
_TIME_OUTS_A_FILE = 10  # so that a server that sends a byte now and then cannot hold us for ever
_FAILURES_A_HOST = 2  # files in a row, after which the host is left alone


class DownloadError(Exception):
    pass


class _WebRedirects(HTTPRedirectHandler):
    """urllib would follow a redirect to FTP too."""

    def redirect_request(self, *arguments: Any, **options: Any) -> Request | None:
        request = super().redirect_request(*arguments, **options)
        return request if request and request.type in ("http", "https") else None


@dataclass
class Downloader:
    timeout: float = 20.0  # seconds of silence
    pauses: tuple[float, ...] = (0.5, 2.0)  # before each retry
    _failures: dict[str, tuple[int, str]] = field(default_factory=dict, init=False)

    def get(self, address: str) -> bytes:
        host = urlsplit(address).netloc
        failures, cause = self._failures.pop(host, (0, ""))
        for pause in (0, *self.pauses) if failures < _FAILURES_A_HOST else ():
            time.sleep(pause)
            try:
                return self._once(address)
            except HTTPError as error:
                cause = f"HTTP {error.code}"
                error.close()
                if error.code not in _BUSY:
                    raise DownloadError(cause) from None
            except (OSError, HTTPException, ValueError) as error:
                cause = str(getattr(error, "reason", error)) or type(error).__name__
        self._failures[host] = (failures + 1, cause)
        raise DownloadError(cause)

    def _once(self, address: str) -> bytes:
        deadline = time.monotonic() + _TIME_OUTS_A_FILE * self.timeout
        data = bytearray()
        response: HTTPResponse
        request = Request(address, headers={"User-Agent": "cvrptui"})
        with build_opener(_WebRedirects).open(request, timeout=self.timeout) as response:
            while block := response.read1(65536):
                data += block
                if len(data) > MAX_DOWNLOAD_BYTES:
                    raise DownloadError(f"larger than the limit of {megabytes(MAX_DOWNLOAD_BYTES)}")
                if time.monotonic() > deadline:
                    raise TimeoutError("too slow")
            if response.length:
                raise ConnectionError("the connection closed early")
        return bytes(data)
