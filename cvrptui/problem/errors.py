"""The error that bad input raises, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user can put right. The message says where, what, and what to do."""

    def add_sentence(self, sentence: str) -> None:
        """For a caller that knows more about the cause than the code that raised the error."""
        self.args = (f"{self.args[0]} {sentence}", *self.args[1:])


class OptionNeededError(InputError):
    """A refusal that one of the problem's options would settle. `option` is its key, such as "depot".

    For the option "columns", `role` is the role that needs a column.
    """

    def __init__(self, message: str, option: str, role: str = "") -> None:
        super().__init__(message, option, role)  # with all three, the error survives pickling
        self.option, self.role = option, role

    def __str__(self) -> str:
        return str(self.args[0])


def wrong_argument(name: str, wanted: str, value: object) -> InputError:
    return InputError(f"{name} must be {wanted}, not {value!r:.80}.")


def suggestion(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the valid name nearest to a mistyped one, or else the choices."""
    by_lower_case = {choice.lower(): choice for choice in valid}
    if not by_lower_case:
        return "There is none to choose from."
    few = len(by_lower_case) <= 20
    nearest = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.5 if few else 0)
    if nearest:
        return f"Did you mean {by_lower_case[nearest[0]]!r}?"
    return f"Choose from {', '.join(by_lower_case.values())}."
