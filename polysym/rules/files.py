"""Text files that are written whole or not at all, and read however an editor saved them."""

import json
import os
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from polysym.core.errors import InputError, InputTypeError
from polysym.inputs.cautions import warn_ambiguity
from polysym.rules.limits import MAX_FILE_BYTES

Location = str | os.PathLike[str]

_SPREADSHEETS = ("xlsx", "xlsm", "xlsb", "xls", "ods", "numbers")
# Suffixes that promise a format in which no rule is written.
OTHER_FORMATS = (
    *_SPREADSHEETS,
    *("tsv", "xml", "html", "toml", "tex", "pdf", "png", "svg", "zip", "gz", "bz2", "xz"),
    *("npy", "npz", "mat", "h5", "hdf5", "nc", "fits", "parquet", "feather", "pkl", "pickle"),
)
_CHUNK_BYTES = 2**24


def _path(location: Location) -> Path:
    if not isinstance(location, str | os.PathLike):
        raise InputTypeError(f"path must be text or a Path, not {location!r:.60}")
    return Path(location).expanduser()


def check_suffix(target: Location | TextIO, written: str) -> None:
    """Refuse the name of a spreadsheet, and warn of one that promises another format."""
    if not isinstance(target, str | os.PathLike):
        return
    path = Path(target)
    if (suffix := path.suffix.lower()[1:]) in _SPREADSHEETS:
        raise InputError(
            f"a rule is written as JSON or CSV, not as .{suffix}; "
            f"use rule.to_csv({path.with_suffix('.csv').name!r}), which a spreadsheet opens"
        )
    if suffix != written and suffix in (*OTHER_FORMATS, "json", "csv"):
        warn_ambiguity(
            f"{path.name} is written as {written.upper()}, whatever its name says; "
            "use rule.save for a .json file, or rule.to_csv for a .csv file"
        )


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
    data = bytearray()
    with _path(location).open("rb") as stream:
        size = os.fstat(stream.fileno()).st_size  # A pipe has none, so its bytes are counted too.
        while max(size, len(data)) <= MAX_FILE_BYTES and (chunk := stream.read(_CHUNK_BYTES)):
            data += chunk
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES / 2**30:g} GiB")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("it is a spreadsheet or an archive; save it as CSV, or unpack it")
    try:
        return data.decode(json.detect_encoding(bytes(data[:4]))).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not {error.encoding} text") from None
