"""Fills in the Jinja templates of templates/, from which all our HTML and SVG is made."""

from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from cvrptui.problem.text import printable

if TYPE_CHECKING:
    from jinja2 import Environment


def render_template(name: str, /, **values: object) -> str:
    """Every value is escaped, so a user's text cannot become markup. The result has no final newline."""
    return _environment().get_template(name).render(values).rstrip("\n")


def read_scripts(*names: str) -> str:
    """Our own scripts as one text, which a template takes as it is."""
    from markupsafe import Markup

    folder = files("cvrptui.report.render") / "templates"
    return Markup("\n".join((folder / name).read_text(encoding="utf-8") for name in names))


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined  # most commands write no HTML
    from markupsafe import Markup

    def spell_out_controls(value: object) -> object:
        """XML forbids control characters even when they are escaped. `Markup` is a macro's own output."""
        return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value

    environment = Environment(
        loader=PackageLoader("cvrptui.report.render"),
        autoescape=True,
        finalize=spell_out_controls,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
