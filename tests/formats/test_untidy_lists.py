"""Lists as people keep them: with errors, merged cells, scratch work, and the depot among the stops."""

import io
import re

import openpyxl
import pytest
from samples import CLEAN, INPUTS, edited, parsed

from cvrptui.formats.solution import parse_solution
from cvrptui.formats.stop_names import number_stops
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.plausibility import doubts

LIST = "name,x,y,demand\nYard,0,0,0\nMill,1,0,2\nInn,2,0,3\n"
ROWS = [["name", "x", "y", "demand", "note"], ["Yard", 0, 0, 0], ["Mill", 1, 0, 2, "a"], ["Inn", 2, 0, 3]]


def workbook(merge=None, margin=0, **cells):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Orders & more")
    for row in ROWS:
        sheet.append([None] * margin + row)
    for address, value in cells.items():
        sheet[address] = value
    if merge:
        sheet.merge_cells(merge)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#VALUE!"])
def test_an_error_is_no_empty_cell_and_no_row_of_units(error):
    for cells in ({"D2": error}, dict.fromkeys(["A2", "B2", "C2", "D2"], error)):
        with pytest.raises(InputError, match=f"row 2: the .* is '{re.escape(error)}'"):
            parsed(workbook(**cells), capacity=9)
    with pytest.raises(InputError, match=":5: the x is empty"):
        parsed(f"{LIST}{error},,,", capacity=9)


def test_an_error_in_a_text_is_kept():
    instance = parsed(workbook(A3="#N/A", E3="#REF!"), capacity=9)
    assert instance.extra_columns["note"] == ("", "#REF!", "")
    assert "row 3: the name is the error #N/A" in " ".join(instance.warnings)


@pytest.mark.parametrize(("merge", "margin"), [("D3:D4", 0), ("F3:F4", 2), ("B3:B4", 0), ("C4:D4", 0)])
def test_merged_numbers_are_refused(merge, margin):
    with pytest.raises(InputError, match=r"row 4: the cell under .* is merged"):
        parsed(workbook(merge, margin), capacity=9)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [("error", "row 3: the demand is '#N/A'"), ("merged", "row 5: .* 'demand' is merged")],
)
def test_errors_and_merged_cells_of_an_xls_file(sheet, message):
    with pytest.raises(InputError, match=message):
        parsed(INPUTS.with_name("error-and-merged.xls").read_bytes(), capacity=9, sheet=sheet)


def test_a_merged_text_holds_for_each_row():
    assert parsed(workbook("A3:A4"), capacity=9).labels == ("Yard", "Mill", "Mill")
    assert parsed(workbook("F3:F4", margin=1), capacity=9).extra_columns["note"] == ("", "a", "a")


@pytest.mark.parametrize("below", ["\n,,,49", "\n\ncall Bob,,,\n,,7,", "\n,,0.5,", "\n,,mean,2.5"])
def test_scratch_work_below_the_list_is_named_and_ignored(below):
    instance = parsed(LIST + below, capacity=9)
    assert instance.labels == ("Yard", "Mill", "Inn")
    assert "what stands below the list is ignored" in instance.warnings[0]


@pytest.mark.parametrize("below", ["Farm,,,", "\nFarm,,,4", "\n,3,4,"])
def test_a_stop_that_lacks_something_is_no_scratch_work(below):
    with pytest.raises(InputError, match="is empty"):
        parsed(LIST + below, capacity=9)


@pytest.mark.parametrize("mark", ["(Depot)", "depot", "[Warehouse]", "Depot (start)"])
def test_the_demand_cell_may_mark_the_depot(mark):
    instance = parsed(f"name,x,y,demand\nMill,1,0,2 kg\nYard,0,0,{mark}\nInn,2,0,3 kg", capacity=9)
    assert (instance.labels, instance.demands.tolist()) == (("Yard", "Mill", "Inn"), [0, 2, 3])


@pytest.mark.parametrize(
    ("text", "options", "labels"),
    [
        ("name,x,y\nMill,1,0\nYard,5,5", {"demand": 1, "depot": "5,5"}, ("Yard", "Mill")),
        (
            "name,lat,lon\nMill,48,11\nYard,48.13701,11.5",
            {"demand": 1, "depot": "48.137,11.5"},
            ("Yard", "Mill"),
        ),
        (LIST, {"demand": 1, "depot": "0,0"}, ("Yard", "Mill", "Inn")),
        (LIST, {"depot": "0,0"}, ("Yard", "Mill", "Inn")),
        (LIST, {"demand": 1, "depot": "1,0"}, ("Depot", "Yard", "Mill", "Inn")),
    ],
)
def test_a_row_at_the_depots_place_is_the_depot_unless_it_has_a_demand(text, options, labels):
    assert parsed(text, capacity=9, **options).labels == labels


