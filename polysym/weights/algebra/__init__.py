"""Rewriting radial formulas with SymPy. Start with `tidy.py`."""
