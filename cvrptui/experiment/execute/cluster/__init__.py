"""A pool of workers on a Dask cluster."""
