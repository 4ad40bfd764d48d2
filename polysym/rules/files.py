"""Text files that are written whole or not at all, and read however an editor saved them."""

import json
import os
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from polysym.core.errors import InputTypeError

Location = str | os.PathLike[str]


def _path(location: Location) -> Path:
    if not isinstance(location, str | os.PathLike):
        raise InputTypeError(f"path must be text or a Path, not {location!r:.60}")
    return Path(location).expanduser()


def write_atomically(target: Location | TextIO, pieces: Iterable[str]) -> None:
    """Write `pieces` to an open file, or to a path so that a failure leaves the old file."""
    if hasattr(target, "writelines"):
        target.writelines(pieces)
        return
    path = _path(target)
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        with path.open("w", encoding="utf-8") as stream:
            stream.writelines(pieces)
        return
    final = path.resolve()
    draft = final.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as stream:
            stream.writelines(pieces)
            stream.flush()
            os.fsync(stream.fileno())
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def read_text(location: Location) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    data = _path(location).read_bytes()
    return data.decode(json.detect_encoding(data)).lstrip("\ufeff")
