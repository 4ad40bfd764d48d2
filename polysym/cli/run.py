"""The `polysym` command: run an action, and turn its outcome into output and an exit code."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

from polysym.cli.actions import ACTIONS
from polysym.cli.options import parse_options
from polysym.core.errors import InputError, InputTypeError, PolysymError

FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def _say(kind: str, message: object) -> None:
    # Later lines of a formula's error only draw a pointer to the column that the first names.
    print(f"polysym: {kind}: {str(message).splitlines()[0]}", file=sys.stderr)


def _show_warning(said: set[str], message: Warning | str, *place: Any, **more: Any) -> None:
    if str(message) not in said:  # several stages may notice the same thing
        said.add(str(message))
        _say("warning", message)


def _run(arguments: Sequence[str]) -> int:
    try:
        options = parse_options(arguments)
    except SystemExit:  # after --help or --version
        return 0
    with warnings.catch_warnings():
        warnings.showwarning = partial(_show_warning, set())
        succeeded = ACTIONS[options.command](options)
    sys.stdout.flush()
    return 0 if succeeded else FAILED


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command with `arguments`, or those of the process, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every console has ± and π
    if arguments is None and hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)  # a closed form may hold a very long integer
    try:
        return _run(sys.argv[1:] if arguments is None else arguments)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes at exit
        return PIPE_CLOSED
    except PolysymError as error:
        _say("error", error)
        return BAD_INPUT if isinstance(error, InputError | InputTypeError) else FAILED
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return FAILED
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return INTERRUPTED
