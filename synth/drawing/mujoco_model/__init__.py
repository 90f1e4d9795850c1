"""A planar linkage as a MuJoCo model, in SI units. Writing one does not need MuJoCo."""
