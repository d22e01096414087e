"""Batch folders whose runs end as a test says, without running anything."""

from cvrptui.experiment.plan.grid import parse_grid
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.results import RunDetails, make_row
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.manifest import Start, describe_machine, software
from cvrptui.experiment.storage.store import open_store
from cvrptui.methods.attempt import Attempt, TracePoint

AWKWARD = "=1+1 <script>a</script> \\input{x} $y_1$ & #50% |*b*| [l](u) ../../é漢\x1b[31m"
TEN = ["A-n32-k5", "A-n33-k5", "A-n33-k6", "A-n34-k5", "A-n36-k5"]
TEN += ["B-n31-k5", "B-n34-k5", "E-n22-k4", "E-n76-k7", "M-n121-k7"]


def labelled(*labels):
    return [{"use": "cws", "label": label} for label in labels]


def ended(run, *steps, extra_routes=0, status="ok", walk=None):
    """`steps` are (seconds, cost) pairs, or just a last cost."""
    reference = run.instance.reference
    vehicles = ((reference and reference.fleet.limit) or 4) + extra_routes
    steps = [step if isinstance(step, tuple) else (1.0, step) for step in steps]
    return Attempt(
        status=status,
        error=None if status == "ok" else f"it {status}",
        seconds=10.0,
        routes=[list(range(1, run.instance.customers + 1))] if steps else None,
        trace=[TracePoint(seconds, 1, cost, vehicles, "ok") for seconds, cost in steps],
        walk_cost=walk,
        walk_vehicles=walk and vehicles,
    )


def above_bks(run, percent):
    return ended(run, run.instance.reference.bks * (1 + percent / 100))


def made_up(folder, outcome, **grid):
    """`outcome` takes a run, and gives its attempt or None for a run that has not ended."""
    grid = {"instances": ["E-n22-k4"], "solver": labelled("a"), "seconds": 10, **grid}
    prepared = prepare(parse_grid(grid), folder.parent, folder.parent)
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
