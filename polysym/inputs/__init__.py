"""Text, SymPy expressions and callables, each read once. Start with `reading.py`."""
