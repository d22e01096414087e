import pickle
import tomllib

import pytest
import tomli_w
from batches import prepare_file

from cvrptui.experiment.plan.grid import parse_grid
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.plan.solvers import list_solvers, save_config
from cvrptui.experiment.plan.writing import as_grid
from cvrptui.methods.clock import Budget
from cvrptui.problem.errors import InputError


@pytest.fixture
def plan(tmp_path):
    def make(**keys):
        return prepare(parse_grid({"instances": ["E-n22-k4"], **keys}), tmp_path, tmp_path).plan

    return make


def test_lists_are_axes_and_labels_name_what_differs(plan):
    solvers = [{"use": "binary-cws-mcs", "prng": ["lehmer", "eicg"], "rollouts": [5, 50]}, {"use": "cws"}]
    made = plan(instances=["E-n22-k4", "E-n2*"], seeds=3, solver=solvers)
    assert [instance.name for instance in made.instances] == ["E-n22-k4", "E-n23-k3"]
    assert made.run_count == len({run.key for run in made.runs()}) == 2 * 5 * 3
    assert made.solvers[1].label == "binary-cws-mcs prng=lehmer rollouts=50"
    assert made.solvers[1].variant == "binary-cws-mcs rollouts=50"
    assert made.solvers[4].label == "cws"


def test_a_list_setting_needs_a_list_of_lists_to_be_an_axis(plan):
    one = plan(seconds=1, solver=[{"use": "command", "argv": ["echo", "a"]}])
    two = plan(seconds=1, solver=[{"use": "command", "argv": [["echo", "a"], ["echo", "b"]]}])
    assert [solver.params["argv"] for solver in one.solvers + two.solvers] == [["echo", x] for x in "aab"]


def test_a_solvers_own_budget_seeds_and_instances_replace_the_grids(plan):
    own = {"use": "cws", "iterations": 7, "seeds": [9], "instances": ["*k3"]}
    made = plan(instances=["E-n22-k4", "E-n23-k3"], seconds_per_customer=0.5, solver=[{"use": "nni"}, own])
    assert [(run.instance.name, run.seed, run.budget) for run in made.runs()] == [
        ("E-n22-k4", 1, Budget(10.5)),
        ("E-n23-k3", 1, Budget(11)),
        ("E-n23-k3", 9, Budget(None, 7)),
    ]


def test_budgets_and_threads_are_axes_too(plan):
    made = plan(solver=[{"use": "ruin-recreate", "seconds": [1, 2.5], "threads": [1, 2]}])
    efforts = [(run.budget.seconds, run.solver.threads) for run in made.runs()]
    assert efforts == [(1, 1), (1, 2), (2.5, 1), (2.5, 2)]
    assert made.solvers[3].label == "ruin-recreate seconds=2.5 threads=2"


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"seconds": []}, "seconds must be"),
        ({"iterations": [5, 0]}, "iterations must be"),
        ({"seconds": [1] * 200, "iterations": [1] * 200}, "more than 10,000 combinations"),
    ],
)
def test_a_bad_axis_of_budgets_is_refused(plan, keys, cause):
    with pytest.raises(InputError, match=cause):
        plan(solver=[{"use": "nni", **keys}])


def test_a_list_of_budgets_for_the_whole_grid_is_told_where_it_belongs(plan):
    with pytest.raises(InputError, match=r"seconds must be one number here. A \[\[solver\]\] table"):
        plan(seconds=[1, 2])


def test_a_run_travels_without_the_other_seeds(plan):
    few, many = (next(iter(plan(seeds=seeds, solver=[{"use": "cws"}]).runs())) for seeds in (1, 5000))
    assert len(pickle.dumps(many.isolated())) == len(pickle.dumps(few.isolated()))
    assert (many.isolated().key, many.isolated().budget) == (many.key, many.budget)


def test_a_table_is_laid_over_its_config(plan, tmp_path):
    save_config(tmp_path, "mine", {"use": "binary-cws-mcs", "rollouts": 9, "prng": "icg", "seconds": 3})
    (solver,) = plan(solver=[{"use": "mine", "prng": "mrg"}]).solvers
    assert (solver.label, solver.params["rollouts"], solver.prng, solver.budget.seconds) == (
        "mine",
        9,
        "mrg",
        3,
    )


