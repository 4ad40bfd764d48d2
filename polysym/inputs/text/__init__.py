"""Text to a SymPy expression. Start with `parser.parse`.

A left side such as `w(r) =` is skipped (`definitions`), the rest is cut into `tokens`, its `bars`
are paired, and the `parser` looks up `names` and functions (`vocabulary`). `second_readings` holds
what is refused or warned of as ambiguous, and `limits` what is refused as too large.
"""
