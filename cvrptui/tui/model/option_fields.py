"""The fields of the instance form, which come from the declarations of the problem's options."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cvrptui.formats.customers.preview import TablePreview
from cvrptui.problem.options import OPTIONS, Option, ProblemOptions, kinds, parse_options
from cvrptui.problem.text import format_amount, format_cost
from cvrptui.tui.model.inspection import Inspection

# For the roles whose names do not say what their columns hold.
_SHORT_LABELS = {"skip_bad_rows": "skip bad", "split_orders": "split"}  # for a screen of 80 columns
_ROLE_HINTS = {
    "service": "the time spent at each stop",
    "earliest": "the earliest time at which service may begin",
    "latest": "the latest time at which service may begin",
    "window": "when service may begin, as in 09:00-11:30",
    "release": "when each stop's order is ready to be loaded",
    "pickup": "what is taken on board at each stop",
    "prize": "what it costs to leave a stop out",
    "needs": "the skills that a stop's vehicle must have",
    "vehicle": "the name of the vehicle that must serve a stop",
}


@dataclass(frozen=True)
class OptionField:
    """An option has one field, except that the columns have one for each role."""

    key: str
    role: str = ""

    @property
    def option(self) -> Option:
        return OPTIONS[self.key]

    @property
    def label(self) -> str:
        return self.role or _SHORT_LABELS.get(self.key, self.key.replace("_", " "))

    @property
    def group(self) -> str:
        if self.role:
            return "Columns"
        return "Data" if self.option.stage == "reading" else "Rules"

    @property
    def takes_header(self) -> bool:
        """Whether its value is one of the customer list's headers."""
        return self.role not in ("", *kinds.MATRIX_ROLES)

    @property
    def hint(self) -> str:
        if self.role in kinds.MATRIX_ROLES:
            return f"The header of the {self.role}s, in a matrix that has several measures."
        content = _ROLE_HINTS.get(self.role, f"each stop's {self.role}")
        return f"The column that gives {content}." if self.role else self.option.help

    def could_settle(self, found: Inspection) -> bool:
        """Whether a value in this field could settle the inspection's error."""
        return self.role == found.needed_role if self.role else self.key == found.needed_option

    def format(self, options: ProblemOptions) -> str:
        value: Any = options.get(self.key)
        if value is None:
            return ""
        return str(value.get(self.role, "")) if self.role else self.option.kind.format(value)[0]

    def format_default(self, found: Inspection, table: TablePreview | None) -> str:
        """What holds while the field is empty, as far as the file has been understood."""
        if self.role:
            return table.roles.get(self.role, "") if table else ""
        if self.key == "sheet":
            return table.sheet if table else ""
        if self.key == "depot":
            return found.instance.labels[0] if found.instance and found.instance.labels else ""
        if self.key == "bks":
            return format_cost(found.reference.bks) if found.reference else ""
        if found.problem is None:
            return ""
        if self.option.stage == "convention":
            return str(getattr(found.problem, self.key, ""))
        # Most other options set the instance's field of the same name.
        value = getattr(found.problem.instance, self.key, None)
        if isinstance(value, bool | str):
            return self.option.kind.format(value)[0]
        if not (isinstance(value, int | float) and value):
            return ""
        return "unlimited" if value == math.inf else format_amount(value)


class _StartField(OptionField):
    """It is no option of the problem, so it is not kept for the next day."""

    @property
    def option(self) -> Option:
        hint = "Yesterday's plan, as JSON or a table. Enter then opens it, to edit it and solve again."
        return Option("--start", kinds.MatrixSource("FILE"), "reading", hint)


START = _StartField("start")
FIELDS = [
    OptionField(key, role)
    for key, option in OPTIONS.items()
    for role in (kinds.COLUMN_ROLES if isinstance(option.kind, kinds.Columns) else [""])
]
_AFTER_VEHICLES = FIELDS.index(OptionField("vehicles")) + 1
FORM_FIELDS = [*FIELDS[:_AFTER_VEHICLES], START, *FIELDS[_AFTER_VEHICLES:]]


def parse_fields(texts: Mapping[OptionField, str]) -> ProblemOptions:
    """An empty field leaves its option out. Raises InputError for a text that its option does not take."""
    typed = defaultdict(list)
    for field, text in texts.items():
        if text and field is not START:
            typed[field.key].append(f"{field.role}={text}" if field.role else text)
    return parse_options(typed)
