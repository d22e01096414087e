"""The alternative solutions that a method such as SR-GCWS kept."""

from cvrptui.experiment.results import alternative_class
from cvrptui.methods.attempt import Alternative
from cvrptui.tui import spelling
from cvrptui.tui.widgets.columns import Column, widest
from cvrptui.tui.widgets.table import Table

Pooled = tuple[int, Alternative]  # with its number, from 1


class PoolTable(Table[Pooled]):
    def __init__(self) -> None:
        super().__init__(id="pool", identity=lambda row: row[0], words=self._class)
        self._bks: float | None = None

    def show_pool(self, pool: list[Alternative], bks: float | None) -> None:
        self._bks = bks
        costs = widest((spelling.cost(alternative.cost) for alternative in pool), "Cost")
        self.columns = [
            Column("#", len(str(len(pool))), lambda row: str(row[0]), right=True, spare=1),
            Column(
                "Cost", costs, lambda row: spelling.cost(row[1].cost), lambda row: row[1].cost, right=True
            ),
            Column("Veh", 3, lambda row: str(row[1].vehicles), lambda row: row[1].vehicles, right=True),
            Column(
                "Loads",
                5,
                lambda row: f"{row[1].load_balance:.0%}",
                lambda row: -row[1].load_balance,
                right=True,
            ),
            Column(
                "Lengths",
                7,
                lambda row: f"{row[1].length_balance:.0%}",
                lambda row: -row[1].length_balance,
                right=True,
            ),
            Column("Class", 5, self._class, self._class, right=True),
        ]
        self.show(list(enumerate(pool, start=1)))

    def _class(self, row: Pooled) -> str:
        return alternative_class(row[1].cost, self._bks)
