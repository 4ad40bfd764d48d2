"""Weights, and their Fourier modes, signs, norms and moments.

Start with `weight.py`. `protocol.py` is what any weight offers to a rule. A formula offers more,
through `formula_analysis.py` and the folders behind it; `sampled/` is for callables and data.
"""
