"""What fastexcel reads as empty cells, though users see something there: errors and merged cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from html import unescape
from posixpath import basename

from cvrptui.formats.tables.table import MergedRange
from cvrptui.formats.tables.workbook_checks import ODS_TAG, column_number, ods_repeats

ErrorCells = dict[tuple[int, int], str]  # by row and column, both counted from 0

_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(["'])""")
_ODS_ERROR = re.compile(rb'<table:table-cell [^<>]*calcext:value-type="error"[^<>]*>')
_ODS_VALUE = re.compile(rb' office:(?:string-value|value|value-type)="[^"]*"')
_XLSX_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']""")
_ODS_SPAN = re.compile(rb'number-(rows|columns)-spanned="(\d{1,7})"')
_ATTRIBUTE = re.compile(r"""(\w+)=(["'])(.*?)\2""")


def with_errors_as_text(data: bytes) -> bytes:
    """A zipped workbook in which each error, such as #N/A, is a cell of text."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        changed = {}
        for name in filter(_holds_cells, names):
            part = archive.read(name)
            if name == "content.xml":
                text = _ODS_ERROR.sub(_as_ods_text, part) if b'"error"' in part else part
            else:
                text = _XLSX_ERROR.sub(rb"\1str\2", part) if b'"e"' in part or b"'e'" in part else part
            if text != part:
                changed[name] = text
        if not changed:
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
            for name in dict.fromkeys(names):
                target.writestr(name, changed.get(name) or archive.read(name))
    return copy.getvalue()


def merged_ranges(data: bytes) -> dict[str, list[MergedRange]]:
    """Those of each sheet of a zipped workbook, by the sheet's name."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {basename(name.replace("\\", "/")).lower(): name for name in archive.namelist()}

        def read(file: str) -> bytes:
            return archive.read(parts[file.lower()]) if file.lower() in parts else b""

        if "workbook.xml" not in parts:
            return _ods_ranges(archive.read("content.xml"))
        links = _elements(read("workbook.xml.rels"), "Relationship")
        files = {link.get("Id"): basename(link.get("Target", "")) for link in links}
        return {
            sheet.get("name", ""): _xlsx_ranges(read(files.get(sheet.get("id"), "")))
            for sheet in _elements(read("workbook.xml"), "sheet")
        }


def xls_marks(data: bytes) -> tuple[dict[str, list[MergedRange]], dict[str, ErrorCells]] | None:
    """The merged ranges and the errors of each sheet of an .xls file. None if xlrd cannot read it."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
    except Exception:  # it has no one kind of error for a damaged file
        return None
    merged, errors = {}, {}
    for sheet in book.sheets():
        merged[sheet.name] = [
            MergedRange(range(top + 1, bottom + 1), range(left, right))
            for top, bottom, left, right in sheet.merged_cells
        ]
        errors[sheet.name] = {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
    return merged, errors


def _holds_cells(name: str) -> bool:
    return name == "content.xml" or ("worksheets" in name.lower() and name.endswith(".xml"))


def _as_ods_text(tag: re.Match[bytes]) -> bytes:
    """Without a stored value, the cell is read as the text that it shows."""
    return _ODS_VALUE.sub(b"", tag[0]).replace(b" ", b' office:value-type="string" ', 1)


def _elements(part: bytes, tag: str) -> Iterator[dict[str, str]]:
    """The attributes of each element with this tag, without their namespaces."""
    for attributes in re.findall(rf"<(?:\w+:)?{tag}\s([^<]*+)", part.decode(errors="replace")):
        yield {name: unescape(value) for name, _, value in _ATTRIBUTE.findall(attributes)}


def _xlsx_ranges(sheet: bytes) -> list[MergedRange]:
    return [
        MergedRange(range(int(top), int(bottom) + 1), range(column_number(left) - 1, column_number(right)))
        for left, top, right, bottom in _XLSX_MERGE.findall(sheet)
    ]


def _ods_ranges(content: bytes) -> dict[str, list[MergedRange]]:
    if b"-spanned=" not in content:
        return {}
    sheets: dict[str, list[MergedRange]] = {}
    ranges: list[MergedRange] = []
    row = next_row = column = 0
    for found in ODS_TAG.finditer(content):
        tag, attributes = found.groups()
        if tag == b"table":
            ranges, next_row = (
                sheets.setdefault(next(_elements(found[0], "table"), {}).get("name", ""), []),
                1,
            )
        elif tag == b"table-row":
            row, next_row, column = next_row, next_row + ods_repeats(attributes), 0
        else:
            if spans := dict(_ODS_SPAN.findall(attributes)):
                height, width = int(spans.get(b"rows", 1)), int(spans.get(b"columns", 1))
                ranges.append(MergedRange(range(row, row + height), range(column, column + width)))
            column += ods_repeats(attributes)
    return sheets
