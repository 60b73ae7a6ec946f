"""What every method of finding heights returns."""

from dataclasses import dataclass

from geoflow.arrays import FloatArray
from geoflow.network.route import Structure


@dataclass(frozen=True, eq=False)
class Estimate:
    """Heights at rising chainages that span the route, with straight lines between."""

    distance_m: FloatArray
    height_m: FloatArray
    gradient_sd: FloatArray
    """As a fraction."""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    detected: tuple[Structure, ...] = ()
