"""The steps of a proved integral: analyticity, bounds, cells, singular factors and rules."""
