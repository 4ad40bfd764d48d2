"""A formula as a small graph of NumPy operations, for the float engine.

SymPy takes milliseconds to rebuild or differentiate a formula, which is all the time that a first
call has. A tape does both in microseconds. Start with `graph.Tape`; `translation` makes one from
a formula, and `values`, `intervals` and `increments` evaluate it.
"""
