"""Many shipments on one network: in this process, on several, or on a Dask cluster."""
