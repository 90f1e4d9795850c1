"""The search for mechanism = "any". Scouts fit sketches of many structures; then the best race on exact metrics."""
