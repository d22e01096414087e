"""The --debug flag, which logs what is going on and shows the traceback of an error."""

import inspect
import logging
import os
import sys
import traceback
from functools import wraps
from typing import Annotated, Any

import typer

from cvrptui import __version__
from cvrptui.cli.options import Command, set_parameters
from cvrptui.cli.output import say

# In the environment, so that workers and detached batches inherit it.
_DEBUG_VARIABLE = "CVRPTUI_DEBUG"
_LINE_FORMAT = "%(asctime)s %(name)s: %(message)s"
_DebugOption = Annotated[
    bool,
    typer.Option("--debug", envvar=_DEBUG_VARIABLE, help="Log what is going on, and show tracebacks."),
]


def with_debug_flag(command: Command) -> Command:
    @wraps(command)
    def run(debug: bool, **arguments: Any) -> Any:
        if debug:
            context = arguments.get("context")
            _start_logging(in_dashboard=context is not None and not context.invoked_subcommand)
        return command(**arguments)

    flag = inspect.Parameter("debug", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=_DebugOption)
    return set_parameters(run, [*inspect.signature(command).parameters.values(), flag])


def is_debugging() -> bool:
    return logging.getLogger("cvrptui").isEnabledFor(logging.DEBUG)


def show_traceback_if_debugging(error: BaseException) -> None:
    if is_debugging():
        error.__suppress_context__ = False  # an InputError hides the error that it explains
        say("".join(traceback.format_exception(error)).rstrip())


class _StderrHandler(logging.Handler):
    """Goes through `say`, so that names in a message cannot drive the terminal."""

    def emit(self, record: logging.LogRecord) -> None:
        say(self.format(record))


def _start_logging(in_dashboard: bool) -> None:
    if is_debugging():
        return
    os.environ[_DEBUG_VARIABLE] = "1"
    handler = _log_file_handler() if in_dashboard else _StderrHandler()
    handler.setFormatter(logging.Formatter(_LINE_FORMAT))
    logger = logging.getLogger("cvrptui")
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG)
    logger.debug("version %s, Python %s, arguments %s", __version__, sys.version.split()[0], sys.argv[1:])


def _log_file_handler() -> logging.Handler:
    """The dashboard fills the terminal, so its log goes to a file."""
    from platformdirs import user_log_path

    path = user_log_path("cvrptui", ensure_exists=True) / "dashboard.log"
    say(f"Logging to {path}")
    return logging.FileHandler(path, encoding="utf-8", errors="backslashreplace")
