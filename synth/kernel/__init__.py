"""The compiled core. It takes plain numbers; names, units and checks stay in the layers above.

A mechanism's equations are run once on `jets`, which record them with their derivatives as
`terms`. `machine_code` turns the terms into vector instructions, and the numba routines in
`mesh`, `extremes`, `roots` and `means` call that code to answer questions about a motion. `sweep`
is the way in.
"""
