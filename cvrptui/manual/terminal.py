"""A page of the manual as text for a terminal."""

import re

from rich.console import Console
from rich.markdown import Markdown
from rich.syntax import Syntax

_WIDEST = 120
_CODE_BLOCK = re.compile(r"^```(\w*)\n(.*?)\n```$", re.DOTALL | re.MULTILINE)


def spell_out_links(markdown: str) -> str:
    """A terminal cannot follow a link to a page, so give the name that `cvrptui manual` takes."""
    markdown = re.sub(r"!\[[^]]*\]\([^)]*\)\n*", "", markdown)
    markdown = re.sub(r"\[([^][]+)\]\(#[^)]*\)", r"\1", markdown)
    return re.sub(r"\[([^][]+)\]\(([\w-]+)\.md[^)]*\)", r"\1 [\2]", markdown)


def lay_out(markdown: str) -> str:
    """Wrap the prose and draw the tables. Code is neither wrapped nor indented, so that it can be copied."""
    console = Console(width=min(Console().width, _WIDEST))
    first_prose, *pieces = _CODE_BLOCK.split(markdown)
    with console.capture() as capture:
        console.print(Markdown(first_prose, hyperlinks=False))
        for language, code, prose in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True):
            console.print()
            console.print(Syntax(code, language, theme="ansi_dark").highlight(code), soft_wrap=True)
            if prose.strip():
                console.print(Markdown(prose, hyperlinks=False))
    return capture.get()
