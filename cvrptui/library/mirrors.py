"""The addresses at which catalogue files can be downloaded."""

import os
from collections.abc import Sequence
from typing import Literal
from urllib.parse import urlsplit

from cvrptui.library.catalogue import Entry
from cvrptui.problem.errors import InputError

Extension = Literal["vrp", "sol"]

_CVRPLIB = "https://galgos.inf.puc-rio.br/cvrplib/en/download"
# CVRPLIB's addresses have changed more than once, so there are copies at fixed commits to fall back on.
_GITHUB = "https://raw.githubusercontent.com"
_VIDAL = f"{_GITHUB}/vidalt/CVRPLIB/34985dd200238b69b8eb18abb8e4b0f6fd8b9257"
_PYVRP = f"{_GITHUB}/PyVRP/Instances/1445e12e99fc8c252994e45c902ed61db645fa58"
_PYVRP_WINDOWS = f"{_GITHUB}/PyVRP/Instances/8d1d4e1d8cec4e407cea3af203283d427c0cb983/VRPTW"
# The sets that are not named here are in the copy _VIDAL.
_COPIES = {
    "X": f"{_PYVRP}/CVRP",
    "AGS": f"{_PYVRP}/CVRP/XXL",
    "CMT": f"{_GITHUB}/INFORMSJoC/2023.0106/4ff361153681635149e30305057251e9035ec6b7/data",
    "XL": f"{_GITHUB}/othma125/heuristicCVRP/59203458cb47b90fc1f2d0500a1e3822e33a9275/Algorithm/CVRPLib/XL",
    **{name: f"{_PYVRP_WINDOWS}/{name}" for name in ("Solomon", "GH200", "GH400", "GH600", "GH800")},
    "GH1000": f"{_PYVRP}/VRPTW",
    **{name: f"{_PYVRP}/{name}" for name in ("HFVRP", "MDVRPTW", "SDVRPTW", "MTVRPTWR", "PCVRPTW", "VRPB")},
}


def choose_mirrors(given: Sequence[str] = ()) -> list[str]:
    """The user's own mirrors: those given, or else those in $CVRPTUI_MIRROR, separated by spaces."""
    mirrors = list(given) or os.environ.get("CVRPTUI_MIRROR", "").split()
    for mirror in mirrors:
        if not _is_web_address(mirror):
            raise InputError(
                f"the mirror {mirror!r} is not an http:// or https:// address. "
                "For a folder or an archive, use `cvrptui instances import`."
            )
    return mirrors


def download_addresses(entry: Entry, extension: Extension, mirrors: Sequence[str] = ()) -> list[str]:
    """In the order to try them. If the user has `mirrors`, no other host is asked."""
    file = f"{entry.file_stem}.{extension}"
    if mirrors:
        return [
            f"{mirror.rstrip('/')}/{path}" for mirror in mirrors for path in (file, f"{entry.set}/{file}")
        ]
    kind, folder = ("instance", "Instances") if extension == "vrp" else ("bks", "Solutions")
    original = [] if entry.cvrplib_id is None else [f"{_CVRPLIB}/{kind}/{entry.cvrplib_id}"]
    copy = _COPIES.get(entry.set, f"{_VIDAL}/{'Taillard' if entry.set == 'tai' else entry.set}/{folder}")
    return [*original, f"{copy}/{file}"]


def _is_web_address(text: str) -> bool:
    try:
        parts = urlsplit(text)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
