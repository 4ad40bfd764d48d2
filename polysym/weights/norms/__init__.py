"""The norm of a weight: the sum over its modes of their masses, the integrals of |w_(k,l)| r dr."""
