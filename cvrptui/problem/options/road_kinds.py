"""The values of --roads and --profile."""

from contextlib import suppress
from os import PathLike
from typing import Any, Literal
from urllib.parse import urlsplit

from cvrptui.problem.errors import InputError, wrong_argument
from cvrptui.problem.options.kinds import MatrixSource

Profile = Literal["car", "truck", "bicycle", "foot"]
DEFAULT_PROFILE: Profile = "car"


def is_server(source: object) -> bool:
    return isinstance(source, str) and source.lower().startswith(("http://", "https://"))


class RoadSource(MatrixSource):
    """A map's path or a server's address. For the readers, a function that gives a draft its legs."""

    def check(self, value: Any, name: str) -> Any:
        if callable(value):
            return value
        if not isinstance(value, str | PathLike) or "\0" in str(value):
            raise wrong_argument(name, "a map's path or a server's address", value)
        if not is_server(value):
            return super().check(value, name)
        with suppress(ValueError):
            address = urlsplit(str(value))
            # Batches and messages show the address, so it must hold no password or key.
            if address.hostname and address.port != 0 and set(str(value)).isdisjoint("@?# "):
                return value
        raise InputError(
            f"{name} must be a plain address such as http://localhost:5000, with no password or query."
        )
