"""The dialogs of the plan view: where a stop is to go, and how to solve again."""

import math
from pathlib import Path
from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted, format_cost
from cvrptui.tui.dialogs.dialog import Dialog
from cvrptui.tui.dialogs.form import FieldSpec, Form
from cvrptui.tui.display.styled_text import StyledText, styled_lines
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.edited_plan import EditedPlan, StopMove
from cvrptui.tui.model.replanner import SolveRequest
from cvrptui.tui.model.settings import parse_value
from cvrptui.tui.widgets.table.columns import WidgetColumn
from cvrptui.tui.widgets.table.table import RowTable

_MOST_RULES_SHOWN = 2


class MovePicker(Dialog[StopMove]):
    """Lists the routes that a stop could go to, with what each would cost and break."""

    AUTO_FOCUS = "#moves"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", "Move", key_display="enter", priority=True)
    ]

    def __init__(
        self, appearance: Appearance, plan: EditedPlan, stop_name: str, moves: list[StopMove]
    ) -> None:
        super().__init__(f"Move {stop_name}")
        instance, driven = plan.problem.instance, plan.verdict.driven

        def vehicle(move: StopMove) -> str:
            return instance.vehicle_of_type[move.route.vehicle_type].name

        columns = [
            WidgetColumn[StopMove]("To route", 8, lambda m: str(m.number) if m.number in driven else "new"),
            *(
                [WidgetColumn[StopMove]("Vehicle", 7, vehicle, max_width=24)]
                if instance.vehicle_types
                else []
            ),
            WidgetColumn[StopMove]("Stops", 5, lambda move: str(len(move.route.customers)), align_right=True),
            WidgetColumn[StopMove](
                "Cost", 8, lambda move: format_difference(move.extra_cost), align_right=True
            ),
            WidgetColumn[StopMove]("Breaks", 10, _breaks_cell),
        ]
        self._moves = moves
        self._table = RowTable(appearance, columns, id="moves", identity=id, empty="No other route is free.")

    def compose_body(self) -> ComposeResult:
        yield self._table
        yield Static(id="error")

    def on_mount(self) -> None:
        self._table.show(self._moves)

    @on(RowTable.Moved)
    def _show_broken_rules(self) -> None:
        broken = self._table.current.broken[:_MOST_RULES_SHOWN] if self._table.current else []
        self.query_one("#error", Static).update(styled_lines("\n".join(map(str, broken)), "error"))

    @on(RowTable.Chosen)
    def action_choose(self) -> None:
        self.dismiss(self._table.current)


class SolveAgainForm(Form[SolveRequest]):
    SUBMIT_LABEL = "Solve"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", SUBMIT_LABEL, key_display="enter", priority=True)
    ]

    def __init__(self, last: SolveRequest, workspace: Path) -> None:
        change_hint = "A stop goes to another route only if that saves more than this. Locked routes stay."
        balance_hint = "Make the longest route as short as possible, with the vehicles that there are."
        specs = [
            FieldSpec("seconds", f"{last.seconds:g}", "How long to search."),
            FieldSpec("change cost", f"{last.change_cost:g}", change_hint),
            FieldSpec("balance", "yes" if last.balance else "no", balance_hint, options=("no", "yes")),
        ]
        super().__init__("Solve again from this plan", specs, workspace)

    def check(self) -> None:
        if self._number("seconds") == 0:
            raise InputError("The seconds must be above 0.")
        self._number("change cost")

    def submit(self) -> None:
        balance = self.answers["balance"] == "yes"
        self.dismiss(SolveRequest(self._number("seconds"), self._number("change cost"), balance))

    def _number(self, name: str) -> float:
        value = parse_value(self.answers[name])
        if type(value) not in (int, float) or not 0 <= value < math.inf:
            raise InputError(f"The {name} must be a number from 0 up.")
        return float(value)


def format_difference(cost: float) -> str:
    return f"{'-' if round(cost, 6) < 0 else '+'}{format_cost(abs(round(cost, 6)))}"


def _breaks_cell(move: StopMove) -> StyledText:
    return (
        StyledText(counted(len(move.broken), "rule"), "error")
        if move.broken
        else StyledText("nothing", "success")
    )
