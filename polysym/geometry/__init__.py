"""The domain, and where a formula is not analytic on it. Start with `domain.py`."""
