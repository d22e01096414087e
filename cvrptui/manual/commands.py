"""The reference of the commands, from their help texts."""

import inspect
from collections.abc import Iterator
from enum import Enum
from typing import Any

from cvrptui.manual.markdown import escape, table
from cvrptui.problem.options import OPTIONS


def describe_commands(root: Any) -> Iterator[str]:
    """`root` is the command that Typer makes of the app. Its class differs between versions of Typer."""
    commands = dict(_subcommands(root, ""))
    rows = [
        [f"[`{name}`](#{name.replace(' ', '-')})", each.get_short_help_str(100)]
        for name, each in commands.items()
    ]
    yield table(["Command", "What it does"], rows)
    yield "## Without a command"
    yield from _describe_command("cvrptui", root)
    for name, command in commands.items():
        yield f"## {name}"
        yield from _describe_command(f"cvrptui {name}", command)
    yield "## Problem options"
    yield (
        "These flags describe the problem to solve. [Your own data](own-data.md) and "
        "[Instances](instances.md#conventions) explain them."
    )
    yield _parameter_table([each for each in commands["solve"].params if each.name in OPTIONS])


def _subcommands(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _subcommands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def _describe_command(name: str, command: Any) -> Iterator[str]:
    parameters = [each for each in command.params if each.name != "debug" and not each.hidden]
    arguments = [_as_typed(each) for each in parameters if each.param_type_name == "argument"]
    yield f"```text\n{' '.join([name, *arguments])} [OPTIONS]\n```"
    yield escape(inspect.cleandoc(command.help).replace("\b\n", ""))
    if set(OPTIONS) <= {each.name for each in parameters}:
        yield "It also takes the [problem options](#problem-options)."
        parameters = [each for each in parameters if each.name not in OPTIONS]
    if parameters:
        yield _parameter_table(parameters)


def _parameter_table(parameters: list[Any]) -> str:
    # A bar would end the table's cell.
    rows = [[f"`{_as_typed(each).replace('|', '` or `')}`", _explain_parameter(each)] for each in parameters]
    return table(["Argument or option", "Meaning"], rows)


def _as_typed(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return f"{parameter.metavar or parameter.name.upper()}{'...' if parameter.nargs == -1 else ''}"
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    if isinstance(parameter.default, Enum):
        return f"{flags} {'|'.join(choice.value for choice in type(parameter.default))}"
    return flags if parameter.is_flag else f"{flags} {parameter.metavar or parameter.name.upper()}"


def _explain_parameter(parameter: Any) -> str:
    sentences = [escape(parameter.help or "")]
    default = parameter.default.value if isinstance(parameter.default, Enum) else parameter.default
    if type(default) in (int, float, str):
        sentences.append(f"The default is `{default}`.")
    if parameter.envvar:
        sentences.append(f"`{parameter.envvar}` also sets it.")
    return " ".join(sentences)
