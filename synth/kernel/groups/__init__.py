"""Four-link groups of pins: all their assemblies, and the motion of one."""
