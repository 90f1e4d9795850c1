"""Finds a study's Pareto front. `methods` holds one file for each way of doing so."""
