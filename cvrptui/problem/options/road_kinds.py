"""The values of --roads and --profile."""

import os
from contextlib import suppress
from typing import Literal, get_args
from urllib.parse import urlsplit

from cvrptui.problem.errors import InputError, wrong_argument

Profile = Literal["car", "truck", "bicycle", "foot"]
PROFILES: tuple[Profile, ...] = get_args(Profile)


def is_server(source: object) -> bool:
    return isinstance(source, str) and source.lower().startswith(("http://", "https://"))


def check_road_source(value: object, name: str) -> str:
    if not isinstance(value, str | os.PathLike) or "\0" in os.fspath(value):
        raise wrong_argument(name, "a map's path or a server's address", value)
    if not is_server(value):
        return str(os.fspath(value))
    with suppress(ValueError):
        address = urlsplit(str(value))
        # Batches and messages show the address, so it must hold no password or key.
        if address.hostname and address.port != 0 and not set(str(value)) & set("@?# "):
            return str(value)
    raise InputError(
        f"{name} must be a plain address such as http://localhost:5000, with no password or query."
    )
