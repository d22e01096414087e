"""Reading plain data from a pickle without running code.

Python's own unpickler is not safe even with an allow-list: a few bytes make it reserve gigabytes for its
memo, or hash a tuple that contains another a billion times. So this follows the instructions itself, as
`pickletools` decodes them, and knows only those that build lists, tuples, dicts, numbers and arrays.
"""

import io
import pickletools
import re
from typing import Any

import numpy as np

from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.containers.pickled_numpy import Allowed, Unfinished, allowed_name
from cvrptui.problem.formats.containers.pickled_runs import NUMBER_CODES, number_run, pair_run, without_frames
from cvrptui.problem.formats.limits import MAX_NESTING, MAX_PICKLE_STEPS, MAX_REPEATED_VALUES

PICKLE_START = re.compile(rb"\x80[\x02-\x05]")

_OPCODES = {ord(opcode.code): opcode for opcode in pickletools.opcodes}
_LITERALS = {"BININT", "BININT1", "BININT2", "BINFLOAT", "LONG1", "INT", "BINUNICODE", "SHORT_BINUNICODE"}
_LITERALS |= {"BINUNICODE8", "BINSTRING", "SHORT_BINSTRING", "BINBYTES", "SHORT_BINBYTES", "BINBYTES8"}
_CONSTANTS = {"NONE": None, "NEWTRUE": True, "NEWFALSE": False, "EMPTY_TUPLE": ()}
_TUPLE_SIZES = {"TUPLE1": 1, "TUPLE2": 2, "TUPLE3": 3}
_REFUSED_TYPES = {"EMPTY_SET": "a set", "FROZENSET": "a frozenset", "LONG4": "a number that is too long"}


class _ShortcutError(Exception):
    """The pickle goes back to a list or a pair that a shortcut has turned into an array."""


def read_pickle(data: bytes, source: str) -> Any:
    """What the pickle holds. A list of pairs of floats may come back as an array."""
    if not PICKLE_START.match(data):
        raise InputError(f"{source}: this is not a pickle of protocol 2 to 5.")
    data = without_frames(data)
    try:
        try:
            return _Reader(data, source, pairs_as_arrays=True).read()
        except _ShortcutError:
            return _Reader(data, source, pairs_as_arrays=False).read()
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, OverflowError):
        raise InputError(f"{source}: this pickle is damaged or cut short. Get the file again.") from None


