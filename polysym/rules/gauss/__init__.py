"""From a mode of a weight to its moments, its recurrence and its Gauss rule.

Start with `mode_rules.py`. It uses `beta_moments.py` where the moments have a closed form, and
otherwise `numerical_rules.py`, which turns `mode_samples.py` into `discrete_measures.py`.
"""
