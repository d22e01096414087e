"""Generated data sets, the XML set, and how both are found and listed."""

import numpy as np
import pytest
from typer.testing import CliRunner

import cvrptui
from cvrptui.cli.commands.instances import instances
from cvrptui.formats.data_sets.reader import read_data_set
from cvrptui.formats.reading import parse_instance, read_instance
from cvrptui.library import catalogue
from cvrptui.library.catalogue import entry_named, identify, select_entries, xml_entries
from cvrptui.library.finding import NotInstalledError, best_known_solution, expand, locate
from cvrptui.library.generating import generate, generate_files, generate_set
from cvrptui.library.importing import import_instances
from cvrptui.library.listing import listings, member_listings, select_listings
from cvrptui.library.loading import load_instance
from cvrptui.library.mirrors import download_addresses
from cvrptui.problem.errors import InputError

FIRST_XML = "XML100_1111_01"


def run_generate(*words):
    return CliRunner().invoke(instances, ["generate", *map(str, words)], catch_exceptions=False)


def test_the_standard_set_has_its_published_first_values():
    first = cvrptui.generate_data_set(100, 10_000, seed=1234)[0]
    assert first.coordinates[:2].round(8).tolist() == [[0.19151945, 0.62210877], [0.55426939, 0.18097824]]
    assert (first.demands[1:9].tolist(), first.capacity) == ([1, 3, 1, 4, 4, 1, 6, 3], 50)


def test_the_published_set_of_500_customers_comes_out_bit_for_bit():
    # The digest is that of vrp500_test_luo.pkl, the test set of Luo et al. (2023).
    assert cvrptui.generate_data_set(500, 128, seed=1234).digest == "3d16f171381f99b5"


@pytest.mark.parametrize("name", ["set.npz", "new/set.pkl"])
def test_the_command_writes_what_the_function_returns(tmp_path, name):
    run_generate(20, "--recipe", "uniform", "--count", 5, "--seed", 7, "--out", tmp_path / name)
    assert read_data_set(tmp_path / name).digest == cvrptui.generate_data_set(20, 5, seed=7).digest


@pytest.mark.parametrize(("recipe", "rounding"), [("x", "round"), ("xml", "round"), ("uniform", "exact")])
def test_files_keep_their_recipes_rounding_and_a_data_set_warns_of_losing_it(tmp_path, recipe, rounding):
    run_generate(10, "--recipe", recipe, "--count", 3, "--out", tmp_path / "files")
    files = [read_instance(path) for path in sorted((tmp_path / "files").iterdir())]
    data_set = generate_set(10, 3, 1, recipe)
    assert [each.fingerprint for each in files] == [each.fingerprint for each in data_set]
    assert {each.rounding for each in files} == {rounding}
    assert bool(data_set.warnings) == (rounding == "round")


def test_sets_of_neighbouring_seeds_share_no_instance():
    files = [file for seed in (1, 2) for file in generate_files(10, 5, seed, "x")]
    assert len({parse_instance(file.text.encode(), "f").fingerprint for file in files}) == 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"customers": 30}, "no usual capacity for 30"),
        ({"capacity": 8}, "at least the largest demand"),
        ({"count": 0}, "count must be from 1"),
        ({"count": 10**9}, "count must be from 1"),
        ({"count": "many"}, "count must be a number"),
        ({"seed": 2**32}, "below 2.32"),
        ({"layout": "random"}, "uniform has no --layout"),
        ({"recipe": "x", "capacity": 9}, "x has no --capacity"),
        ({"out": "set.csv"}, r"\.npz or \.pkl"),
    ],
)
def test_a_wrong_request_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        cvrptui.generate_data_set(**{"customers": 20, "count": 2} | arguments)


def test_a_data_set_in_the_workspace_is_one_row_that_opens(tmp_path):
    (tmp_path / "instances").mkdir()
    data_set = cvrptui.generate_data_set(20, 3, out=tmp_path / "instances" / "test.npz")
    row = listings(tmp_path)[0]
    assert (row.name, row.is_set, row.instances, row.customers, row.capacity) == ("test", True, 3, 20, 30)
    last = member_listings(row)[-1]
    assert locate(last.name, tmp_path) == last.path
    assert load_instance(last.path, {}).fingerprint == data_set[2].fingerprint
    assert "test" not in expand("t*", tmp_path)


def test_xml_is_reached_only_by_words_that_start_with_it(tmp_path):
    assert len({entry.fingerprint for entry in xml_entries()}) == len(select_entries(["xml"])) == 10_000
    assert len(select_entries(["XML100_1111_0*", "E-n13-k4"])) == 10
    assert {entry.set for entry in select_entries(["X*"])} == {"X", "XL"}
    assert len(select_entries(["all"])) == len(listings(tmp_path)) - 857 - 1 == 376
    assert [row.name for row in select_listings([FIRST_XML.lower()], tmp_path)] == [FIRST_XML]
    assert not any(map(catalogue.asks_for_xml, expand("X*", tmp_path)))
    assert len(expand("XML100_1111_0?", tmp_path)) == 9
    with pytest.raises(NotInstalledError, match=f"fetch {FIRST_XML}"):
        locate(FIRST_XML, tmp_path)
    assert download_addresses(entry_named(FIRST_XML), "sol")[0].endswith(f"/XML/Solutions/{FIRST_XML}.sol")


def test_the_xml_catalogue_is_not_read_until_it_may_be_meant(tmp_path):
    catalogue.cvrplib._xml_rows_by_name.cache_clear()
    listings(tmp_path)
    identify(read_instance(locate("E-n51-k5", tmp_path)))
    identify(generate(100, recipe="uniform"))
    assert catalogue.cvrplib._xml_rows_by_name.cache_info().currsize == 0


def test_an_xml_instance_is_imported_by_its_data_but_not_with_a_faulty_solution(cvrplib, tmp_path):
    (tmp_path / "renamed.vrp").write_bytes((cvrplib / "XML" / f"{FIRST_XML}.vrp").read_bytes())
    routes = [[1, 2], *np.arange(2, 101).reshape(-1, 1).tolist()]
    lines = [f"Route #{number}: {' '.join(map(str, route))}" for number, route in enumerate(routes, start=1)]
    (tmp_path / "renamed.sol").write_text("\n".join([*lines, "Cost 29888"]))
    (outcome,) = import_instances(tmp_path / "renamed.vrp")
    assert (outcome.name, outcome.status) == (FIRST_XML, "added")
    assert "without its solution: customer 2 is visited 2 times" in outcome.detail
    assert best_known_solution(FIRST_XML) is None
    assert identify(read_instance(locate(FIRST_XML, tmp_path))).bks == 29888
    assert expand("XML", tmp_path) == expand("xml100_*", tmp_path) == [FIRST_XML]
    assert next(row for row in listings(tmp_path) if row.name == "XML").path is not None
