"""Makes numba compile the small steps of a hot loop only as parts of the kernel that calls them.

Left to itself, numba optimises each step, makes machine code and a Python wrapper for it, and repeats that
for every kind of integer that it is called with. All of that is thrown away when the step is inlined, yet it
is most of the time that compiling takes. This module uses numba's internals, and imports numba at once.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from numba.core import compiler, utils
from numba.core.codegen import JITCodeLibrary
from numba.core.imputils import lower_builtin, lower_cast
from numba.core.registry import cpu_target
from numba.core.typeconv import Conversion
from numba.core.typing import templates
from numba.extending import models, register_model

# Its type stubs lack most of its names.
types: Any = import_module("numba.core.types")


class _UnoptimisedLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into other code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _WholeTuple(types.NamedTuple):  # type: ignore[misc]
    """A named tuple that is passed as one argument. numba would pass each field of each of its arrays."""

    def __init__(self, original: Any) -> None:
        super().__init__(original.types, original.instance_class)
        self.name = f"whole {original.name}"

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.exact if _as_parameter(other) == self else None


@register_model(_WholeTuple)
class _WholeTupleModel(models.TupleModel):  # type: ignore[misc]
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


@lower_cast(types.NamedTuple, _WholeTuple)  # type: ignore[untyped-decorator]
def _keep_whole(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return value


def inlined_function_type(function: Callable[..., Any]) -> Any:
    """The type by which a kernel calls the function."""
    compiled = cache(lambda arguments: _compile(function, arguments))

    class Template(templates.AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            signature = compiled(tuple(map(_as_parameter, arguments))).signature
            return signature.replace(pysig=utils.pysignature(function))

    @lower_builtin(function, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = compiled(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    return types.Function(Template)


def _as_parameter(argument: Any) -> Any:
    """One type for all short integers and constants, so that a step is compiled only once."""
    if type(argument) is types.NamedTuple and not _is_plain_value(argument):
        return _WholeTuple(argument)
    argument = types.unliteral(argument)
    return types.int64 if isinstance(argument, types.Integer) and argument.bitwidth < 64 else argument


def _is_plain_value(fields: Any) -> bool:
    """A few numbers, which a step may return or replace with others of their kind."""
    return len(fields) <= 4 and not any(isinstance(field, types.Array) for field in fields)


def _compile(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.forceinline = True
    flags.nrt = False
    flags.error_model = "numpy"
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _UnoptimisedLibrary(target.codegen(), function.__qualname__)
    return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library=library)
