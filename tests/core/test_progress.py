import io
import sys

import pytest

from polysym import show_progress
from polysym.core import progress
from polysym.core.progress import Progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.fixture
def shown_on(monkeypatch):
    """What a piece of work with a nested one writes to a stream."""
    monkeypatch.delenv("POLYSYM_PROGRESS", raising=False)

    def run(stream, delay=0):
        monkeypatch.setattr(progress, "DELAY_SECONDS", delay)
        monkeypatch.setattr(sys, "stderr", stream)
        with Progress("outer", 2) as outer:
            outer.advance(note="error 1e-9")
            with Progress("inner") as inner:
                inner.advance()
        return stream.getvalue()

    yield run
    show_progress(None)


@pytest.mark.parametrize("stream", [Terminal, Notebook])
def test_long_work_shows_one_bar(shown_on, stream):
    shown = shown_on(stream())
    assert "outer" in shown and "1/2" in shown and "error 1e-9" in shown
    assert "inner" not in shown


def test_short_work_and_pipes_are_silent(shown_on):
    assert shown_on(Terminal(), delay=3600) == shown_on(io.StringIO()) == ""


def test_bars_can_be_turned_off(shown_on, monkeypatch):
    show_progress(False)
    assert not shown_on(Terminal())
    show_progress(None)
    monkeypatch.setenv("POLYSYM_PROGRESS", "0")
    assert not shown_on(Terminal())
    show_progress(True)
    assert shown_on(Terminal())
