import csv
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from made_up_batches import AWKWARD
from markdown_it import MarkdownIt

from cvrptui.problem.text import printable
from cvrptui.report.render.cell import Strong
from cvrptui.report.render.escaping import for_csv, for_latex
from cvrptui.report.render.figures import Figure
from cvrptui.report.render.latex import to_latex
from cvrptui.report.render.page import Page, render_page, render_table
from cvrptui.report.render.table import Column, ReportTable, Table, to_text

SMALL = ReportTable(
    "Costs",
    [Column("Name", False), Column("Cost")],
    [["漢字", Strong("5")], ["漢字", "-10"], ["b", None]],
    notes=["A note."],
    totals=[["All", "-5"]],
    grouped=1,
)
NAMED = ReportTable(
    AWKWARD, [Column(AWKWARD, False)], [[AWKWARD], ["_a_ ~~b~~ `c` &amp; www.x.org"]], [AWKWARD]
)


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts += [data] if data.strip() else []


def test_text_lines_up_wide_letters_and_shows_a_group_once():
    assert to_text(SMALL).split("\n") == [
        "Costs",
        "Name  Cost",
        "----  ----",
        "漢字     5",
        "       -10",
        "b        -",
        "----  ----",
        "All     -5",
        "A note.",
    ]


def test_a_wide_table_is_cut_between_columns_and_loses_nothing():
    values = [f"value{number:03}" for number in range(30)]
    text = to_text(ReportTable("", [Column("Key"), *map(Column, values)], [["row", *values]]), width=60)
    assert max(map(len, text.splitlines())) <= 60
    assert [
        word for line in text.splitlines() if line.startswith("row") for word in line.split()[1:]
    ] == values


def test_csv_rows_are_complete():
    assert render_table(SMALL, "csv") == "Name,Cost\n漢字,5\n漢字,-10\nb,\nAll,-5"
    assert list(csv.reader(render_table(NAMED, "csv").split("\n")))[1] == ["'" + printable(AWKWARD)]


@pytest.mark.parametrize("text", ["=A1", " =A1", "+cmd", "-2+3", "@SUM(1)"])
def test_a_formula_stays_text_in_csv(text):
    assert for_csv(text) == "'" + text


@pytest.mark.parametrize("format", ["md", "html"])
def test_names_come_back_whole_from_a_parser(format):
    text = render_table(NAMED, format)
    page = Parsed(MarkdownIt().enable(["table", "strikethrough"]).render(text) if format == "md" else text)
    assert page.tags <= {"h3", "div", "table", "thead", "tbody", "tr", "th", "td", "p"}
    assert page.texts == [printable(AWKWARD)] * 3 + [NAMED.rows[1][0], printable(AWKWARD)]


def test_an_html_table():
    assert render_table(SMALL, "html").split("\n") == [
        "<h3>Costs</h3>",
        '<div class="table"><table>',
        "<thead>",
        '<tr><th>Name</th><th class="number">Cost</th></tr>',
        "</thead>",
        "<tbody>",
        '<tr><td>漢字</td><td class="number"><strong>5</strong></td></tr>',
        '<tr><td class="repeat">漢字</td><td class="number">-10</td></tr>',
        '<tr><td>b</td><td class="number">–</td></tr>',
        "</tbody>",
        "<tfoot>",
        '<tr><td>All</td><td class="number">-5</td></tr>',
        "</tfoot>",
        "</table></div>",
        '<p class="note">A note.</p>',
    ]


def test_a_page_escapes_every_text_and_holds_each_table():
    figure = Figure("a.svg", AWKWARD, b"<svg/>")
    html = render_page(Page(AWKWARD, [AWKWARD], [NAMED, SMALL], [figure]), "html", 0)
    assert html.count("<script") == 1  # the page's own
    assert Parsed(html).texts.count(printable(AWKWARD)) == 9
    assert render_table(NAMED, "html") in html
    assert render_table(SMALL, "html") in html


def test_text_cannot_drive_a_terminal():
    assert "\x1b" not in to_text(NAMED)


def test_latex_escapes_and_pages():
    assert for_latex(r"\a_b --漢") == r"\textbackslash{}a\_b -{}-{[}U+6F22{]}"
    assert r"& \textbf{5} \\" in to_latex(SMALL)
    assert "& $-$10" in to_latex(SMALL)
    assert to_latex(ReportTable("Long", [Column("n")], [["1"]] * 100)).count(r"\begin{tabular}") == 3


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_with_any_character_and_many_tables(tmp_path):
    every = ReportTable(
        "All", [Column("Letter")], [[chr(code) * 2] for code in [*range(0x400), 0x2020, 0x1F600]]
    )
    text = render_page(Page(AWKWARD, [AWKWARD], [every, *[NAMED, SMALL] * 40]), "latex", 0)
    (tmp_path / "page.tex").write_text(text, encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "page.tex"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-3000:]


def test_a_users_own_table_imports_the_class_by_its_short_name():
    assert "Depot" in to_text(Table("Stops", [Column("Name")], [["Depot"]], ["A note."]))
