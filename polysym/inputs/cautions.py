"""Warnings about input, which point at the user's own line."""

import inspect
import os
import warnings
from pathlib import Path

from polysym.core.errors import AmbiguityWarning, PrecisionWarning

_PACKAGE = f"{Path(__file__).parents[1]}{os.sep}"


def _caller_level() -> int:
    """The `stacklevel` of the first frame outside the package."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    return level


def warn_precision(message: str) -> None:
    """Issue a PrecisionWarning."""
    warnings.warn(message, PrecisionWarning, stacklevel=_caller_level())


def warn_ambiguity(message: str) -> None:
    """Issue an AmbiguityWarning. The message names both readings, and how to write each."""
    warnings.warn(message, AmbiguityWarning, stacklevel=_caller_level())
