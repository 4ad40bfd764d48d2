"""Integration over the cells in floating point: along each ray, and then over the angle.

Start with `integral.integrate_formula`. `measure.discrete_measure` gives the nodes and weights.
"""
