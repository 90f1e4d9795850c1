"""Spherical and spatial linkages with a closed form."""
