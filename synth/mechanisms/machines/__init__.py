"""A mechanism as a machine: with a speed, masses and loads, and so with forces."""
