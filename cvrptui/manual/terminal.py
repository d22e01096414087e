"""A page of the manual as text for a terminal."""

import re

from rich.console import Console, RenderableType
from rich.markdown import Markdown
from rich.syntax import Syntax

_WIDEST = 120
_CODE_OR_TABLE = re.compile(r"(^```(?s:.*?)^```$|(?:^\|.*\n?)+)", re.MULTILINE)


def spell_out_links(markdown: str) -> str:
    """A terminal cannot follow a link to a page, so give the name that `cvrptui manual` takes."""
    markdown = re.sub(r"!\[[^]]*\]\([^)]*\)\n*", "", markdown)
    markdown = re.sub(r"\[([^][]+)\]\(#[^)]*\)", r"\1", markdown)
    return re.sub(r"\[([^][]+)\]\(([\w-]+)\.md[^)]*\)", r"\1 (page \2)", markdown)


def lay_out(markdown: str) -> str:
    """Wrap the prose and draw the tables, to fit the terminal."""
    console = Console(width=min(Console().width, _WIDEST))
    blocks = [block.strip("\n") for block in _CODE_OR_TABLE.split(markdown) if block.strip()]
    return "\n\n".join(_lay_out_block(console, block).strip("\n") for block in blocks)


def _lay_out_block(console: Console, block: str) -> str:
    if block.startswith("```"):
        # Code is neither wrapped nor indented, so that it can be copied.
        language, _, code = block.strip("`").partition("\n")
        return _render(console, Syntax(code, language, theme="ansi_dark").highlight(code), soft_wrap=True)
    text = _render(console, Markdown(block, hyperlinks=False))
    cells_were_cut = block.startswith("|") and text.count("…") > block.count("…")
    return _render(console, Markdown(_table_as_list(block), hyperlinks=False)) if cells_were_cut else text


def _render(console: Console, renderable: RenderableType, soft_wrap: bool = False) -> str:
    with console.capture() as capture:
        console.print(renderable, soft_wrap=soft_wrap)
    return "\n".join(line.rstrip() for line in capture.get().splitlines())


def _table_as_list(table: str) -> str:
    """An item for each row, with each further cell below it after its heading."""
    headings, _, *rows = (re.split(r"(?<!\\)\|", line)[1:-1] for line in table.splitlines())
    lines = []
    for first, *others in rows:
        lines.append(f"- {first.strip()}")
        cells = zip(headings[1:], others, strict=False)
        lines += [f"    - {heading.strip()}: {cell.strip()}" for heading, cell in cells if cell.strip()]
    return "\n".join(lines)
