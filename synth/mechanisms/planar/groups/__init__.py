"""Higher Assur groups: points that depend on one another in a circle, and are solved together."""
