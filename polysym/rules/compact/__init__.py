"""Rules with few nodes, all inside the support and with positive weights. Start with `rule.py`.

A fine positive rule is moved to a standard position, which shows its symmetries (`frame.py`), and
gets orthonormal polynomials (`basis.py`). It is compressed to one node a polynomial
(`compression.py`). Then nodes are dropped while the others can make up for them (`elimination.py`),
under each symmetry that promises fewer (`search.py`). `polish.py` adds digits.
"""
