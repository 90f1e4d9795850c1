"""Planar linkages, and the dyads that they and planar files are built from."""
