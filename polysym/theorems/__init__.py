"""The error theorems as running checks."""
