"""Saved tours as text: one JSON document, or a line for each instance."""

import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from cvrptui.formats.data_sets import lehd
from cvrptui.formats.limits import MAX_NODES
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted


def parse_tour_text(text: str, source: str) -> Any:
    """The content of the JSON, or a function for each line that reads it."""
    if re.match(r"\s*+route\b", text, re.IGNORECASE):
        raise InputError(
            f"{source}: this is the solution of one instance. For many, name the folder of their .sol files."
        )
    if text.count("\n") > MAX_NODES:
        raise InputError(f"{source}: this has more than the limit of {MAX_NODES:,} lines.")
    named_json = source.lower().endswith(".json")
    if re.match(r"\s*+[\[{]", text) or (named_json and text.strip()):
        try:
            return json.loads(text)
        except (ValueError, RecursionError) as error:
            if named_json and not str(error).startswith("Extra data"):  # which one on each line would be
                line = f":{error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
                raise InputError(f"{source}{line}: this is not valid JSON. Is it cut short?") from None
    if heading := re.match(r'"?[^\W\d].*', text):  # taken for a tour, it would shift all the others
        raise InputError(
            f"{source}:1: {quoted(heading[0])} is not a tour. If it is a heading, put # before it."
        )
    return list(_line_readers(text, source))


def _line_readers(text: str, source: str) -> Iterator[Callable[[], Any]]:
    """A blank line stands for a missing tour, so that the later ones keep their indices."""
    for number, line in enumerate(map(str.strip, text.rstrip().splitlines()), start=1):
        if not line.startswith("#"):
            yield partial(_parse_line, line, f"{source}:{number}")


def _parse_line(line: str, place: str) -> Any:
    if re.match(r"\{|\[\s*+\[", line):
        try:
            return json.loads(line)
        except (ValueError, RecursionError):
            raise InputError(f"{place}: this line is not valid JSON.") from None
    return lehd.parse_numbers(",".join(re.findall(r"[^\s,;\[\]]+", line)), place)
