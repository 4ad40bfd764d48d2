"""Float64 integrals of functions that can only be sampled, on many intervals at once.

Start with `lines.py`, which refines. `panels.py` has the pieces into which it cuts an interval,
`estimates.py` their values and errors, `breaks.py` the search for a jump, kink or singular point,
and `extrapolation.py` the part of an integral that lies too close to such a point to be sampled.
"""
