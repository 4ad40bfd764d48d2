"""The sign of a mode along the radius: proved where that can be done, and searched for otherwise.

Start with `pattern.py`. It asks `structure.py` for a proof from the way a formula is built, which
falls back on `certificates.py` for a proof by numbers. `profiles.py` searches for changes of sign.
"""
