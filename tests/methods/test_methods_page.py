"""The settings in docs/methods.md come from the parameter models. Run this file as a script to renew them."""

from pathlib import Path
from typing import Literal, get_args, get_origin

import tomli_w

from cvrptui.methods.base import Params
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.registry import find_method, method_names

PAGE = Path(__file__).parents[2] / "docs" / "methods.md"
PREFIX = "<!-- The rest is written by `python tests/methods/test_methods_page.py`. -->\n"


def row(name, field):
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    shown = "required" if field.is_required() else "none"
    if default is not None:
        shown = f"`{' '.join(tomli_w.dumps({'x': default}).removeprefix('x =').split())}`"
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    listed = (
        f" One of {', '.join(f'`{choice}`' for choice in choices)}." if choices and name != "prng" else ""
    )
    return f"| `{name}` | {shown} | {field.description}{listed} |"


def section(title, fields, *sentences):
    table = ["| Setting | Default | Meaning |", "|---|---|---|", *(row(*item) for item in fields.items())]
    return "\n\n".join([f"### {title}", *sentences, *(["\n".join(table)] if fields else [])])


def own_fields(model, base):
    return {
        name: field
        for name, field in model.model_fields.items()
        if name not in base.model_fields or name == "prng"
    }


def settings():
    sections = [
        section("Every method", Params.model_fields),
        section(
            "Every method with `prng`",
            {k: v for k, v in own_fields(RandomParams, Params).items() if k != "prng"},
        ),
    ]
    for method in map(find_method, method_names()):
        base = RandomParams if issubclass(method.params, RandomParams) else Params
        sections.append(section(f"`{method.name}`", own_fields(method.params, base), f"{method.summary}."))
    return "\n" + "\n\n".join(sections) + "\n"


def test_the_page_lists_the_settings_of_every_method():
    assert PAGE.read_text(encoding="utf-8").partition(PREFIX)[2] == settings(), __doc__


def test_every_setting_has_a_description():
    fields = [item for name in method_names() for item in find_method(name).params.model_fields.items()]
    assert [name for name, field in fields if not field.description] == []


if __name__ == "__main__":
    PAGE.write_text(
        PAGE.read_text(encoding="utf-8").partition(PREFIX)[0] + PREFIX + settings(), encoding="utf-8"
    )
