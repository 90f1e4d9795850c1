"""Exact synthesis of a four-bar: the designs that meet a few poses, or points of a function, without error."""
