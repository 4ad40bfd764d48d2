"""The command line. Start with `run.py`."""

from polysym.cli.run import main

__all__ = ["main"]
