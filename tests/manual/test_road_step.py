"""The walk-through's step on real roads. It needs a map, so its block is `shell`, which other tests skip."""

import csv
import re
import shlex
from pathlib import Path

from town import write_ways

from cvrptui.roads.network import CREDIT

PAGE = Path(__file__).parents[2] / "docs" / "plan-routes.md"


def block(language):
    return re.search(rf"(?s)```{language}\n(.*?)```", PAGE.read_text(encoding="utf-8"))[1]


def test_the_walk_through_goes_on_to_real_roads(command, road_cache):
    Path("orders.csv").write_text(block("csv"), encoding="utf-8")
    _, *rows = csv.reader(block("csv").splitlines())
    depot, *stops = [(float(row[1]), float(row[2])) for row in rows]
    write_ways(Path("oberbayern-latest.osm.pbf"), [([depot, stop], {"highway": "primary"}) for stop in stops])
    _, *arguments = shlex.split(block("shell").replace("\\\n", ""))
    done = command(*arguments, "--iterations", 200)
    assert done.returncode == 0, done.stderr
    assert re.search(r"Stadium\s+(08|09|10|11):\d\d", done.stdout)
    assert CREDIT in Path("roads.svg").read_text(encoding="utf-8")
