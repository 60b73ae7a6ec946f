"""Freight energy and emissions on true gradient profiles, from OpenStreetMap and a DEM."""

from geoflow.version import __version__

__all__ = ["__version__"]
