import datetime
import io
import zipfile

import openpyxl
import pytest
from samples import NAMES, OWN_DATA, ROWS, assert_is_sample, parsed
from typer.testing import CliRunner

from cvrptui.cli.app import app
from cvrptui.formats.reading import may_hold_instance, preview_table
from cvrptui.formats.tables import workbook_checks
from cvrptui.problem.errors import InputError, OptionNeededError

HEADER = ["name", "x", "y", "demand"]
LIST = [HEADER, *ROWS]


def xlsx(hidden=(), **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    workbook.save(data := io.BytesIO())
    return data.getvalue()


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def ods(rows, more_xml="", last_row=""):
    """As LibreOffice saves it, with a million empty rows at the end."""

    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    empty = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": "<office:document-content><office:body><office:spreadsheet>"
            '<table:table table:name="A">'
            f"{body}{last_row}{empty}{more_xml}</table:table></office:spreadsheet></office:body></office:document-content>",
        }
    )


def read(data, capacity=10, **options):
    return parsed(data, "f.xlsx", capacity=capacity, **options)


SAME = {
    "a title and a margin": lambda: xlsx(A=[[], ["Week 12"], [], *([None, *row] for row in LIST)]),
    "numbers as text": lambda: xlsx(A=[HEADER, *([f" {cell}\xa0" for cell in row] for row in ROWS)]),
    "merged headers": lambda: xlsx(A=[["Name", "Position", None, "Demand"], [None, "x", "y"], *ROWS]),
    "notes and an empty sheet": lambda: xlsx(Notes=[["Customer", "Acme"], ["Week", 12]], A=LIST, Empty=[]),
    "a hidden list": lambda: xlsx(hidden=["Old"], A=LIST, Old=LIST[:3]),
    "an empty template": lambda: xlsx(Template=[HEADER], A=LIST),
    "OpenDocument": lambda: ods(LIST),
}


@pytest.mark.parametrize("kind", SAME)
def test_forms_of_one_list(kind):
    instance = read(SAME[kind]())
    assert_is_sample(instance)
    assert instance.labels == tuple(NAMES)


def test_cells_keep_their_digits_and_their_meaning():
    rows = [
        ["id", "x", "y", "demand", "day", "code"],
        [1.0, "0,5", 0, 0, datetime.date(2026, 3, 1), "007"],
        [20.0, 1.234, 1e-7, 1 / 6, None, True],
    ]
    instance = read(xlsx(A=rows))
    assert (instance.labels, instance.coordinates.tolist()) == (("1", "20"), [[0.5, 0], [1.234, 1e-7]])
    assert instance.demands[1] == pytest.approx(1 / 6, abs=1e-15)
    assert instance.extra_columns == {"day": ("2026-03-01", ""), "code": ("007", "true")}


def test_a_fault_is_named_by_the_row_that_the_user_sees():
    with pytest.raises(InputError, match=r"f\.xlsx, sheet 'A', row 5: the y is 'north'"):
        read(xlsx(Notes=[], A=[[], [], HEADER, ROWS[0], ["B", 1, "north", 1]]))


def test_formulas_that_were_never_calculated():
    with pytest.raises(InputError, match=r"row 3: the demand is empty.*never have been calculated"):
        read(xlsx(A=[HEADER, ROWS[0], ["B", 1, 1, "=1+1"]]))


def test_rows_that_a_filter_hides_are_read_with_a_warning():
    workbook = openpyxl.load_workbook(io.BytesIO(xlsx(A=LIST)))
    workbook.active.row_dimensions[4].hidden = True
    workbook.save(data := io.BytesIO())
    instance = read(data.getvalue())
    assert_is_sample(instance)
    assert "hidden" in instance.warnings[0]


def test_one_of_several_sheets_must_be_chosen():
    data = xlsx(Monday=LIST, Tuesday=LIST[:3])
    assert read(data, sheet="tuesday").customers == 1
    for options in ({}, {"sheet": "Friday"}):
        with pytest.raises(OptionNeededError, match=r"'Monday' and 'Tuesday'.*--sheet") as refusal:
            read(data, **options)
        assert refusal.value.option == "sheet"
    preview = preview_table(OWN_DATA / "two-days.xlsx")
    assert (preview.sheets, preview.sheet) == (["Notes", "Monday", "Tuesday"], "Monday")


