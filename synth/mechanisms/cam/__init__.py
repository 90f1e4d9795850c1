"""Disc cams: their programmes, their geometry, and followers that may be elastic."""
