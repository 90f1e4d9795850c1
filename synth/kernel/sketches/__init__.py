"""Fits linkages of any structure with one piece of compiled code, on samples of their motion.

It only proposes designs. What a user sees is scored by the exact kernel.
"""
