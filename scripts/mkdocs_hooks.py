"""Lets MkDocs show each page as `cvrptui manual` does, with the reference generated from the code."""

from typing import Any

import typer

from cvrptui.cli.app import app
from cvrptui.manual.pages import complete_page


def on_page_markdown(markdown: str, **_: Any) -> str:
    return complete_page(markdown, typer.main.get_command(app))
