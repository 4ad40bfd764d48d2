"""The errors and warnings that polysym raises."""

from typing import Any


class PolysymError(Exception):
    """Base of every error that polysym raises."""


class InputError(PolysymError, ValueError):
    """An argument has the right type and a wrong value."""


class InputTypeError(PolysymError, TypeError):
    """An argument has the wrong type."""


class FormulaError(InputError):
    """A formula cannot be read or evaluated."""


class WeightError(InputError):
    """A weight is not integrable, or not real, on its domain."""


class SampleError(InputError):
    """An integrand gave a value that cannot be used."""


class NoClosedFormError(PolysymError):
    """No closed form was found."""


class ConvergenceError(PolysymError):
    """A tolerance was missed. `result` holds the best attempt, if there was one."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class PrecisionWarning(UserWarning):
    """An input has fewer digits than the result that is asked for."""


class AmbiguityWarning(UserWarning):
    """An input has a second reading. The message names it, and says how to write each one."""
