"""`cvrptui manual`, the generated reference, and the links that MkDocs does not see."""

import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

import cvrptui
from cvrptui.cli.app import app
from cvrptui.manual.markdown import escape
from cvrptui.manual.pages import page_names
from cvrptui.manual.terminal import lay_out, spell_out_links
from cvrptui.methods.registry import find_method, method_names

ROOT = Path(__file__).parents[2]


def manual(*arguments):
    return CliRunner().invoke(app, ["manual", *arguments], catch_exceptions=False).stdout


def test_the_index_names_every_other_page():
    assert set(re.findall(r" \(page ([\w-]+)\)", manual())) == set(page_names()) - {"index"}


@pytest.mark.parametrize("name", ["concepts", "Concepts.md", "docs/concepts.md#solvers"])
def test_a_page_may_be_named_as_a_link_names_it(name):
    assert manual(name).startswith("# Concepts and terms\n")


def test_a_mistyped_page_gets_a_suggestion():
    with pytest.raises(cvrptui.InputError, match=r"no page 'grid'\. Did you mean 'grids'"):
        manual("grid")


def test_links_become_the_names_of_pages():
    markdown = "![A map](map.svg)\n\nSee [the\ngates](unattended.md#ci-gates) and [below](#fields)."
    assert spell_out_links(markdown) == "See the\ngates (page unattended) and below."


def test_a_narrow_terminal_wraps_prose_but_not_commands(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    command = "cvrptui solve orders.csv --capacity 30 --out routes.xlsx"
    lines = lay_out(f"{'word ' * 10}\n\n```sh\n{command}\n```\n\nThe end.").splitlines()
    assert [line for line in lines if len(line) > 30] == [command]
    assert lines[-1].strip() == "The end."


def test_a_table_that_is_too_wide_becomes_a_list_and_no_cell_is_cut(monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    table = "| Instance | Found | Optimum |\n|---|--:|--:|\n| X-n1001-k43 | 72,593.125 | 72,355.125 |\n"
    monkeypatch.setenv("COLUMNS", "80")
    assert re.search(r"X-n1001-k43 +72,593.125 +72,355.125", lay_out(table))
    monkeypatch.setenv("COLUMNS", "28")
    assert re.search(r"X-n1001-k43\n.*Found: 72,593.125\n.*Optimum: 72,355.125", lay_out(table))


def test_a_help_text_is_not_read_as_markup():
    assert escape("A-n3* or <name>|[x], but `a*`") == r"A-n3\* or &lt;name>\|\[x\], but `a*`"


def test_the_reference_has_the_commands_and_their_flags():
    page = manual("commands")
    solve = page.partition("## solve\n")[2].partition("\n## ")[0]
    assert "`--seed" in solve
    assert "`--capacity" in page.partition("## Problem options\n")[2]
    assert "## instances fetch\n" in page
    assert "generated from the code" not in page


def test_the_reference_has_everything_that_the_package_offers():
    page = manual("api")
    assert set(re.findall(r"^### `(\w+)`", page, re.MULTILINE)) == set(cvrptui.__all__)
    assert "    seed: int = 1,\n" in page
    assert "\nviolations: list[str]" in page
    inherited = page.partition("### `Result`\n")[2].partition("\n### ")[0]
    assert "- `save(path)`: " in inherited
    assert "- `stops`: " in inherited


def test_the_reference_has_every_setting_with_its_meaning():
    page = manual("settings")
    assert "| `rollouts` | `1000` |" in page.partition("## `mcs-nni`\n")[2].partition("\n## ")[0]
    for method in map(find_method, method_names()):
        for name, field in method.params.model_fields.items():
            assert field.description, (method.name, name)
            assert f"| `{name}` |" in page


def test_every_link_leads_to_a_file():
    for path in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), f"{path.name} links to {target}"
