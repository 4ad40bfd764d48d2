"""From a mode to its moments, its recurrence and its Gauss rule."""
