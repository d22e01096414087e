"""Keeps a user's text as text in Markdown, CSV and LaTeX. The templates do that for HTML and SVG."""

import re

from cvrptui.problem.text import printable

_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?(e[+-]?\d+)?%?")
# What to escape in Markdown. An underscore inside a word is harmless, but a colon or "www." can make a link.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$#@]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\.")
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    # Braces keep these from being read as an option of the line break before them.
    **{character: "{" + character + "}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "–": "--",
    "—": "---",
    "’": "'",
    "×": r"$\times$",
    "±": r"$\pm$",
    "−": "$-$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "α": r"$\alpha$",
    "χ": r"$\chi$",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
}
_LATIN_THAT_PDFLATEX_LACKS = "ĦħĸĿŀŉŦŧſ"


def for_markdown(text: str) -> str:
    return _MARKDOWN.sub(lambda found: "\\" + found[0], printable(text))


def for_csv(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running what looks like a formula."""
    text = printable(text)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return "'" + text if is_formula else text


def for_latex(text: str) -> str:
    """Letters that pdflatex cannot set are spelled as code points, so that the file always compiles."""
    text = printable(text)
    # An empty group keeps pairs such as -- from joining into one sign.
    pieces = re.split(r"(?<=-)(?=-)|(?<=,)(?=,)|(?<=')(?=')", text)
    return "{}".join("".join(map(_latex_character, piece)) for piece in pieces)


def latex_label(kind: str, name: str) -> str:
    """Empty without a name."""
    return rf"\label{{{kind}:{re.sub('[^A-Za-z0-9]+', '-', name)}}}" if name else ""


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if character < "\u0180" and character not in _LATIN_THAT_PDFLATEX_LACKS:
        return character
    return f"{{[}}U+{ord(character):04X}{{]}}"
