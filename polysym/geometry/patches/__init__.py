"""Discs cut along the knots of data, into patches on which the data are one polynomial.

A patch is a rectangle within an annulus. Start with `cutting.py`, which finds them; `areas.py`
measures them in closed form, and `charts.py` maps squares onto them for Gauss rules.
"""
