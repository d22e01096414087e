"""A file of OpenStreetMap data."""

from pathlib import Path

from cvrptui.formats.digests import file_digest
from cvrptui.problem.errors import InputError

_WHERE_FROM = "Extracts of regions are free at https://download.geofabrik.de."


def extract_digest(path: Path) -> str:
    if digest := file_digest(path):
        return digest
    raise InputError(
        f"{path}: there is no such map, or it cannot be read. --roads takes an OpenStreetMap extract, or the "
        f"address of an OSRM server that begins with http:// or https://. {_WHERE_FROM}"
    )


def extract_format(path: Path) -> str:
    """The ending that its name should have, since OSRM and osmium go by that."""
    with path.open("rb") as file:
        start = file.read(4096)
    if b"OSMHeader" in start[:32]:
        return "osm.pbf"
    if start.startswith(b"BZh"):
        return "osm.bz2"
    if b"<osm" in start:
        return "osm"
    raise InputError(
        f"{path}: this is no OpenStreetMap extract, such as an .osm.pbf, .osm.bz2 or .osm file. {_WHERE_FROM}"
    )
