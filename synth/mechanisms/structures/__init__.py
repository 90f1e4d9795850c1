"""The structures of planar linkages, without their dimensions: generated, named and written as mechanism files."""
