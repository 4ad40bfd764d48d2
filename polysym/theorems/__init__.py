"""The theorems of O. Kounchev and H. Render (arXiv:1509.00283), as bounds and as running checks.

Each theorem has a file with its printed statement, its corrected form and its check: `chebyshev`,
`stability`, `exactness`, `points`, `truncation`, `radial` and `angular`. Start with `radial.py`.
They take the sizes of f from `integrand/`, those of w from `measures/`, and the true errors from
`actual/`. Users reach them through `budget.py`, `checks.py` and `convergence.py`.
"""
