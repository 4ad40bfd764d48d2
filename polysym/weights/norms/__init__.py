"""The masses of the modes, and their sum, the norm of a weight.

Start with `norm.py` for its value: in closed form (`closed.py`, `series.py`), infinite
(`divergence.py`) or estimated (`estimate.py`). `bounds.py` gives the theorems their upper bounds.
"""
