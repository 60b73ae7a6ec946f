"""What the gradient fit asks of a DEM."""

from dataclasses import dataclass
from typing import Protocol

from geoflow.arrays import BoolArray, FloatArray
from geoflow.provenance import Source


@dataclass(frozen=True, eq=False)
class Ground:
    """The DEM at some points, one value a point."""

    height_m: FloatArray
    """Bilinear. NaN on a void and outside the DEM."""
    relief_m: FloatArray
    """The height range of the 3×3 cells around the point. NaN where the height is."""
    cell_m: FloatArray
    """The longer side of a cell. NaN outside the DEM."""
    covered: BoolArray
    """Whether some raster spans the point, void or not."""
    sea_floor: bool = False
    """Whether the source is known to hold depths, so that values below 0 may be under water."""


class Terrain(Protocol):
    """A DEM of any number of rasters."""

    def sample(self, lon: FloatArray, lat: FloatArray) -> Ground:
        """The ground at each point of two flat arrays."""
        ...

    def sources_at(self, lon: FloatArray, lat: FloatArray) -> tuple[Source, ...]:
        """The rasters that serve these points."""
        ...
