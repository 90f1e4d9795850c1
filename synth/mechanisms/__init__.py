"""Mechanisms: parameters in, equations of motion out. `registry` lists them."""
