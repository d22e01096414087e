"""The tables of an HTML report sort, and open the maps of their runs."""

import base64
import hashlib
import html
import json
import os
import re
import shutil
import subprocess

import pytest
from made_up_batches import AWKWARD, ended, labelled, made_up, render_report

from cvrptui.report.render import plotting, run_maps

COSTS = {"a": 1000, AWKWARD: None, "c": 400}  # as text, the gap of 166.7% would sort before that of 6.7%

USER = """
const totals = document.querySelector("table");
const seen = [1, 2, 3].map(() => {
  totals.tHead.rows[0].cells[1].click();
  return [...totals.tBodies[0].rows].map((row) => row.cells[1].textContent);
});
[...document.querySelectorAll("td [data-run]")].at(-1).click();
const open = document.querySelector("dialog[open]");
seen.push([open.querySelector("select").selectedOptions[0].text, open.querySelectorAll("path").length]);
document.title = JSON.stringify(seen);
"""


@pytest.fixture
def batch(tmp_path, monkeypatch):
    def outcome(run):
        cost = COSTS[run.solver.label]
        return ended(run, cost + run.seed - 1.5) if cost else ended(run, status="failed")

    monkeypatch.setattr(plotting, "find_spec", lambda name: None)  # the charts are slow, and beside the point
    return made_up(
        tmp_path / "b",
        outcome,
        instances=[{"use": "E-n22-k4", "name": AWKWARD}],
        solver=labelled(*COSTS),
        seeds=2,
    )


def maps_and_links(page):
    (instance,) = json.loads(re.search(r'id="map-data"[^>]*>(.*?)</script>', page)[1])["instances"]
    return {run["key"]: run for run in instance["runs"]}, set(re.findall(r'data-run="(.*?)"', page))


def test_each_solved_run_has_a_map_and_a_result_leads_to_its_best(batch):
    maps, links = maps_and_links(render_report(batch, "html"))
    solved = {row.run: row for row in batch.rows.values() if row.cost}
    assert maps.keys() == solved.keys()
    assert links == {key for key, row in solved.items() if row.seed == 1}
    assert all(run["paths"] == [[0, *range(1, 22), 0]] for run in maps.values())


def test_a_page_with_too_many_runs_keeps_the_best_and_says_so(batch, monkeypatch):
    monkeypatch.setattr(run_maps, "_MOST_NUMBERS", 100)
    page = render_report(batch, "html")
    maps, links = maps_and_links(page)
    assert ([run["title"] for run in maps.values()], links) == (["c, seed 1: 399.50, 1 route"], maps.keys())
    assert "the maps of 1 of the 6 runs" in page


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_in_a_browser_tables_sort_and_a_map_opens(batch, tmp_path):
    allowed = base64.b64encode(hashlib.sha256(USER.encode()).digest()).decode()
    page = render_report(batch, "html").replace("script-src ", f"script-src 'sha256-{allowed}' ")
    (tmp_path / "page.html").write_text(page.replace("</body>", f"<script>{USER}</script></body>"), "utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []  # Chromium has none for root
    command = [
        "chromium",
        *flags,
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        (tmp_path / "page.html").as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert json.loads(html.unescape(re.search("<title>(.*?)</title>", shown.stdout)[1])) == [
        ["6.667", "166.667", "–"],
        ["166.667", "6.667", "–"],
        ["166.667", "–", "6.667"],
        ["c, seed 1: 399.50, 1 route", 4],  # all the customers, and the route's two lines and its stops
    ]
