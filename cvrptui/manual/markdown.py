"""The pieces of Markdown that the reference is made of."""

import re


def table(headings: list[str], rows: list[list[str]]) -> str:
    lines = ["| " + " | ".join(cells) + " |" for cells in [headings, *rows]]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def escape(text: str) -> str:
    """Keep the characters of a help text from being read as markup. Code in backticks stays as it is."""
    return re.sub(r"(`.*?`)|([*<|\[\]])", lambda found: found[1] or _escape_character(found[2]), text)


def _escape_character(character: str) -> str:
    # Python-Markdown, which MkDocs uses, knows no backslash before "<".
    return "&lt;" if character == "<" else "\\" + character
