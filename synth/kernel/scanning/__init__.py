"""Exact extremes, roots and means over a design's input."""
