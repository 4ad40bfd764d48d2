"""Pickles that name no module of the package, so that they outlive any change of layout.

A pickle holds a lasting name and the object's essential state, and `restore` builds the object
again. The names, and the names of the fields, are part of the file format: a class may move or be
renamed, and may gain fields that have defaults.
"""

import dataclasses
import importlib
from collections.abc import Callable
from types import MappingProxyType
from typing import Any, TypeVar

from polysym.core.errors import InputError

Builder = TypeVar("Builder", bound=Callable[..., Any])
_BUILDERS: dict[str, Callable[..., Any]] = {}


def pickled_as(name: str) -> Callable[[Builder], Builder]:
    """Give a lasting name to a class, or to a function that `reduced` will refer to.

    The class is a dataclass, a named tuple, a list, or a SymPy expression.
    """

    def register(builder: Any) -> Any:
        def reduce(self: Any, protocol: int) -> Any:
            if type(self) is not builder:
                return object.__reduce_ex__(self, protocol)
            return restore, (name, *_arguments(self))

        _BUILDERS[name] = builder
        if isinstance(builder, type):
            builder.__reduce_ex__ = reduce  # type: ignore[assignment,method-assign]
        return builder

    return register


def reduced(name: str, **state: Any) -> tuple[Any, ...]:
    """What `__reduce__` returns for an object that the builder of this name makes from `state`."""
    return restore, (name, (), state)


def _arguments(value: Any) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """The positional and the keyword arguments from which a value's class builds it."""
    if dataclasses.is_dataclass(value):
        state = {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.init}
        return (), {k: dict(v) if isinstance(v, MappingProxyType) else v for k, v in state.items()}
    if hasattr(value, "_asdict"):
        return (), value._asdict()
    if isinstance(value, list):
        return (list(value),), {}
    return getattr(value, "definition", value.args), {}


def builder_of(name: str) -> Callable[..., Any]:
    """The class or function that has this lasting name."""
    package = importlib.import_module("polysym")
    # Some parts of the package are imported, and so give their names, only on first use.
    for public in package.__all__:
        if name not in _BUILDERS:
            getattr(package, public)
    if name not in _BUILDERS:
        raise InputError(f"the pickle holds a {name!r:.60}, which this version of polysym lacks")
    return _BUILDERS[name]


def restore(name: str, arguments: tuple[Any, ...], state: dict[str, Any]) -> Any:
    """Build a pickled object again."""
    return builder_of(name)(*arguments, **state)


# Pickles know this function as `polysym._restore`.
restore.__module__, restore.__qualname__ = "polysym", "_restore"
