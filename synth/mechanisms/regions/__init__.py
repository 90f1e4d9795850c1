"""Where a planar mechanism goes in the placed axes, and how far it oversteps a region."""
