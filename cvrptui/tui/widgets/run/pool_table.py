"""The alternative solutions that a method such as SR-GCWS kept."""

from cvrptui.experiment.results import alternative_class
from cvrptui.methods.attempt import Alternative
from cvrptui.tui.display.formatting import (
    format_optional_cost,
)
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.widgets.table.columns import WidgetColumn, max_width_of
from cvrptui.tui.widgets.table.table import RowTable

NumberedAlternative = tuple[int, Alternative]  # numbered from 1


class PoolTable(RowTable[NumberedAlternative]):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__(appearance, id="pool", identity=lambda row: row[0], search_text=self._classify)
        self._bks: float | None = None

    def show_pool(self, pool: list[Alternative], bks: float | None) -> None:
        self._bks = bks
        costs = max_width_of((format_optional_cost(alternative.cost) for alternative in pool), "Cost")
        self.columns = [
            WidgetColumn("#", len(str(len(pool))), lambda row: str(row[0]), align_right=True, drop_order=1),
            WidgetColumn(
                "Cost",
                costs,
                lambda row: format_optional_cost(row[1].cost),
                lambda row: row[1].cost,
                align_right=True,
            ),
            WidgetColumn(
                "Veh", 3, lambda row: str(row[1].vehicles), lambda row: row[1].vehicles, align_right=True
            ),
            WidgetColumn(
                "Loads",
                5,
                lambda row: f"{row[1].load_balance:.0%}",
                lambda row: -row[1].load_balance,
                align_right=True,
            ),
            WidgetColumn(
                "Lengths",
                7,
                lambda row: f"{row[1].length_balance:.0%}",
                lambda row: -row[1].length_balance,
                align_right=True,
            ),
            WidgetColumn("Class", 5, self._classify, self._classify, align_right=True),
        ]
        self.show(list(enumerate(pool, start=1)))

    def _classify(self, row: NumberedAlternative) -> str:
        return alternative_class(row[1].cost, self._bks)
