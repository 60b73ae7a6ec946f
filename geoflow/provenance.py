"""Where a result's inputs came from."""

from collections.abc import Iterable
from dataclasses import dataclass

OSM_CREDIT = "© OpenStreetMap contributors, ODbL 1.0, https://www.openstreetmap.org/copyright"
DEMO_CREDIT = "Invented by geoflow demo"

GEOPACKAGE_FORMAT = 1
"""The ``format_version`` in a provenance table. Raised only when a layer or column changes its meaning or goes away."""


@dataclass(frozen=True)
class Source:
    """One input. ``role`` is ``osm``, ``dem``, ``route``, ``factors`` or the like; ``date`` is ISO 8601."""

    role: str
    name: str
    sha256: str = ""
    date: str = ""
    credit: str = ""
    warning: str = ""
    """What every result that rests on it must warn of."""


def warnings_of(sources: Iterable[Source]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(source.warning for source in sources if source.warning))
