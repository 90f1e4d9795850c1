"""A planar linkage as flat parts, stacked in layers between two frame plates.

`sizes` gives their proportions, `layout` their shapes, `clashes` which cannot share a layer, `ordering` whether
they can be stacked all the same, and `stacking` how, in the fewest layers.
"""
