"""Cells with charts that are proved regular. Start with `atlases.py`."""
