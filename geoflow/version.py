"""The version of geoflow."""

__version__ = "0.1.0"
