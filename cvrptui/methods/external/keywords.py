"""Which keywords a user's Python function takes.

Importing the function runs the user's code, so this asks in a process of its own. As a program it takes
module:function and some names, and prints those that the function takes as its last line.
"""

import inspect
import json
import pkgutil
import subprocess
import sys
from collections.abc import Collection

_LONGEST_IMPORT = 300  # seconds
_POSITIONAL_ARGUMENTS = (None, None, None)  # the problem, the seconds and the seed


def keywords_taken(target: str, folder: str, names: Collection[str]) -> list[str]:
    """Those of `names` that the function takes. If it cannot be imported, its run will say why."""
    module_path = json.dumps([folder, *sys.path] if folder else sys.path)
    command = [sys.executable, "-P", "-m", __name__, target, module_path, *names]
    try:
        answer = subprocess.run(
            command, cwd=folder or None, capture_output=True, timeout=_LONGEST_IMPORT, check=True
        )
        return list(json.loads(answer.stdout.splitlines()[-1]))
    except (OSError, subprocess.SubprocessError, ValueError, IndexError):
        return []


def _takes(signature: inspect.Signature, name: str) -> bool:
    try:
        signature.bind_partial(*_POSITIONAL_ARGUMENTS, **{name: None})
    except TypeError:
        return False
    return True


def _answer(target: str, module_path: str, *names: str) -> None:
    sys.path[:0] = json.loads(module_path)
    signature = inspect.signature(pkgutil.resolve_name(target))
    print("\n" + json.dumps([name for name in names if _takes(signature, name)]))


if __name__ == "__main__":
    _answer(*sys.argv[1:])
