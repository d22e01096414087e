"""Batch folders whose runs end as a test says, without running anything."""

from datetime import UTC, datetime
from pathlib import Path

from cvrptui.experiment.plan.grid import parse_grid
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.recording import make_row
from cvrptui.experiment.results import RunDetails
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.bounds import BoundLog
from cvrptui.experiment.storage.manifest import Manifest, Start, describe_machine, software
from cvrptui.experiment.storage.store import open_store
from cvrptui.methods.attempt import Attempt, TracePoint
from cvrptui.problem.solution import Route, Solution
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.document import report_text

AWKWARD = "=1+1 <script>a</script> \\input{x} $y_1$ & #50% |*b*| [l](u) ../../é漢\x1b[31m"
TEN = ["A-n32-k5", "A-n33-k5", "A-n33-k6", "A-n34-k5", "A-n36-k5"]
TEN += ["B-n31-k5", "B-n34-k5", "E-n22-k4", "E-n76-k7", "M-n121-k7"]


class BatchInMemory(Batch):
    """Far quicker to make than a folder, for tests that need hundreds."""

    damage = None

    def __init__(self, plan, outcome):
        self.manifest = Manifest(created=datetime.now(UTC), plan=plan)
        self.folder, self.rows, self._details = Path("in-memory"), {}, {}
        self.bounds, self.false_bounds = BoundLog(self.folder), {}
        for run in plan.runs():
            if attempt := outcome(run):
                self.rows[run.key] = make_row(run, attempt, run.budget)
                self._details[run.key] = RunDetails.of(attempt)

    def details(self, key):
        return self._details[key]


def labelled(*labels):
    """Solvers that honour every route rule."""
    return [{"use": "ruin-recreate", "label": label} for label in labels]


def ended(run, *steps, extra_routes=0, status="ok", walk=None, routes=None, left_out=0):
    """`steps` are (seconds, cost) pairs, or just a last cost."""
    reference = run.instance.reference
    vehicles = routes or ((reference and reference.fleet.limit) or 4) + extra_routes
    steps = [step if isinstance(step, tuple) else (1.0, step) for step in steps]
    return Attempt(
        status=status,
        error=None if status == "ok" else f"it {status}",
        seconds=10.0,
        cpu_seconds=9.0,
        solution=Solution([Route(0, [list(range(1, run.instance.customers + 1))])]) if steps else None,
        trace=[TracePoint(seconds, 1, cost, vehicles, "ok", left_out) for seconds, cost in steps],
        walk_cost=walk,
        walk_vehicles=walk and vehicles,
    )


def above_bks(run, percent):
    return ended(run, run.instance.reference.bks * (1 + percent / 100))


def by_gaps(**gaps):
    """An outcome from each solver's gaps, as {instance: [gap of each seed]}. None is a failed run."""

    def outcome(run):
        gap = gaps[run.solver.label][run.instance.name][run.seed - 1]
        return ended(run, status="failed") if gap is None else above_bks(run, gap)

    return outcome


def _prepare(workspace, grid):
    grid = {"instances": ["E-n22-k4"], "solver": labelled("a"), "seconds": 10, **grid}
    return prepare(parse_grid(grid), workspace, workspace)


def planned(**grid):
    return _prepare(Path(), grid).plan


def in_memory(outcome, **grid):
    return BatchInMemory(planned(**grid), outcome)


def made_up(folder, outcome, **grid):
    """`outcome` takes a run, and gives its attempt or None for a run that has not ended."""
    prepared = _prepare(folder.parent, grid)
    with open_store(
        folder, prepared, Start(workers=1, software=software(), machine=describe_machine())
    ) as store:
        for run in prepared.plan.runs():
            if attempt := outcome(run):
                store.add(run, make_row(run, attempt, run.budget), RunDetails.of(attempt))
    return Batch(folder)


def words(text, first):
    """Of the first line that starts with that word."""
    return next(line.split() for line in text.splitlines() if line.split()[:1] == [first])


def with_own_solution(folder, routes):
    """The keys of a grid with `fleet = "fewest"` whose instance has a NAME.sol with these routes.

    Its four customers are all 10 from the depot and 100 from each other. So 2 routes cost 240 and 4 cost 80.
    """
    rows = [[0 if i == j else 10 if 0 in (i, j) else 100 for j in range(5)] for i in range(5)]
    lines = ["NAME : star", "TYPE : CVRP", "DIMENSION : 5", "CAPACITY : 4", "EDGE_WEIGHT_TYPE : EXPLICIT"]
    lines += [
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
        *(" ".join(map(str, r)) for r in rows),
    ]
    lines += ["DEMAND_SECTION", "1 0", "2 1", "3 1", "4 1", "5 1", "DEPOT_SECTION", "1", "-1", "EOF"]
    (folder / "star.vrp").write_text("\n".join(lines))
    listed = (f"Route #{number}: {' '.join(map(str, route))}\n" for number, route in enumerate(routes, 1))
    (folder / "star.sol").write_text("".join(listed))
    return {"instances": [str(folder / "star.vrp")], "fleet": "fewest"}


def render_report(batch, format):
    return report_text(Analysis(batch), format) + "\n"
