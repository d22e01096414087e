"""The roads that the user has named: a map and a profile, or a server."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from cvrptui.problem.options.road_kinds import is_server
from cvrptui.roads.extract import extract_digest

if TYPE_CHECKING:
    from cvrptui.roads.client import OsrmClient

CREDIT = "© OpenStreetMap contributors"
CREDIT_LINK = "https://www.openstreetmap.org/copyright"

_ORIGINS = ("roads", "profile of roads", "digest of roads")


@dataclass(frozen=True)
class RoadNetwork:
    source: str  # a map's absolute path, or a server's address
    profile: str
    digest: str = ""  # of the map's content

    @classmethod
    def named(cls, source: str, profile: str) -> Self:
        if is_server(source):
            return cls(source.rstrip("/"), profile)
        return cls(str(Path(source).resolve()), profile, extract_digest(Path(source)))

    @classmethod
    def from_origins(cls, origins: Mapping[str, str]) -> Self | None:
        """The network that an instance's legs were measured on, unless another matrix has replaced them."""
        network = cls(*(origins.get(key, "") for key in _ORIGINS))
        return network if network.source and origins.get("matrix") == network.name else None

    def as_origins(self) -> dict[str, str]:
        own = dict(zip(_ORIGINS, (self.source, self.profile, self.digest), strict=True))
        return own | {"matrix": self.name, "times": self.name}

    @property
    def extract(self) -> Path | None:
        return None if is_server(self.source) else Path(self.source)

    @property
    def name(self) -> str:
        return self.extract.name if self.extract else self.source

    @contextmanager
    def connect(self) -> Iterator["OsrmClient"]:
        """For a map, this builds its graph if need be, and runs a server until the end of the block."""
        # Every map of routes imports this module, and few need a server.
        from cvrptui.roads.client import OWN_SERVER, USERS_SERVER, OsrmClient
        from cvrptui.roads.engine.graphs import graph_for
        from cvrptui.roads.engine.programs import find_osrm
        from cvrptui.roads.engine.server import serving

        if self.extract is None:
            yield OsrmClient(self.source, self.profile, self.name, USERS_SERVER)
            return
        osrm = find_osrm()
        with serving(osrm, graph_for(osrm, self.extract, self.digest, self.profile)) as address:
            yield OsrmClient(address, self.profile, self.name, OWN_SERVER)