def test_the_resolved_grid_gives_the_same_plan(plan, tmp_path):
    (tmp_path / "stops.csv").write_text("name,x,y,demand\ndepot,0,0,0\na,3,4,1\n")
    first = plan(
        instances=["E-n31-k7", {"use": "stops.csv", "capacity": 5, "fleet": 2}, "E-n22-k4"],
        skip_missing=True,
        seconds=2,
        gates={"mean_gap": 1},
        solver=[{"use": "binary-cws", "prng": ["lcg", "mrg"]}, {"use": "command", "argv": ["echo", "x"]}],
    )
    resolved = parse_grid(tomllib.loads(tomli_w.dumps(as_grid(first))))
    assert first.missing == ["E-n31-k7"]
    second = prepare(resolved, tmp_path / "other", tmp_path / "other").plan
    as_given = {"instances": {"__all__": {"options"}}}  # the resolved grid spells out the rounding
    assert second.model_dump(exclude=as_given) == first.model_dump(exclude=as_given)
    assert as_grid(second) == as_grid(first)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"secnds": 5}, "Did you mean 'seconds'"),
        ({"gates": {"meangap": 1}}, "Did you mean 'mean_gap'"),
        ({"rounding": "rond"}, "Did you mean 'round'"),
        ({"solver": [{"use": "binary-cw"}]}, "Did you mean 'binary-cws'"),
        ({"solver": [{"use": "binary-cws", "prng": ["lcg", "lemer"]}]}, "Did you mean 'lehmer'"),
        ({"solver": [{"use": "binary-cws-mcs", "rolouts": 3}]}, "Did you mean 'rollouts'"),
        ({"solver": [{"use": "cws", "secs": 3}]}, "Did you mean 'seconds'"),
        ({"solver": [{"method": "cws"}]}, "needs use"),
        ({"solver": [{"use": "cws"}, {"use": "cws"}]}, "twice"),
        ({"solver": [{"use": "cws", "threads": 2}]}, "one thread"),
        ({"solver": [{"use": "binary-cws", "prng": []}]}, "empty list"),
        ({"instances": ["E-n22-k5"]}, "E-n22-k4"),
        ({"instances": ["E-n31-k7"]}, "cvrptui instances fetch E-n31-k7"),
        ({"instances": []}, "instances"),
        ({"seconds": -1}, "seconds must be greater than 0"),
        ({"seconds": True}, "seconds"),
        ({"seconds": 1, "seconds_per_customer": 1}, "not both"),
        ({"fleet": 2}, "at least 4"),
        ({"seeds": 10**12}, "the limit is 1,000,000"),
    ],
)
def test_a_fault_is_named_before_anything_runs(plan, keys, named):
    with pytest.raises(InputError, match=named):
        plan(**keys)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_grid_may_be_saved_in_any_usual_encoding(tmp_path, encoding):
    path = tmp_path / "grid.toml"
    path.write_bytes('title = "Besançon"\r\ninstances = ["E-n22-k4"]\r\n'.encode(encoding))
    assert prepare_file(path, tmp_path).plan.title == "Besançon"


def test_a_broken_config_is_listed_with_its_reason(tmp_path):
    (tmp_path / "solvers").mkdir()
    (tmp_path / "solvers" / "torn.toml").write_text("use = ")
    (tmp_path / "solvers" / "typo.toml").write_text('use = "binary-cws"\nprng = "lemer"')
    errors = {listing.name: listing.error for listing in list_solvers(tmp_path) if listing.error}
    assert list(errors) == ["torn", "typo"]
    assert "not valid TOML" in errors["torn"]
    assert "lehmer" in errors["typo"]


@pytest.mark.parametrize("name", ["../escape", "cws", ""])
def test_a_config_cannot_leave_its_folder_or_hide_a_method(tmp_path, name):
    with pytest.raises(InputError):
        save_config(tmp_path, name, {"use": "cws"})
    assert not list(tmp_path.rglob("*.toml"))
