"""Any single spatial loop, closed numerically."""
