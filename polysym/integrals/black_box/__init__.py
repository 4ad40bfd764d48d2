"""Callables in float64: on the spectral grid while they look smooth, and else adaptively.

Start with `totals.py`. `watch.py` decides when the grid hands over, and `scouts.py` looks for a
narrow peak between its nodes. The adaptive engine itself is `geometry/black_box/`.
"""
