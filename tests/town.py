"""A small town in OpenStreetMap's XML, and lists of stops in it. Positions are metres east and north.

Suburb                                   Each of the three is a grid of streets, and so large that
  ^ one-way                              OSRM takes it for a connected network.
Town ==low bridge== Farm      Far bank
  |_________________/                    The town's southern edge is one-way, eastwards.
Island
"""

import math
from itertools import product
from xml.sax.saxutils import quoteattr

SOUTH, WEST = 47.0, 9.0
BLOCK, SIDE = 100, 1800
STOPS = {
    "Depot": (950, 905),
    "Baker": (250, -5),  # these two are on the one-way street
    "Butcher": (550, -5),
    "School": (305, 1450),
    "Farm": (2750, 905),
}
ISLAND, SUBURB, FAR_BANK, FIELD = (950, -400), (950, 3005), (6050, 905), (-800, 900)


def degrees(east, north):
    """The latitude and the longitude."""
    return round(SOUTH + north / 111_195, 6), round(
        WEST + east / (111_195 * math.cos(math.radians(SOUTH))), 6
    )


def write_map(path):
    ways = [*_grid(0, 0), *_grid(0, 2500), *_grid(5000, 0)]
    ways[0][1]["oneway"] = "yes"
    ways += [
        ([(SIDE, 900), (2200, 900), (2600, 900)], {"maxheight": "3"}),
        ([(SIDE, 0), (2600, -300), (2600, 900), (2900, 900)], {}),
        ([(900, SIDE), (900, 2500)], {"oneway": "yes"}),
        ([(800, -400), (1100, -400)], {}),
    ]
    return write_ways(path, [([degrees(*point) for point in line], tags) for line, tags in ways])


def write_ways(path, ways):
    """Each way is a list of latitudes and longitudes, and its tags."""
    points = sorted({point for line, _ in ways for point in line})
    ids = {point: number for number, point in enumerate(points, start=1)}
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    lines += ['<node id="{}" lat="{}" lon="{}"/>'.format(ids[point], *point) for point in ids]
    for number, (line, tags) in enumerate(ways, start=1):
        tags = {"highway": "residential", **tags}
        lines += [f'<way id="{number}">', *(f'<nd ref="{ids[point]}"/>' for point in line)]
        lines += [*(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items()), "</way>"]
    path.write_text("\n".join([*lines, "</osm>"]))
    return path


def write_list(path, stops=STOPS):
    rows = [
        "{},{},{},{}".format(name, *degrees(*place), int(name != "Depot")) for name, place in stops.items()
    ]
    path.write_text("\n".join(["name,latitude,longitude,demand", *rows]) + "\n")
    return path


def many_stops(count):
    places = product(range(30, SIDE, BLOCK), range(105, SIDE, BLOCK))
    return {"Depot": STOPS["Depot"]} | {
        f"Stop {n}": place for n, place in zip(range(1, count), places, strict=False)
    }


def _grid(east, north):
    steps = range(0, SIDE + 1, BLOCK)
    yield from (([(east + x, north + y) for x in steps], {}) for y in steps)
    yield from (([(east + x, north + y) for y in steps], {}) for x in steps)
