"""Reading plain data from a pickle without running code.

Python's own unpickler is not safe even with an allow-list: a few bytes make it reserve gigabytes for its
memo, or hash a tuple that contains another a billion times. So this follows the instructions itself, as
`pickletools` decodes them, and knows only those that build lists, tuples, dicts, numbers and arrays.
"""

import io
import pickle
import pickletools
import re
from collections.abc import Callable
from functools import partial
from typing import IO, Any

import numpy as np

from cvrptui.formats.containers.pickled_numpy import (
    ONLY_PLAIN_DATA,
    Allowed,
    Unfinished,
    allowed_name,
)
from cvrptui.formats.containers.pickled_runs import NUMBER_CODES, number_run, pair_run, without_frames
from cvrptui.formats.limits import MAX_NESTING, MAX_PICKLE_STEPS, MAX_REPEATED_VALUES
from cvrptui.problem.errors import InputError

PICKLE_START = re.compile(rb"\x80[\x02-\x05]")

_Step = tuple[
    Callable[..., object], Callable[[IO[bytes]], Any] | None
]  # an action, and its argument's reader

_LITERALS = {"BININT", "LONG1", "INT", "BINUNICODE", "SHORT_BINUNICODE"}
_LITERALS |= {"BINUNICODE8", "BINSTRING", "SHORT_BINSTRING", "BINBYTES", "SHORT_BINBYTES", "BINBYTES8"}
_CONSTANTS = {"NONE": None, "NEWTRUE": True, "NEWFALSE": False, "EMPTY_TUPLE": ()}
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
        stream, steps = self._stream, self._steps()
        for _ in range(MAX_PICKLE_STEPS):
            code = stream.read(1)
            if code == pickle.STOP:
                return self._stack.pop()
            follow, read_argument = steps[code]
            if read_argument:
                follow(read_argument(stream))
            else:
                follow()
        raise InputError(f"{self._source}: this pickle has too many parts. Save the data as an .npz file.")

    def _steps(self) -> dict[bytes, _Step]:
        """What to do for each of pickle's instructions. Those that are not named here are refused."""
        push, pop = self._push, self._pop
        actions: dict[str, Callable[..., object]] = {
            **dict.fromkeys(_LITERALS, push),
            **{name: partial(push, value) for name, value in _CONSTANTS.items()},
            **dict.fromkeys(("PROTO", "FRAME"), lambda _: None),
            **dict.fromkeys(("BINPUT", "LONG_BINPUT"), self._remember),
            **dict.fromkeys(("BINGET", "LONG_BINGET"), self._recall),
            **dict.fromkeys(("GLOBAL", "INST"), lambda name: self._look_up(*name.split(" ", 1))),
            "MEMOIZE": lambda: self._remember(self._next_memo),
            "MARK": self._mark,
            "BYTEARRAY8": lambda data: push(bytes(data)),
            "EMPTY_LIST": lambda: push([]),
            "APPEND": lambda: self._append(pop(1)),
            "APPENDS": lambda: self._append(self._pop_marked()),
            "TUPLE": lambda: push(tuple(self._pop_marked())),
            "TUPLE1": lambda: push(tuple(pop(1))),
            "TUPLE2": lambda: push(tuple(pop(2))),
            "TUPLE3": lambda: push(tuple(pop(3))),
            "EMPTY_DICT": lambda: push({}),
            "SETITEM": lambda: self._set_items(pop(2)),
            "SETITEMS": lambda: self._set_items(self._pop_marked()),
            "STACK_GLOBAL": lambda: self._look_up(*pop(2)),
            "REDUCE": lambda: self._call(*pop(2)),
            "BUILD": lambda: self._finish(*pop(2)),
        }
        steps: dict[bytes, _Step] = {}
        for opcode in pickletools.opcodes:
            code = opcode.code.encode("latin-1")
            if code[0] in NUMBER_CODES:
                steps[code] = (self._push_numbers, None)
            elif opcode.name in actions:
                steps[code] = (actions[opcode.name], opcode.arg.reader if opcode.arg else None)
            else:
                steps[code] = (partial(self._refuse, opcode.name), None)
        return steps

    def _refuse(self, instruction: str) -> None:
        refused = _REFUSED_TYPES.get(instruction, f"the instruction {instruction}")
        raise InputError(f"{self._source}: this pickle has {refused}, which is refused. {ONLY_PLAIN_DATA}")

    def _push(self, value: object) -> None:
        self._stack.append(value)

    def _push_numbers(self) -> None:
        numbers, end = number_run(self._data, self._stream.tell() - 1)
        self._stack += numbers
        self._stream.seek(end)

    def _pop(self, count: int) -> list[Any]:
        items = self._stack[-count:]
        if len(items) < count:
            raise IndexError("the stack is empty")
        del self._stack[-count:]
        return items

    def _append(self, items: list[Any]) -> None:
        self._to_fill(list).extend(items)

    def _look_up(self, module: object, name: object) -> None:
        self._push(allowed_name(module, name, self._source))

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

    def _recall(self, key: int) -> None:
        if self._pairs_as_arrays and key not in self._memo:
            raise _ShortcutError
        value = self._memo[key]
        self._repeats_left -= self._size(value, depth=0)
        if self._repeats_left < 0:
            raise InputError(
                f"{self._source}: this pickle repeats its parts so often that it stands for far more data "
                "than it holds."
            )
        self._stack.append(value)

    def _size(self, value: Any, depth: int) -> int:
        """How many values this stands for when all that it shares is written out."""
        kind = type(value)
        if kind is np.ndarray:
            return int(value.size) + 1
        if kind is str or kind is bytes:
            return len(value) // 8 + 1
        if kind is Unfinished:
            raise TypeError("an array is used before it is whole")
        if kind not in (list, tuple, dict):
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
