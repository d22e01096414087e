"""A small real fleet, and a solution of it whose times can be worked out by hand."""

from made_up_batches import made_up

from cvrptui import Instance
from cvrptui.methods.attempt import Attempt, Frame, TracePoint
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution

# A kilometre takes a minute. The piano fits in no vehicle.
FLEET = Instance(
    name="day",
    labels=["North", "South", "Bakery", "Kiosk", "School", "Hotel", "Piano"],
    coordinates=[(0, 40), (0, 0), (30, 40), (0, 70), (40, 0), (40, 30), (20, 20)],
    demands=[0, 0, 4, 3, 5, 6, 50],
    capacity=4,
    depot_count=2,
    vehicle_types=[
        {"name": "van", "count": 2, "depot": 0, "trips": 2},
        {"name": "lorry", "depot": 1, "capacities": [20], "fixed_cost": 100},
    ],
    speed=60,
    shift=(480, 1020),
    service_time=15,
    reload_time=10,
    time_windows=[(0, 1440), (0, 1440), (0, 510), (0, 1440), (0, 520), (630, 700), (0, 1440)],
    allow_unserved=True,
)
EARLY = Solution([Route(1, [[4, 5]])])
BEST = Solution([Route(1, [[4, 5]]), Route(0, [[2], [3]])])


def found(*solutions):
    """A run that found these in turn, a second apart."""
    attempt = Attempt("ok", seconds=5.0, solution=solutions[-1])
    for second, solution in enumerate(solutions, start=1):
        verdict = check(Problem(FLEET), solution)
        attempt.trace.append(TracePoint(second, 1, verdict.cost, verdict.vehicles, "ok", verdict.left_out))
        attempt.frames.append(Frame(second, verdict.cost, solution))
        attempt.distance = verdict.distance
    return attempt


def fleet_batch(folder, monkeypatch):
    """Seed 1 leaves out only the piano. Seed 2 is cheaper, and leaves out three stops."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    (file := folder.parent / "day.vrp").touch()
    monkeypatch.setattr("cvrptui.experiment.plan.instances.load_instance", lambda path, options: FLEET)
    runs = {1: found(EARLY, BEST), 2: found(EARLY)}
    return made_up(folder, lambda run: runs[run.seed], instances=[str(file)], seeds=2)
