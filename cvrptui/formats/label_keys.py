"""How a place in one table is recognised in another."""

import re

from cvrptui.problem.text import fold_text

# The apostrophe that a CSV file has before a name such as +Bar.
_FORMULA_GUARD = re.compile(r"^'(?=\s*[=+@-])")
_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:[.,]0+)?")


def label_key(label: str) -> str:
    """One spelling for "Mill" and "MILL", and for 7, 007 and 7.0."""
    whole = _WHOLE_NUMBER.fullmatch(label)
    return whole[1] if whole else " ".join(fold_text(_FORMULA_GUARD.sub("", label)).split())
