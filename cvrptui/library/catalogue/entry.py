"""What the catalogue knows of one instance."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from cvrptui.problem.conventions import Fleet, Rounding

DATA = Path(__file__).parent.with_name("data")


class FleetRecord(NamedTuple):
    """The best solution known where the fewest routes come first, with exact distances."""

    vehicles: int
    distance: float


@dataclass(frozen=True, kw_only=True)
class Entry:
    """An instance of the catalogue. CVRPLIB's have a fingerprint, and those with real fleets a digest."""

    name: str  # SET/NAME if two sets have the name
    set: str
    customers: int
    rounding: Rounding
    bks: float
    optimal: bool  # the best-known cost is proven optimal
    capacity: float | None = None
    max_distance: float | None = None
    service_time: float = 0.0
    exact_routes: int | None = None  # the number of routes that the best-known cost assumes
    bks_as_of: str = ""  # the date or the source of the cost; empty for an undated listing of CVRPLIB
    cvrplib_id: int | None = None  # its number in CVRPLIB's download addresses
    fingerprint: str = ""  # see `Instance.fingerprint`
    digest: str = ""  # of the words of its published file
    fewest_routes: FleetRecord | None = None

    @property
    def file_stem(self) -> str:
        return self.name.rpartition("/")[2]

    @property
    def fleet(self) -> Fleet | None:
        """None where the vehicles are those that its file states."""
        return None if self.digest else Fleet(self.exact_routes, exact=self.exact_routes is not None)
