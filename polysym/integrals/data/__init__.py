"""`integrate` for an f or a w that holds data, and for a callable in the weight.

`tables.py` takes the problems with data, and `callables.py` turns the others into plain ones.
"""
