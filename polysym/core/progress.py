"""A progress bar for long work. Short work never imports tqdm and shows nothing."""

import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

Item = TypeVar("Item")

DELAY_SECONDS = 2.0

_wanted: bool | None = None
_thread = threading.local()


def show_progress(wanted: bool | None = True) -> None:
    """Turn the progress bars of long computations on or off.

    Bars appear after two seconds, in a notebook or on a terminal, and never in a pipe.

    Parameters
    ----------
    wanted : bool or None
        None returns to the default: on, unless the environment has POLYSYM_PROGRESS=0.

    Examples
    --------
    >>> show_progress(False)
    >>> show_progress(None)
    """
    global _wanted
    _wanted = wanted


class _NotebookLine:
    """A line of a cell's output that is rewritten in place. It needs no widgets, and unlike
    stderr it leaves no trail in the saved notebook.
    """

    encoding = "utf-8"

    def __init__(self) -> None:
        from IPython.display import display

        self._handle = display({"text/plain": ""}, raw=True, display_id=True)

    def write(self, text: str) -> None:
        self._handle.update({"text/plain": text.strip()}, raw=True)


def _screen() -> Any:
    """Where a bar is to be drawn, or None."""
    setting = os.environ.get("POLYSYM_PROGRESS", "").strip().lower()
    wanted = setting not in ("0", "false", "no", "off") if _wanted is None else _wanted
    if not wanted or sys.stderr is None:
        return None
    if type(sys.stderr).__module__.startswith("ipykernel"):
        return _NotebookLine()
    return sys.stderr if sys.stderr.isatty() else None


class Progress:
    """A context for work of `total` steps, or of an unknown number; call `advance` after each.

    One bar shows at a time: the first of nested contexts to report after the delay.
    """

    def __init__(self, label: str, total: int | None = None, unit: str = "steps") -> None:
        self._label, self._total, self._unit = label, total, unit
        self._done = 0
        self._due = time.monotonic() + DELAY_SECONDS
        self._bar: Any = None

    def __enter__(self) -> "Progress":
        return self

    def advance(self, steps: int = 1, note: str | None = None) -> None:
        """Count finished steps. `note` stands beside the bar, as in "error 1e-9"."""
        self._done += steps
        if self._bar is not None:
            if note is not None:
                self._bar.set_postfix_str(note, refresh=False)
            self._bar.update(steps)
        elif time.monotonic() >= self._due and not getattr(_thread, "busy", False):
            self._open(note)

    def _open(self, note: str | None) -> None:
        if (screen := _screen()) is None:
            self._due = float("inf")
            return
        from tqdm import tqdm

        self._bar = tqdm(
            desc=self._label,
            total=self._total,
            initial=self._done,
            unit=f" {self._unit}",
            postfix=note,
            leave=False,
            file=screen,
        )
        _thread.busy = True

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            _thread.busy = False
            self._bar.close()


def tracked(items: Iterable[Item], label: str, total: int, unit: str = "steps") -> Iterator[Item]:
    """`items`, each counted as a step once the next one is asked for."""
    with Progress(label, total, unit) as progress:
        for item in items:
            yield item
            progress.advance()
