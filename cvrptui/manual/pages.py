"""Finding a page of the manual, and completing it for a reader who has no copy of the source."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cvrptui.problem.errors import InputError, suggestion

_PACKAGE = Path(__file__).parents[1]
# A wheel carries docs/ inside the package, and in a clone it lies beside it.
FOLDER = _PACKAGE / "docs" if (_PACKAGE / "docs").is_dir() else _PACKAGE.parent / "docs"

# A reference page ends with this comment and a note for those who read the bare file.
_REFERENCE = re.compile(r"<!-- reference: (\w+) -->.*", re.DOTALL)
_LINK_INTO_THE_SOURCE = re.compile(r"\[([^][]+)\]\(\.\./[^)]*\)")


def page_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.md"))


def read_page(page: str, root_command: Any) -> str:
    """The completed Markdown of a page, named as `grids` or as the README does, `docs/grids.md`."""
    name = Path(page.partition("#")[0]).name.lower().removesuffix(".md")
    if name not in page_names():
        raise InputError(f"The manual has no page {page!r}. {suggestion(name, page_names())}")
    return complete_page((FOLDER / f"{name}.md").read_text(encoding="utf-8"), root_command)


def complete_page(markdown: str, root_command: Any) -> str:
    """Generate the reference that the page asks for, and turn links to source files into plain text."""
    markdown = _LINK_INTO_THE_SOURCE.sub(r"\1", markdown)
    return _REFERENCE.sub(lambda found: "\n\n".join(_reference(found[1], root_command)) + "\n", markdown)


def _reference(subject: str, root_command: Any) -> Iterator[str]:
    # Each is imported on demand, because the settings load every method.
    if subject == "commands":
        from cvrptui.manual.commands import describe_commands

        return describe_commands(root_command)
    if subject == "api":
        from cvrptui.manual.python_api import describe_api

        return describe_api()
    if subject == "settings":
        from cvrptui.manual.settings import describe_settings

        return describe_settings()
    raise ValueError(f"there is no reference of {subject!r}")
