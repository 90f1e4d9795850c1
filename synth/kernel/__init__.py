"""The compiled core. It takes plain numbers; names, units and checks stay in the layers above.

A mechanism's equations are run once on the jets of `algebra`, which record them with their
derivatives. `compiling` turns that record into vector instructions, and the numba routines of
`scanning` and `fitting` call that code to answer questions about a motion. `sweep` is the way in.
"""
