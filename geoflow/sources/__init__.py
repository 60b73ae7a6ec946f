"""All reading and downloading: OSM, DEM tiles, route files, tables and the cache."""
