"""An invented corridor, written as ordinary OSM, GeoTIFF and pipeline files."""
