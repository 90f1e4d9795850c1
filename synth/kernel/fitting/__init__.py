"""Fits a traced curve to target points."""
