import pytest
from samples import CLEAN, edited, parsed

from cvrptui.formats.reading import read_instance
from cvrptui.library.catalogue import entries, identify, select_by_name
from cvrptui.library.reference import Reference, apply_conventions, problem_warnings
from cvrptui.library.store import installed
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.errors import InputError


def text_of(name):
    return installed()[name].read_text()


def test_the_instances_that_come_with_the_install_are_the_catalogues():
    assert (len(entries()), len(installed())) == (376, 115)
    assert [name for name, path in installed().items() if identify(read_instance(path)).name != name] == []


def test_the_improved_costs_of_ags():
    improved = {entry.name: entry.bks for entry in entries() if entry.bks_as_of == "Xie et al. 2026"}
    assert (len(improved), improved["Flanders2"], improved["Leuven2"]) == (8, 4365762, 111355)


def test_a_dimacs_instance_gets_its_cost_and_keeps_the_conventions_of_its_file(cvrplib):
    """Other conventions would give its runs new identities, so that stored batches could not continue."""
    instance = read_instance(cvrplib / "DIMACS" / "ORTEC-n242-k12.vrp")
    problem, reference = apply_conventions(instance)
    assert (reference.bks, problem.rounding, problem.fleet) == (123750, instance.rounding, Fleet())


def test_a_copy_is_known_by_its_data():
    assert (
        identify(parsed(text_of("A-n32-k5").replace("A-n32-k5", "x").lower(), "mine.vrp")).name == "A-n32-k5"
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [("CAPACITY : 100", "CAPACITY : 101"), ("82 76", "82 77"), ("EUC_2D", "MAN_2D"), ("EUC_2D", "CEIL_2D")],
)
def test_an_edited_copy_has_no_best_known_cost(old, new):
    problem, reference = apply_conventions(parsed(edited(old, new, text_of("A-n32-k5")), "A-n32-k5.vrp"))
    assert (reference, problem.fleet) == (None, Fleet())


@pytest.mark.parametrize(
    ("data", "file", "name"),
    [
        ("M-n200-k17", "copy.vrp", "M-n200-k17"),
        ("M-n200-k17", "m-n200-k16.vrp", "M-n200-k16"),
        ("E-n51-k5", "copy.vrp", "E-n51-k5"),
        ("E-n51-k5", "CMT1.vrp", "CMT1"),
    ],
)
def test_entries_with_the_same_data_go_by_name(data, file, name):
    assert identify(parsed(text_of(data), file)).name == name


@pytest.mark.parametrize(
    ("name", "choices", "rounding", "fleet", "bks"),
    [
        ("A-n32-k5", (), "round", "exactly 5", 784),
        ("A-n32-k5", ("exact", "free"), "exact", "free", None),
        ("A-n32-k5", ("auto", 6), "round", "at most 6", 784),
        ("X-n101-k25", (), "round", "free", 27591),
        ("E-n13-k4", ("exact",), "exact", "exactly 4", 247),
        ("E-n51-k5", ("exact", "free"), "exact", "free", 524.61),
        ("M-n200-k16", ("auto", 17), "round", "at most 17", 1275),
    ],
)
def test_conventions(name, choices, rounding, fleet, bks):
    problem, reference = apply_conventions(
        read_instance(installed()[name]), dict(zip(("rounding", "fleet"), choices, strict=False))
    )
    assert (problem.rounding, str(problem.fleet), reference and reference.bks) == (rounding, fleet, bks)


def test_vehicles_is_a_maximum_that_a_choice_overrides():
    instance = parsed(edited("CAPACITY", "VEHICLES : 3\nCAPACITY"))
    assert apply_conventions(instance)[0].fleet == Fleet(3)
    assert "VEHICLES is 3" in problem_warnings(apply_conventions(instance, {"fleet": "free"})[0])[0]


@pytest.mark.parametrize("choices", [("exakt",), ("auto", 0), ("auto", True), ("auto", "seven"), ("auto", 2)])
def test_bad_choices(choices):
    with pytest.raises(InputError, match=r"Did you mean 'exact'|fleet"):
        apply_conventions(parsed(CLEAN), dict(zip(("rounding", "fleet"), choices, strict=False)))


def test_hits_and_records_allow_for_printed_digits():
    reference = Reference("CMT1", "CMT", 524.61, True, Fleet(5, exact=True))
    assert [reference.is_hit(cost) for cost in (524.6111, 524.63)] == [True, False]
    assert [reference.is_record(cost) for cost in (524.606, 524.59)] == [False, True]
    assert [reference.comparable(vehicles) for vehicles in (4, 5, 6)] == [False, True, False]
    assert reference.gap(2 * 524.61) == 100


def test_choosing_by_set_pattern_and_name():
    names = [entry.name for entry in select_by_name(["f", "F-n45-k4", "tai75?", "li_21.vrp"], entries())]
    assert names == ["F-n45-k4", "F-n72-k4", "F-n135-k7", "tai75a", "tai75b", "tai75c", "tai75d", "Li_21"]
