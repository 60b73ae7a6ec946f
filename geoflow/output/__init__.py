"""GeoPackages, the QGIS project, plots and HTML reports."""
