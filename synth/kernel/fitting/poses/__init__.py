"""Fits the motion of a body to untimed poses, in compiled code."""
