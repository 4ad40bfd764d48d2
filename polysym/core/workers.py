"""Spreading work over processes, or over whatever a map-like callable stands for."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from polysym.core.arguments import whole_number
from polysym.core.errors import InputError, InputTypeError
from polysym.core.precision import Array
from polysym.core.progress import tracked

Mapper = Callable[..., Iterable[Any]]

MAX_PROCESSES = 1024
# Work is cut in the same places for any number of workers, so that results cannot depend on it.
_PIECES = 64
_LEAST_POINTS = 5  # on fewer, a function's values for arrays are checked point by point
_IDLE_SECONDS = 30


@contextmanager
def worker_map(workers: Any) -> Iterator[Mapper | None]:
    """The map-like callable for a `workers` option, or None to work in this thread.

    Processes are started afresh, not forked, and are kept for a while for the next call.
    """
    if callable(workers):
        yield workers
    elif hasattr(workers, "map"):
        yield workers.map
    elif workers is None or _process_count(workers) == 1:
        yield None
    else:
        from loky import get_reusable_executor

        executor = get_reusable_executor(_process_count(workers), timeout=_IDLE_SECONDS)
        try:
            yield executor.map
        except KeyboardInterrupt:
            executor.shutdown(wait=False, kill_workers=True)
            raise


def check_workers(workers: Any) -> None:
    """Refuse a bad `workers` option, even in a call that will turn out not to need it."""
    if not (workers is None or callable(workers) or hasattr(workers, "map")):
        _process_count(workers)


def _process_count(workers: Any) -> int:
    if not hasattr(workers, "__index__"):
        raise InputTypeError(
            f"workers must be a number of processes or a map-like callable, not {workers!r:.60}"
        )
    if workers == -1:
        from loky import cpu_count

        return cpu_count()
    if workers < 1:
        raise InputError(f"workers must be at least 1, or -1 for all cores, not {workers}")
    return whole_number("workers", workers, 1, MAX_PROCESSES)


class _Portable:
    """A function that plain pickle can send, even if it holds a lambda from a notebook."""

    def __init__(self, function: Callable[[Array], Array]) -> None:
        self._function, self._pickled = function, b""

    def __call__(self, piece: Array) -> Array:
        return self._function(piece)

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        self._pickled = self._pickled or cloudpickle.dumps(self._function)
        return cloudpickle.loads, (self._pickled,)


def map_pieces(
    mapper: Mapper | None,
    function: Callable[[Array], Array],
    items: Array,
    most: int,
    least: int = _LEAST_POINTS,
) -> list[Array]:
    """`function` of consecutive pieces of `items`, cut along the last axis to at most `most`.

    With a `mapper` there are many pieces, of at least `least` items, and the caller must not hold
    `working_bits`, for which a worker thread would wait.
    """
    count = items.shape[-1]
    wanted = 1 if mapper is None else min(count // least, _PIECES)
    pieces = np.array_split(items, max(wanted, -(-count // most), 1), axis=-1)
    outcomes = map(function, pieces) if mapper is None else mapper(_Portable(function), pieces)
    results = [
        outcome.result() if hasattr(outcome, "result") else outcome  # Dask's map gives futures
        for outcome in tracked(outcomes, "sampling", len(pieces), "pieces")
    ]
    if len(results) != len(pieces):
        raise InputError(f"workers returned {len(results)} results for {len(pieces)} tasks")
    return results
