"""The Fourier coefficients of a weight. Start with `expansion.py`."""
