"""The reference of the methods' settings, from their models."""

from collections.abc import Iterator, Mapping
from typing import Literal, get_args, get_origin

import tomli_w
from pydantic.fields import FieldInfo

from cvrptui.manual.markdown import escape, table
from cvrptui.methods.base import Params
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.registry import find_method, method_names


def describe_settings() -> Iterator[str]:
    yield from ["## Every method", _settings_table(Params.model_fields)]
    generator_fields = _own_fields(RandomParams, Params)
    del generator_fields["prng"]
    yield from ["## Every method with `prng`", _settings_table(generator_fields)]
    for method in map(find_method, method_names()):
        yield from [f"## `{method.name}`", f"{escape(method.summary)}."]
        base = RandomParams if issubclass(method.params, RandomParams) else Params
        if fields := _own_fields(method.params, base):
            yield _settings_table(fields)


def _own_fields(model: type[Params], base: type[Params]) -> dict[str, FieldInfo]:
    """`prng` is listed for each method, because its default differs between them."""
    inherited = set(base.model_fields) - {"prng"}
    return {name: field for name, field in model.model_fields.items() if name not in inherited}


def _settings_table(fields: Mapping[str, FieldInfo]) -> str:
    rows = [[f"`{name}`", _default_text(field), _explain_setting(field)] for name, field in fields.items()]
    return table(["Setting", "Default", "Meaning"], rows)


def _default_text(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if default is None:
        return "none"
    return f"`{' '.join(tomli_w.dumps({'x': default}).removeprefix('x =').split())}`"


def _explain_setting(field: FieldInfo) -> str:
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    listed = f" One of {', '.join(f'`{choice}`' for choice in choices)}." if choices else ""
    return f"{escape(field.description or '')}{listed}"
