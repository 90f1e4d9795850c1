"""Runs tasks on an existing Dask cluster."""
