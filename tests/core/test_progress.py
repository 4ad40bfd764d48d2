import io
import sys

import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from polysym import show_progress
from polysym.core import progress
from polysym.core.progress import Progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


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


def test_a_notebook_shows_a_bar_and_keeps_no_trace_of_it(monkeypatch):
    monkeypatch.delenv("POLYSYM_PROGRESS", raising=False)
    cells = [
        "from polysym.core import progress; progress.DELAY_SECONDS = 0",
        "with progress.Progress('finished', 2) as work: work.advance()",
        "work = progress.Progress('running', 2); work.advance()",
    ]
    notebook = NotebookClient(new_notebook(cells=[*map(new_code_cell, cells)])).execute()
    finished, running = ([out.data["text/plain"] for out in c.outputs] for c in notebook.cells[1:])
    assert finished == [""]
    assert running[0].startswith("running:  50%")


def test_long_work_shows_one_bar(shown_on):
    shown = shown_on(Terminal())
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
