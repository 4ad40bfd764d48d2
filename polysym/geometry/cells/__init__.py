"""Cutting a disc into cells on which a formula is analytic, for any cut that the formula shows.

The cuts are the zeros of `levels`. Each singular point, and each small island, gets a `pole`, and
the part of the disc that is nearest to a pole is its polar `chart`. A chart is cut into `sectors`
at the angles where its rays touch a curve or meet a crossing, and each ray into `pieces` between
the roots of the levels. The idea of one axis as the height is from R. Saye, SIAM J. Sci. Comput.
37 (2015), A993-A1019.

This is a search in floating point, for a batch of parameter values at once. It proves nothing.
Start with `scene.Scene`, and then `decomposition.Decomposition`.
"""
