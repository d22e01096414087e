import pytest

from cvrptui.bounds import search
from cvrptui.bounds.watch import StopSearch


@pytest.fixture
def without_solver(monkeypatch):
    """A bound never passes the best solution's cost, so the solver's optimum would hide a false one."""

    def stop_at_second_call(self, seconds):
        if self._watch.solver_seconds:
            raise StopSearch("stalled")
        self._watch.solver_seconds = 1e-9

    monkeypatch.setattr(search._Search, "_solve", stop_at_second_call)
