"""The steps of `exact`: two orders of integration, a tidy form, and the check."""