class _Reader:
    def __init__(self, data: bytes, source: str, pairs_as_arrays: bool) -> None:
        self._data, self._source, self._pairs_as_arrays = data, source, pairs_as_arrays
        self._stream = io.BytesIO(data)
        self._stack: list[Any] = []
        self._marked: list[list[Any]] = []  # the stacks that were set aside at each open mark
        self._memo: dict[int, Any] = {}
        self._next_memo = 0
        self._last_memo: tuple[Any, int] = (None, 0)  # the newest entry's value and key
        self._unfinished_keys: dict[int, int] = {}  # by id, the memo key of each that waits for its state
        self._shared_sizes: dict[int, int] = {}  # by id, for each container that is used more than once
        self._shared: list[Any] = []  # keeps those containers alive, so that their ids stay theirs
        self._repeats_left = max(MAX_REPEATED_VALUES, len(data))

    def read(self) -> Any:
        data, stream = self._data, self._stream
        for _ in range(MAX_PICKLE_STEPS):
            code = stream.read(1)[0]
            if code in NUMBER_CODES:
                numbers, end = number_run(data, stream.tell() - 1)
                self._stack += numbers
                stream.seek(end)
                continue
            opcode = _OPCODES[code]
            if opcode.name == "STOP":
                return self._stack.pop()
            self._follow(opcode.name, opcode.arg.reader(stream) if opcode.arg else None)
        raise InputError(f"{self._source}: this pickle has too many parts. Save the data as an .npz file.")

    def _follow(self, instruction: str, argument: Any) -> None:
        stack = self._stack
        match instruction:
            case "MEMOIZE":
                self._remember(self._next_memo)
            case "MARK":
                self._mark()
            case "EMPTY_LIST":
                stack.append([])
            case "APPENDS":
                items = self._pop_marked()
                self._to_fill(list).extend(items)
            case "BINPUT" | "LONG_BINPUT":
                self._remember(argument)
            case "BINGET" | "LONG_BINGET":
                stack.append(self._recall(argument))
            case "TUPLE":
                items = self._pop_marked()
                self._stack.append(tuple(items))
            case _ if instruction in _TUPLE_SIZES:
                stack.append(tuple(self._pop(_TUPLE_SIZES[instruction])))
            case _ if instruction in _LITERALS:
                stack.append(argument)
            case _ if instruction in _CONSTANTS:
                stack.append(_CONSTANTS[instruction])
            case "BYTEARRAY8":
                stack.append(bytes(argument))
            case "APPEND":
                item = stack.pop()
                self._to_fill(list).append(item)
            case "EMPTY_DICT":
                stack.append({})
            case "SETITEM" | "SETITEMS":
                self._set_items(self._pop(2) if instruction == "SETITEM" else self._pop_marked())
            case "GLOBAL" | "STACK_GLOBAL" | "INST":
                module, name = self._pop(2) if argument is None else argument.split(" ", 1)
                stack.append(allowed_name(module, name, self._source))
            case "REDUCE":
                self._call(*self._pop(2))
            case "BUILD":
                self._finish(*self._pop(2))
            case "PROTO" | "FRAME":
                pass
            case _:
                refused = _REFUSED_TYPES.get(instruction, f"the instruction {instruction}")
                raise InputError(
                    f"{self._source}: this pickle has {refused}, which is refused. Save only lists, tuples, "
                    "dicts, numbers and numpy arrays of numbers."
                )

    def _pop(self, count: int) -> list[Any]:
        return [self._stack.pop() for _ in range(count)][::-1]

    def _mark(self) -> None:
        newest, key = self._last_memo
        fills_new_list = self._stack and self._stack[-1] is newest and type(newest) is list and not newest
        may_skip = self._pairs_as_arrays and fills_new_list and id(newest) not in self._shared_sizes
        if may_skip and (run := pair_run(self._data, self._stream.tell() - 1)):
            pairs, end = run
            self._stack[-1] = self._memo[key] = pairs
            self._next_memo += len(pairs)
            self._stream.seek(end)
            return
        if len(self._marked) > MAX_NESTING:
            raise self._too_deep()
        self._marked.append(self._stack)
        self._stack = []

    def _pop_marked(self) -> list[Any]:
        items, self._stack = self._stack, self._marked.pop()
        return items

    def _to_fill(self, kind: type) -> Any:
        """The container on top of the stack. One that is shared was measured, so it may not grow."""
        container = self._stack[-1]
        if self._pairs_as_arrays and isinstance(container, np.ndarray):
            raise _ShortcutError
        if id(container) in self._shared_sizes:
            raise InputError(f"{self._source}: a list or dict in this pickle contains itself.")
        if type(container) is not kind:
            raise TypeError(f"no {kind.__name__} to fill")
        return container

    def _set_items(self, items: list[Any]) -> None:
        keys, values = items[::2], items[1::2]
        if not all(isinstance(key, str) or (type(key) is int and abs(key) < 2**32) for key in keys):
            raise InputError(f"{self._source}: a dict in this pickle has a key that is no text or index.")
        self._to_fill(dict).update(zip(keys, values, strict=True))

    def _remember(self, key: int) -> None:
        value = self._memo[key] = self._stack[-1]
        self._last_memo = (value, key)
        self._next_memo += 1
        if type(value) is Unfinished:
            self._unfinished_keys[id(value)] = key

    def _recall(self, key: int) -> Any:
        if self._pairs_as_arrays and key not in self._memo:
            raise _ShortcutError
        value = self._memo[key]
        self._repeats_left -= self._size(value, depth=0)
        if self._repeats_left < 0:
            raise InputError(
                f"{self._source}: this pickle repeats its parts so often that it stands for far more data "
                "than it holds."
            )
        return value

    def _size(self, value: Any, depth: int) -> int:
        """How many values this stands for when all that it shares is written out."""
        if isinstance(value, np.ndarray):
            return value.size + 1
        if isinstance(value, str | bytes):
            return len(value) // 8 + 1
        if isinstance(value, Unfinished):
            raise TypeError("an array is used before it is whole")
        if not isinstance(value, list | tuple | dict):
            return 1
        if depth > MAX_NESTING:
            raise self._too_deep()
        if id(value) not in self._shared_sizes:
            parts = value.values() if isinstance(value, dict) else value
            self._shared_sizes[id(value)] = 1 + sum(self._size(part, depth + 1) for part in parts)
            self._shared.append(value)
        return self._shared_sizes[id(value)]

    def _call(self, function: object, arguments: object) -> None:
        if not isinstance(function, Allowed) or function.make is None or not isinstance(arguments, tuple):
            raise TypeError("this cannot be called")
        self._stack.append(function.make(self._source, *arguments))

    def _finish(self, unfinished: object, state: object) -> None:
        if not isinstance(unfinished, Unfinished) or not isinstance(state, tuple):
            raise TypeError("this takes no state")
        self._stack.append(unfinished.finish(state))
        if (key := self._unfinished_keys.pop(id(unfinished), None)) is not None:
            self._memo[key] = self._stack[-1]

    def _too_deep(self) -> InputError:
        return InputError(f"{self._source}: the lists in this pickle are nested too deeply.")
