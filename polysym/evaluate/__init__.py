"""A formula as a program, and its arithmetics. Start with `program.py`."""
