"""Rounded convex shapes: all within a radius of the hull of a few points, which are complex numbers."""
