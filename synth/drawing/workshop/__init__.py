"""The files that a workshop makes the parts from."""
