"""The error for a step of a proof that fails."""

from polysym.core.errors import InputError

NOT_REAL = "it is not a real number on part of the domain; restrict it with Abs or Heaviside"


class Unproved(InputError):
    """A step of the proof failed. The message is a clause that says which."""