def test_a_row_called_depot_that_lies_elsewhere_is_warned_about():
    instance = parsed("name,x,y\nDepot,1,0\nMill,2,0", capacity=9, demand=1, depot="5,5")
    assert "'Depot' is visited like any stop" in instance.warnings[0]


@pytest.mark.parametrize(
    ("headers", "cells", "suggested"),
    [
        ("PLZ,Stück", ["8010,4", "8020,2", "8030,9"], "'Stück'"),
        ("shipmentId,net_weight_total", ["7,0.5", "3,2.25", "9,1"], "net_weight_total"),
        ("Auftrag,Bezirk", ["1,10115", "2,10117", "3,10119"], "HEADER"),
        ("phone,house no", ["112,4", "110,2", "999,9"], "HEADER"),
    ],
)
def test_no_id_or_postcode_is_suggested_as_the_demand(headers, cells, suggested):
    with pytest.raises(InputError, match=f"demand={suggested},"):
        parsed("\n".join([f"x,y,{headers}", *(f"1,2,{row}" for row in cells)]), capacity=9)


def test_a_cut_list_of_columns_says_so():
    text = "x,y,demand," + ",".join(f"extra {n}" for n in range(25)) + "\n0,0,0\n1,1,1"
    assert parsed(text, capacity=9).warnings[0].endswith("'extra 19' and 5 more.")


def test_a_stop_that_ordered_nothing_is_named():
    assert doubts(parsed(LIST, capacity=9)) == []
    assert (
        "visit 'Inn', though the demand there is 0" in doubts(parsed(LIST.replace("3", "0"), capacity=9))[0]
    )


def test_a_leg_of_zero_is_doubted_only_between_distant_stops():
    def doubts_about(matrix, coordinates=None):
        return doubts(Instance([0, 1, 1, 1], 9, coordinates, matrix, metric="great-circle"))

    one_place = [[0, 9, 9, 7], [9, 0, 0, 5], [9, 0, 0, 5], [7, 5, 5, 0]]
    assert doubts_about(one_place) == []
    assert (
        "from node 2 to node 3 is 0" in doubts_about(one_place, [[48, 11], [48, 12], [49, 11], [49, 12]])[0]
    )
    assert (
        "from node 2 to node 3 is 0"
        in doubts_about([[0, 9, 2, 7], [9, 0, 0, 3], [2, 0, 0, 8], [7, 3, 8, 0]])[0]
    )


def test_a_section_gives_service_times_only_to_the_nodes_that_it_lists():
    text = edited("DEPOT_SECTION", "SERVICE_TIME_SECTION\n2 30\n4 30\nDEPOT_SECTION")
    assert parsed(text).service.tolist() == [0, 30, 0, 30, 0, 0, 0, 0]


def test_a_section_that_lists_only_some_vehicles_is_refused():
    text = edited("DEPOT_SECTION", "VEHICLES_MAX_DISTANCE_SECTION\n1 300\nDEPOT_SECTION")
    with pytest.raises(InputError, match="lists 1 vehicle, but there are 4"):
        parsed(edited("CAPACITY", "VEHICLES : 4\nCAPACITY", text))


@pytest.mark.parametrize(
    "text",
    [
        "COMMENT : Length = 446\nTYPE : TOUR\nTOUR_SECTION\n1\n2\n3\n9\n10\n4\n5\n11\n6\n7\n8\n-1\nEOF\n",
        "COMMENT : Cost = 0_446\nTOUR_SECTION\n7 8 1 2 3 9 4 5 10 6 -1",
        "f, Cost: 0_446\nThe tours traveled by the 3 salesmen are:\n"
        "1 2 3 1 (#2)  Cost: 9\n1 4 5 1 (#2)  Cost: 9\n1 6 7 8 1 (#3)  Cost: 9\n",
    ],
)
def test_lkhs_solution_files(text):
    solution = parse_solution(text, "f.tour")
    assert (number_stops(parsed(CLEAN), solution), solution.stated_cost) == (
        ([[1, 2], [3, 4], [5, 6, 7]], []),
        446,
    )


def test_lkhs_tour_has_the_ids_of_a_file_whose_depot_is_not_first():
    solution = parse_solution("TOUR_SECTION\n3 1 2 9 4 5 6 7 8 -1", "f.tour")
    assert number_stops(parsed(CLEAN, depot="3"), solution)[0] == [[1, 2], [3, 4, 5, 6, 7]]
