"""Where a result's inputs came from."""

from dataclasses import dataclass

OSM_CREDIT = "© OpenStreetMap contributors, ODbL 1.0, https://www.openstreetmap.org/copyright"


@dataclass(frozen=True)
class Source:
    """One input. ``role`` is ``osm``, ``dem``, ``route``, ``factors`` or the like; ``date`` is ISO 8601."""

    role: str
    name: str
    sha256: str = ""
    date: str = ""
    credit: str = ""
