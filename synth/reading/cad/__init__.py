"""From a DXF or SVG file to a target: `dxf` and `svg` make a `sketch`, `choosing` finds the target in it."""
