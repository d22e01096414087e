"""Opening a file as a workbook, a data frame, JSON or text. Its content tells which, not its name."""

import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from cvrptui.formats.decoding import clean_pasted_text, decode, gunzip
from cvrptui.formats.tables.frames import is_parquet, read_parquet
from cvrptui.formats.tables.workbook import Workbook, is_workbook
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

_JSON_START = re.compile(r"\s*+(?:\{|\[\s*+[\[{])")
# Lines of comments, and the fences around code that was copied from a page.
_NOT_JSON_LINE = re.compile(r"^[ \t]*+(?://|```).*", re.MULTILINE)


class GivenFrame(NamedTuple):
    frame: Any  # of pandas or Polars


class Json(NamedTuple):
    document: Any
    guessed_code_page: str | None


class Text(NamedTuple):
    text: str
    guessed_code_page: str | None


Content = Workbook | GivenFrame | Json | Text


def open_content(data: bytes, source: str, known_words: Sequence[str] = ()) -> Content:
    """`known_words` are expected in the file, and help to tell a legacy code page."""
    data = gunzip(data, source)
    if is_workbook(data):
        return Workbook(data, source)
    if is_parquet(data):
        return GivenFrame(read_parquet(data, source))
    text, code_page = decode(data, source, known_words)
    text = clean_pasted_text(text)
    if _JSON_START.match(_NOT_JSON_LINE.sub("", text[:4096])):
        return Json(parse_json(_NOT_JSON_LINE.sub("", text), source), code_page)
    return Text(text, code_page)


def encoding_warnings(content: Content, source: str, shown_texts: str) -> list[str]:
    """A guessed code page is worth a warning only if it affects text that the user gets to see."""
    if isinstance(content, Json | Text) and content.guessed_code_page and not shown_texts.isascii():
        return [
            f"{source}: the encoding is not stated, so it is read as {content.guessed_code_page}. "
            "If names look wrong, save the file as UTF-8."
        ]
    return []


def parse_json(text: str, source: str) -> Any:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 20].partition("\n")[0]
        where = f"at {quoted(rest)} in column {error.colno}" if rest else "since it ends too early"
        raise InputError(
            f"{source}:{error.lineno}: this is not valid JSON, {where}. Look for a lost comma or bracket, "
            "and for single quotes. From Python, write it with json.dump."
        ) from None
    except (ValueError, RecursionError):
        raise InputError(
            f"{source}: this is not valid JSON: it is nested too deeply, or has a number that is too long."
        ) from None
