"""From terms and from Python to machine code, and its cache."""
