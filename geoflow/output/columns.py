"""A layer as plain arrays. Importing pandas would take a quarter of a whole run, so only those who ask pay for it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from pandas import DataFrame

Columns: TypeAlias = dict[str, NDArray[Any]]
"""Arrays of one length by name. ``geometry``, if it is there, holds shapely's shapes in EPSG:4326, or None."""

Layer: TypeAlias = "Columns | DataFrame"


def columns_of(layer: Layer) -> Columns:
    """What is missing is NaN among floats, and None among anything else."""
    if isinstance(layer, dict):
        return layer
    return {
        str(name): series.to_numpy()
        if isinstance(series.dtype, np.dtype) and series.dtype.kind in "biuf"
        else np.where(series.isna(), None, series.to_numpy(object))  # type: ignore[call-overload]
        for name, series in layer.items()
    }


def frame_of(layer: Layer) -> DataFrame:
    """A GeoDataFrame if the layer has geometry."""
    if not isinstance(layer, dict):
        return layer
    from pandas import DataFrame

    if "geometry" not in layer:
        return DataFrame(layer)
    from geopandas import GeoDataFrame

    return GeoDataFrame(fields_of(layer), geometry=layer["geometry"], crs="EPSG:4326")


def fields_of(columns: Columns) -> Columns:
    """All but the geometry."""
    return {name: values for name, values in columns.items() if name != "geometry"}


def row_count(columns: Columns) -> int:
    return len(next(iter(columns.values()), ()))
