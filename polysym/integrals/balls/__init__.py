"""Integrals over a ball or a shell. Start with `reduction.py` and `choice.py`.

A formula with an axis of symmetry goes to the engines of the disc (`reduction`). Other formulas are
integrated plane by plane (`planes`), and smooth ones and callables on `product_grids`.
"""