def test_a_sheet_of_vehicles_is_not_dropped_in_silence():
    instance = read(xlsx(A=LIST, Vehicles=[["truck", "capacity"], ["T1", 10], ["T2", 14]]))
    assert "'Vehicles'" in instance.warnings[0]


def test_the_matrix_may_be_a_sheet_of_the_same_workbook(tmp_path):
    def matrix(length):
        return [["By road"], [None, None, "A", "Depot"], [None, "A", 0, length], [None, "Depot", 2, 0]]

    (path := tmp_path / "f.xlsx").write_bytes(xlsx(Stops=LIST[:3], Km=matrix(1.5)))
    assert read(path.read_bytes(), matrix=path).matrix.tolist() == [[0, 2], [1.5, 0]]
    path.write_bytes(xlsx(Stops=LIST[:3], Km=matrix(1.5), Minutes=matrix(4)))
    assert read(path.read_bytes(), matrix=path, columns={"distance": "minutes"}).matrix[1, 0] == 4
    with pytest.raises(OptionNeededError, match="'Km' and 'Minutes'"):
        read(path.read_bytes(), matrix=path)


def test_a_stray_cell_in_a_far_corner_is_refused_before_memory_is_spent():
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD2000"] = 1
    workbook.save(data := io.BytesIO())
    far_row = (
        '<table:table-row><table:table-cell table:number-columns-repeated="30"/>'
        '<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    )
    for content in (data.getvalue(), ods(LIST, far_row)):
        with pytest.raises(InputError, match="beyond the limit of 20,000,000 cells"):
            read(content)


def test_the_size_limit_applies_to_what_a_workbook_unpacks_to(monkeypatch):
    monkeypatch.setattr(workbook_checks, "MAX_FILE_BYTES", 100_000)
    data = zipped({"xl/workbook.xml": " " * 150_000})
    understated = data.replace((150_000).to_bytes(4, "little"), (100).to_bytes(4, "little"))
    for content in (data, understated):
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            read(content)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (lambda: zipped({"a.csv": "x"}), "a zip archive, but not an Excel workbook"),
        (lambda: xlsx(A=LIST)[:-40], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "protected by a password"),
        (lambda: xlsx(A=[["Hello"]]), "no visible sheet has a list"),
    ],
    ids=range(4),
)
def test_refusals(data, message):
    with pytest.raises(InputError, match=message):
        read(data())


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".json", ".geojson"])
def test_a_saved_result_is_no_instance(suffix, tmp_path):
    path = tmp_path / f"routes{suffix}"
    words = ["solve", OWN_DATA / "points.geojson", "--capacity", 10, "--iterations", 10, "--out", path]
    assert CliRunner().invoke(app, list(map(str, words))).exit_code == 0
    with pytest.raises(InputError, match="a solution, not an instance"):
        read(path.read_bytes())
    assert may_hold_instance(path) == (suffix == ".csv")
    assert all(map(may_hold_instance, [OWN_DATA / "vroom-input.json", OWN_DATA / "one-day.xlsx"]))


@pytest.mark.parametrize(
    ("last_cell", "message"),
    [
        (
            '<table:table-cell table:formula="of:=NA()" office:value-type="string" office:string-value="" '
            'calcext:value-type="error"><text:p>#N/A</text:p></table:table-cell>',
            "the demand is '#N/A'",
        ),
        ("<table:covered-table-cell/>", "the cell under 'demand' is merged"),
    ],
    ids=["error", "merged"],
)
def test_errors_and_merged_cells_of_an_ods_file(last_cell, message):
    number = '<table:table-cell office:value-type="float" office:value="1"{}/>'.format
    span = ' table:number-columns-spanned="2"' if "covered" in last_cell else ""
    row = f"<table:table-row>{number('') * 2}{number(span)}{last_cell}</table:table-row>"
    with pytest.raises(InputError, match=f"row 10: {message}"):
        parsed(ods(LIST, last_row=row), capacity=10)
