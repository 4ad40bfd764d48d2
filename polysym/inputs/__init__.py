"""Text, SymPy expressions and callables, each read into one kind of thing.

Start with `reading.read_formula`, which gives a Formula, and `integrand.Integrand`, which samples
a formula or a callable. `angles` and `misreadings` look at what a formula is likely to mean.
"""
