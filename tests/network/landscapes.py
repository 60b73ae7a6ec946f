"""Invented DEMs for the maps of ``maps``, and reading a graded network in the same metres."""

import numpy as np
import rasterio
import shapely

import geoflow
from geoflow.geodesy import metres_per_degree
from tests.network.maps import Map


class Landscape(Map):
    def dem(self, height_at, *, cell_m=30, noise_m=0.0, east=(-1000, 9000), north=(-3000, 3000)):
        """A raster of ``height_at(east, north)``. NaN is a void."""
        east_m, north_m = np.meshgrid(np.arange(*east, cell_m), np.arange(*north[::-1], -cell_m))
        cells_m = height_at(east_m + cell_m / 2, north_m - cell_m / 2)
        cells_m = cells_m + noise_m * np.random.default_rng(3).standard_normal(east_m.shape)
        (top, west), (east_scale, north_scale) = self.at(east[0], north[1]), metres_per_degree(self.lat)
        place = rasterio.Affine(cell_m / east_scale, 0, west, 0, -cell_m / north_scale, top)
        self.raster = self.folder / "dem.tif"
        with rasterio.open(
            self.raster, "w", "GTiff", *east_m.shape[::-1], 1, "EPSG:4326", place, "float32", np.nan
        ) as raster:
            raster.write(cells_m, 1)
        return self.raster

    def grade(self, mode):
        self.result = geoflow.grade_network(self.write(), mode=mode, dem=self.raster)
        return self.result

    def junction(self, east, north=0):
        return self.result.junctions.set_index("node").loc[self.ids[east, north]]

    def segments(self, way):
        return self.result.segments.query(f"way_id == {way}")

    def heights(self, way, shares=None):
        """At these shares of a way's length."""
        line = shapely.linestrings(shapely.get_coordinates(self.segments(way).geometry, include_z=True))
        shares = np.linspace(0, 1, 21) if shares is None else shares
        return shapely.get_z(shapely.line_interpolate_point(line, shares, normalized=True))


def hill(east, middle, half_width, height):
    """A ridge that runs from north to south, and is 0 beyond its half width."""
    return height * np.clip(1 - ((east - middle) / half_width) ** 2, 0, None)
