"""`cvrptui manual`: the manual's pages, for those who have no clone."""

import sys
from typing import Annotated

import typer

from cvrptui.cli.output import show


def manual(
    invocation: typer.Context,
    page: Annotated[
        str,
        typer.Argument(
            metavar="[PAGE]", help="A page, such as plan-routes. The page index lists all the others."
        ),
    ] = "index",
) -> None:
    """Print a page of the manual, which comes with the install.

    Where a page refers to another, the other's name follows in brackets. A terminal gets formatted
    text, and a pipe or a file gets Markdown.
    """
    from cvrptui.manual.pages import read_page
    from cvrptui.manual.terminal import lay_out, spell_out_links

    text = spell_out_links(read_page(page, invocation.find_root().command))
    if sys.stdout and sys.stdout.isatty():
        text = lay_out(text)
    show(text.rstrip())
