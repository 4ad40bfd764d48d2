"""The cells of a formula as the circles about the centre meet them, in floating point.

Fourier modes are integrals round circles, while `cells` is laid out along rays. This folder takes
the same levels, finds the `radii` at which the circles' cuts change, the `arcs` between the cuts,
and the Fourier `transform` on many circles at once. It proves nothing. Start with `cuts.Cuts`.
"""
